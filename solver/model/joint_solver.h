// Chooses the solver of the joints' matrix, from rough costs. docs/tuning.md has the rules.
#pragma once

#include "solver/model/model.h"

typedef enum { DRX_JOINTS_FRONTAL, DRX_JOINTS_MUMPS, DRX_JOINTS_MULTILEVEL } DrxJointSolver;

// Below this many beams the factors always win.
enum { DRX_MANY_BEAMS = 10000 };

typedef struct {
  double contrast; // as in DrxScales
  int ranks;
  double spare_bytes; // on all ranks together
} DrxCircumstances;

typedef struct {
  DrxJointSolver solver, when_unstable;
} DrxJointChoice;

DrxStatus DrxJointSolverChoose(const DrxModel *model, const DrxCircumstances *given, DrxJointChoice *choice,
                               DrxError *error);
