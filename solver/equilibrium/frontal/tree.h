// The plan of a multifrontal factorisation (Duff and Reid 1983), in blocks. It is the same on all ranks.
#pragma once

#include "solver/equilibrium/frontal/ordering.h"

// A dense matrix that eliminates some consecutive places of the order. Its other rows pass on to its parent.
typedef struct {
  int first, pivots, rest;
  int *rows;                  // the places of the rest, ascending
  int parent, child, sibling; // -1 for none
  int rank;
  double work; // flops of a symmetric factorisation, with those of its descendants
} DrxFrontPlan;

typedef struct {
  int count;
  DrxFrontPlan *fronts; // each subtree lies in one piece, and ends with its root
  int *place;           // of each vertex
  int *front;           // that eliminates each place
  int *rows;
  double work, entries; // of the whole lower factor
} DrxFrontTree;

PetscErrorCode DrxFrontTreeCreate(const DrxBlockGraph *graph, int ranks, DrxFrontTree *tree);
PetscErrorCode DrxFrontTreeDestroy(DrxFrontTree *tree);

// The row of a front, pivots first, that has a place.
int DrxFrontRow(const DrxFrontPlan *front, int place);
