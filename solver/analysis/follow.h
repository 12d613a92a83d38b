// What on_instability: follow does where the path is no longer stable, or ends.
#pragma once

#include "solver/analysis/bracket.h"

// Ends the step on the stable branch, a little past the bifurcation.
PetscErrorCode DrxFollowBranch(DrxStepper *stepper, const DrxBracket *bracket, DrxSolveResult *result);
// The load turns back on a path that stays stable: a buckled branch has met the one that it grew from, and
// would go on into its own mirror image. Ends the step on that other branch instead.
PetscErrorCode DrxRejoinBranch(DrxStepper *stepper, const DrxBracket *bracket, DrxSolveResult *result);

// Where no step of t longer than uncertainty converges: makes the trial equilibrium a stable one a little
// further on, but not beyond the next output time. The result stays as it is if there is none.
PetscErrorCode DrxJumpAtLimit(DrxStepper *stepper, double uncertainty, DrxSolveResult *result);
// The same where arc-length control can take no step.
PetscErrorCode DrxLeaveDeadEnd(DrxStepper *stepper, DrxSolveResult *result);
// Where an unstable path has no next step under load control: goes on from a stable equilibrium, under any
// policy.
PetscErrorCode DrxFall(DrxStepper *stepper, double uncertainty, DrxSolveResult *result);
// Where the trial equilibrium lies beyond a snap, in which the structure has moved by up to largest.
PetscErrorCode DrxReportSnap(const DrxStepper *stepper, double largest);
