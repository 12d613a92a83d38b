// Gives the system the pairs that its contacts need, by building it again.
#pragma once

#include "solver/analysis/findings.h"
#include "solver/analysis/path.h"

// At the unloaded state. What overlaps there is allowed to, with a warning, or refused.
PetscErrorCode DrxPairAtRest(DrxPath *path, DrxFindings *findings);
// After a solve has lacked some. The committed equilibrium stays, but none of the others.
PetscErrorCode DrxPairWanted(DrxPath *path, bool keep_all);
// For the state in a store, at the path's last loading. It leaves the system unloaded.
PetscErrorCode DrxPairStored(DrxPath *path, const DrxStateStore *store);
