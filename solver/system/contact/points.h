#pragma once

#include "solver/system/contact/pair.h"

// Fills the contact's work with the active points.
DrxActivity DrxPairUpdate(DrxContact *contact, DrxPair *pair, const DrxLoading *loading,
                          const DrxSiteState *states);
// Adds to the contact's trial how the points would fare.
void DrxPairTry(DrxContact *contact, DrxPair *pair, const DrxLoading *loading, const DrxSiteState *states);

// Adds the points in the contact's work to its loads, reactions and status. force is that on the pair's
// sites.
void DrxPairRecord(DrxContact *contact, const double *force);
