#pragma once

#include "solver/analysis/path.h"

// Builds the system, Newton's solver and the path anew, in their places, so that what points to them stays
// valid. That leaves them unloaded. The plans may be the old system's.
PetscErrorCode DrxBuildAgain(DrxPath *path, const DrxMeshPlan *mesh, const DrxContactPlan *contact);
