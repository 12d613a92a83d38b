// What materials that depend on rates ask of the steps.
#pragma once

#include "solver/analysis/stepper.h"

// After a step of time dt has been accepted: limits the size of the next, or refuses this one.
PetscErrorCode DrxWatchCreep(DrxStepper *stepper, double dt, DrxSolveResult *result);
