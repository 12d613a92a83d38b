// What contact adds to Newton's method. None of it acts on a model without.
#pragma once

#include "solver/equilibrium/newton.h"

// Both may end the solve, through its outcome's result. Where the system lacks pairs, that is
// DRX_INTERRUPTED.
PetscErrorCode DrxContactJudgePredictor(DrxNewton *newton);
// x will move by -step. This may shorten the step, and has the last word on whether it converges.
PetscErrorCode DrxContactJudgeCorrection(DrxNewton *newton, Vec x, Vec step);
