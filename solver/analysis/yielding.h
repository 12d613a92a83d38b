// What laws that yield ask of the steps: one ends at first yield, and none is too long for the laws'
// integration.
#pragma once

#include "solver/analysis/stepper.h"

// Before a step. Where the loads have just turned, a short probe tells the controller when to expect first
// yield.
PetscErrorCode DrxAimAtYield(DrxStepper *stepper);

// After a step of that size has been accepted: limits the size of the next, or refuses this one and gives a
// size to try.
PetscErrorCode DrxWatchYielding(DrxStepper *stepper, double size, double *retry, DrxSolveResult *result);

// After a step has been committed: records first yield, or aims at it.
PetscErrorCode DrxTrackFirstYield(DrxStepper *stepper);
