// Tells without factors whether a symmetric matrix is positive definite.
#pragma once

#include "solver/system/petsc_bridge.h"

// *negative gets 0 if the KSP's matrix is, 1 if it is not, and -1 if that stays open. The KSP's
// preconditioner must be positive definite, and set up.
PetscErrorCode DrxProbeCurvature(KSP ksp, int *negative);
