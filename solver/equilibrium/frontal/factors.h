// The multifrontal factors of a BAIJ matrix, across the ranks. Each front belongs to one rank, and sums are
// made in a fixed order, so runs repeat bit for bit.
#pragma once

#include "solver/equilibrium/block_rows.h"
#include "solver/equilibrium/frontal/front.h"
#include "solver/equilibrium/frontal/tree.h"

// A block of the matrix, and where it goes in its front.
typedef struct {
  int source;      // an entry of this rank's rows, or the complement of its place among those received
  int row, column; // in blocks
} DrxFrontEntry;

// Rows of a front's rest that lie together in its parent too. Lengths are in values.
typedef struct {
  int from, to, length;
} DrxFrontRun;

// A front of this rank, or the child of one, which has only an update and a vector.
typedef struct {
  DrxFront dense;
  int entry_count, run_count;
  DrxFrontEntry *entries;
  DrxFrontRun *runs;  // none has both pivots and others of the parent
  size_t first_value; // of its vector
  int tag;            // of its messages, where its parent is on another rank; else -1
} DrxLocalFront;

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  bool symmetric;
  DrxBlockRows rows;
  DrxFrontTree tree;
  DrxLocalFront *fronts; // as in the tree
  DrxFrontEntry *entries;
  DrxFrontRun *runs;
  double *memory;
  // The blocks that go to other ranks, and those that come: counts and starts per rank, in values.
  int sent_count, *sent, *counts[2], *starts[2];
  double *parcels[2];
  Vec vectors; // of the fronts
  VecScatter scatter;
  MPI_Request *requests;
  PetscLogEvent computing, solving; // PETSc's own for factors
  int negative;                     // pivots of a symmetric matrix, on all ranks
} DrxFactors;

// The factors start as zeros.
PetscErrorCode DrxFactorsCreate(Mat matrix, DrxFactors *factors);
PetscErrorCode DrxFactorsDestroy(DrxFactors *factors);
// *singular is the same on all ranks.
PetscErrorCode DrxFactorsCompute(DrxFactors *factors, bool *singular);
// Drops the signs of symmetric factors, which makes their product positive definite.
void DrxFactorsDropSigns(DrxFactors *factors);
PetscErrorCode DrxFactorsSolve(DrxFactors *factors, Vec right, Vec solution);

static inline bool DrxOwnsFront(const DrxFactors *factors, int front) {
  return front >= 0 && factors->tree.fronts[front].rank == factors->rank;
}
