// A solid joint couples all its ports, which makes a lattice's factors some fifty times as costly. With a
// spring at each port in its place, the ports can be eliminated beam by beam, and the nodes' matrix is as
// sparse as that of point joints. sprung_solve.h iterates from there to the true joints.
#pragma once

#include "solver/system/ports/sprung.h"
#include "solver/system/vectors.h"

// It starts as zeros.
typedef struct {
  const DrxSystem *system;
  DrxSprungJoints joints;
  struct DrxSprungPort *ports; // own ones, in the order of their elimination
  int count;
  struct DrxPortPlace *places; // per local block
  int negative_pivots;         // of this rank
} DrxSprings;

// Collective. The tangent must be symmetric, and no term may couple a beam that has a port.
PetscErrorCode DrxSpringsSuit(const DrxSystem *system, bool *suit);
PetscErrorCode DrxSpringsCreate(const DrxSystem *system, DrxSprings *springs);
PetscErrorCode DrxSpringsDestroy(DrxSprings *springs);

// After beginning, it takes the matrix on the retained blocks of each chain, row by row. It eliminates the
// ports among them, and puts their nodes in their places. Without a matrix it only does the latter.
void DrxSpringsBegin(DrxSprings *springs);
void DrxSpringsCondense(DrxSprings *springs, int count, int blocks[], double *matrix);

// The two halves of a solve, on a local array, as for a batch.
void DrxSpringsForward(const DrxSprings *springs, double *local);
void DrxSpringsBackward(const DrxSprings *springs, double *local);
