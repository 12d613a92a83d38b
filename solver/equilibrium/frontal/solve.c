// Carries a right-hand side up the tree of fronts, and the solution down.
#include "solver/equilibrium/frontal/factors.h"

typedef struct {
  const DrxFactors *factors;
  double *values;
  int pending; // messages
} Sweep;

static double *RestOf(const Sweep *sweep, int f) {
  const DrxLocalFront *front = &sweep->factors->fronts[f];
  return sweep->values + front->first_value + front->dense.pivots;
}

// These two move the rest of front f to or from the rank of another front, if it has to travel.
static PetscErrorCode Send(Sweep *sweep, int f, int other) {
  const DrxFactors *factors = sweep->factors;
  const DrxLocalFront *front = &factors->fronts[f];
  PetscFunctionBeginUser;
  if (front->tag >= 0)
    PetscCallMPI(MPI_Isend(RestOf(sweep, f), front->dense.rest, MPI_DOUBLE, factors->tree.fronts[other].rank,
                           front->tag, factors->comm, &factors->requests[sweep->pending++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Receive(const Sweep *sweep, int f, int other) {
  const DrxFactors *factors = sweep->factors;
  const DrxLocalFront *front = &factors->fronts[f];
  PetscFunctionBeginUser;
  if (front->tag >= 0)
    PetscCallMPI(MPI_Recv(RestOf(sweep, f), front->dense.rest, MPI_DOUBLE, factors->tree.fronts[other].rank,
                          front->tag, factors->comm, MPI_STATUS_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Ascend(Sweep *sweep, int f) {
  const DrxFrontPlan *plans = sweep->factors->tree.fronts;
  const DrxLocalFront *fronts = sweep->factors->fronts;
  double *x = sweep->values + fronts[f].first_value;
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(RestOf(sweep, f), fronts[f].dense.rest));
  for (int c = plans[f].child; c >= 0; c = plans[c].sibling) {
    const double *passed = RestOf(sweep, c);
    PetscCall(Receive(sweep, c, c));
    for (const DrxFrontRun *run = fronts[c].runs; run < fronts[c].runs + fronts[c].run_count; run++)
      for (int i = 0; i < run->length; i++) x[run->to + i] += passed[run->from + i];
  }
  DrxFrontForward(&fronts[f].dense, x);
  PetscCall(Send(sweep, f, plans[f].parent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Descend(Sweep *sweep, int f) {
  const DrxFrontPlan *plans = sweep->factors->tree.fronts;
  const DrxLocalFront *fronts = sweep->factors->fronts;
  double *x = sweep->values + fronts[f].first_value;
  PetscFunctionBeginUser;
  PetscCall(Receive(sweep, f, plans[f].parent));
  DrxFrontBackward(&fronts[f].dense, x);
  for (int c = plans[f].child; c >= 0; c = plans[c].sibling) {
    double *passed = RestOf(sweep, c);
    for (const DrxFrontRun *run = fronts[c].runs; run < fronts[c].runs + fronts[c].run_count; run++)
      for (int i = 0; i < run->length; i++) passed[run->from + i] = x[run->to + i];
    PetscCall(Send(sweep, c, c));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxFactorsSolve(DrxFactors *factors, Vec right, Vec solution) {
  const int count = factors->tree.count;
  Sweep sweep = {.factors = factors};
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(factors->solving, 0, 0, 0, 0));
  PetscCall(VecScatterBegin(factors->scatter, right, factors->vectors, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(factors->scatter, right, factors->vectors, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetArray(factors->vectors, &sweep.values));
  for (int down = 0; down < 2; down++) {
    for (int k = 0, f = down ? count - 1 : 0; k < count; k++, f += down ? -1 : 1)
      if (DrxOwnsFront(factors, f)) PetscCall(down ? Descend(&sweep, f) : Ascend(&sweep, f));
    PetscCallMPI(MPI_Waitall(sweep.pending, factors->requests, MPI_STATUSES_IGNORE));
    sweep.pending = 0;
  }
  PetscCall(VecRestoreArray(factors->vectors, &sweep.values));
  PetscCall(VecScatterBegin(factors->scatter, factors->vectors, solution, INSERT_VALUES, SCATTER_REVERSE));
  PetscCall(VecScatterEnd(factors->scatter, factors->vectors, solution, INSERT_VALUES, SCATTER_REVERSE));
  PetscCall(PetscLogEventEnd(factors->solving, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
