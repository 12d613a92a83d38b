// Looks for what touches on the way from the last converged state to another, beyond the plan's pairs too.
#pragma once

#include "solver/system/system.h"

typedef enum {
  DRX_WAY_CLEAR,
  DRX_WAY_LACKS_PAIRS, // the contact then has those that it wants
  DRX_WAY_CROSSES,     // something has passed through
} DrxWay;

// Collective. x is the state at the loading. Only a solution is checked for what has passed through.
PetscErrorCode DrxSearchWay(DrxSystem *system, const DrxLoading *loading, Vec x, bool solution, DrxWay *way);
// Collective. Makes the contact want what is near at the system's state, with these factors.
PetscErrorCode DrxSearchState(DrxSystem *system, const double *factors);

// Collective. The plan with what the contact wants, and its present pairs: all, or those that are near.
PetscErrorCode DrxPlanWanted(DrxContact *contact, bool keep_all, DrxContactPlan *plan);
