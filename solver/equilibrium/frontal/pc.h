// The multifrontal factors as a preconditioner. It takes a BAIJ matrix, and is quickest if that has its
// geometry.
#pragma once

#include "solver/system/petsc_bridge.h"

#define DRX_PC_FRONTAL "frontal"

PetscErrorCode DrxFrontalRegister(void);
// Of a symmetric matrix that has been factored; else -1.
int DrxFrontalNegativePivots(PC pc);
