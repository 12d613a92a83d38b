// The choices of algorithm that hang on a model's size. They change the cost of a solution, its last digits,
// and how closely critical points are bracketed.
#pragma once

#include "solver/model/joint_solver.h"

typedef struct {
  const char *name;
  bool reuses_tangents; // a tangent that is near enough is not formed again
  bool
      linear_joints; // mixed Newton linearises the joints' directors; without that, it predicts by a parabola
  bool rough_probes; // a probe that only counts negative modes is solved only well enough for that
  // Widths of the bracket of a critical point, relative to the load: where stability is lost or regained
  // under load control, by DrxOnInstability, and where the path is unstable on both sides.
  double bracket[3], unstable_bracket;
  bool springs; // stand in for solid joints in the factors
  // These two follow from the model alone.
  bool tolerant; // a tangent that is reused may leave an error of 1e-4 in a solution
  DrxJointChoice joints;
} DrxStrategy;

// A name that is not empty overrides the choice by size.
DrxStatus DrxStrategyChoose(const DrxModel *model, const DrxCircumstances *given, const char *name,
                            DrxStrategy *strategy, DrxError *error);
