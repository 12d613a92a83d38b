// Finds beams that have come to lie inside each other, in a model without contact between them.
#pragma once

#include "solver/system/system.h"

typedef struct {
  int beams[2];
  double depth; // over the thinner one's thickness; zero for none
} DrxIntrusion;

// Collective. The deepest at the system's state, of those beams that were apart at first.
PetscErrorCode DrxFindIntrusion(const DrxSystem *system, DrxIntrusion *deepest);
