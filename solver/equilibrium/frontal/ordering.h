// Orders of elimination that keep the factors sparse. order[k] is the vertex that goes k-th.
#pragma once

#include <stdbool.h>

#include "solver/system/petsc_bridge.h"

// The pattern of a whole matrix of blocks, which is symmetric and has its diagonal.
typedef struct {
  int count, size; // of the blocks along the diagonal; of one
  int *start, *neighbours;
  double (*points)[3]; // where each vertex lies, or NULL
} DrxBlockGraph;

PetscErrorCode DrxOrderByDegree(const DrxBlockGraph *graph, int *order);
// Nested dissection (George 1973) by planes. The graph must have points.
PetscErrorCode DrxOrderByDissection(const DrxBlockGraph *graph, int *order);
