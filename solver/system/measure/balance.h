// The error of a step's integration of the laws that yield. A return map takes all flow as that of the step's
// end, so the work by the trapezoidal rule misses what is stored and dissipated. That defect bounds the
// square of the error in the stress (Nochetto, Savare and Verdi 2000).
#pragma once

#include "solver/system/readout.h"

// Of one converged state, at this rank's Gauss points. It starts as zeros.
typedef struct {
  size_t count;
  struct DrxWorkPoint {
    double strain[DRX_STRAINS], force[DRX_STRAINS], stored, dissipated; // all but the first times its length
  } * points;
} DrxWorkState;

PetscErrorCode DrxWorkStateSave(const DrxSystem *system, DrxWorkState *state);
PetscErrorCode DrxWorkStateDestroy(DrxWorkState *state);

// Sums over the Gauss points, of sizes.
typedef struct {
  double defect, work;
  double stored; // the larger of the two states'
} DrxBalance;

// Collective.
PetscErrorCode DrxBalanceBetween(MPI_Comm comm, const DrxWorkState *from, const DrxWorkState *to,
                                 DrxBalance *balance);
