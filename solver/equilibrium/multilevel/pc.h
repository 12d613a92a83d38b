// An additive multilevel preconditioner for lattices: incomplete factors on each level, affine boxes from one
// to the next, and full factors on the last. It takes a BAIJ matrix with its geometry. For a symmetric one it
// is positive definite even past an instability, as MINRES needs.
#pragma once

#include "solver/system/petsc_bridge.h"

#define DRX_PC_MULTILEVEL "multilevel"

PetscErrorCode DrxMultilevelRegister(void);
