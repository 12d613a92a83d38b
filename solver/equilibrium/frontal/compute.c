// Assembles and factors the fronts, children first.
#include "solver/equilibrium/frontal/factors.h"

typedef double Pair __attribute__((vector_size(16), aligned(8)));

static inline void AddRun(int length, const double *from, double *to) {
  for (int i = 0; i + 1 < length; i += 2) *(Pair *)(to + i) += *(const Pair *)(from + i);
  if (length % 2) to[length - 1] += from[length - 1];
}

static PetscErrorCode ExchangeEntries(DrxFactors *factors) {
  const size_t square = (size_t)factors->rows.size * factors->rows.size;
  PetscFunctionBeginUser;
  for (int k = 0; k < factors->sent_count; k++)
    PetscCall(PetscArraycpy(factors->parcels[0] + k * square,
                            DrxBlockRowsEntry(&factors->rows, factors->sent[k]), square));
  PetscCallMPI(MPI_Alltoallv(factors->parcels[0], factors->counts[0], factors->starts[0], MPI_DOUBLE,
                             factors->parcels[1], factors->counts[1], factors->starts[1], MPI_DOUBLE,
                             factors->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PutEntries(const DrxFactors *factors, const DrxLocalFront *local) {
  const DrxFront *front = &local->dense;
  const size_t size = factors->rows.size, pivots = front->pivots, rest = front->rest, rows = pivots + rest;
  memset(front->lower, 0, pivots * rows * sizeof(double));
  if (front->upper) memset(front->upper, 0, pivots * rest * sizeof(double));
  for (const DrxFrontEntry *entry = local->entries; entry < local->entries + local->entry_count; entry++) {
    const double *block = entry->source >= 0 ? DrxBlockRowsEntry(&factors->rows, entry->source)
                                             : factors->parcels[1] + ~entry->source * size * size;
    const size_t row = size * entry->row, column = size * entry->column;
    for (size_t j = 0; j < size && column < pivots; j++)
      AddRun((int)size, block + j * size, front->lower + (column + j) * rows + row);
    for (size_t i = 0; i < size && column >= pivots && front->upper; i++)
      for (size_t j = 0; j < size; j++)
        front->upper[(row + i) * rest + column - pivots + j] = block[j * size + i];
  }
}

// Adds rows of a column of a child's update to a column whose first row is the parent's row shift. The first
// run starts at its skip-th.
static void AddColumn(const DrxFrontRun *run, const DrxFrontRun *end, int skip, const double *from,
                      double *to, int shift) {
  for (; run < end; run++, skip = 0)
    AddRun(run->length - skip, from + run->from + skip, to + (run->to + skip - shift));
}

// Adds what a child passes on: either to the pivots' rows and columns, or to the rest.
static void AddChild(const DrxLocalFront *child, const DrxFront *front, bool to_pivots) {
  const DrxFrontRun *runs = child->runs, *end = runs + child->run_count, *middle = runs;
  const int pivots = front->pivots;
  const size_t rest = front->rest;
  while (middle < end && middle->to < pivots) middle++;
  for (const DrxFrontRun *run = to_pivots ? runs : middle; run < (to_pivots && !front->upper ? middle : end);
       run++)
    for (int j = 0; j < run->length; j++) {
      const double *from = child->dense.update + (size_t)(run->from + j) * child->dense.rest;
      const int column = run->to + j, skip = front->upper ? 0 : j;
      if (!to_pivots)
        AddColumn(front->upper ? middle : run, end, skip, from, front->update + (column - pivots) * rest,
                  pivots);
      else if (run < middle)
        AddColumn(front->upper ? runs : run, end, skip, from, front->lower + column * (pivots + rest), 0);
      else
        for (const DrxFrontRun *rows = runs; rows < middle; rows++)
          for (int i = 0; i < rows->length; i++)
            front->upper[(rows->to + i) * rest + column - pivots] += from[rows->from + i];
    }
}

// sums has the counts of negative pivots and of failures. After one the ranks still keep to their messages.
static PetscErrorCode FactorFront(const DrxFactors *factors, int f, int sums[2]) {
  const DrxFrontPlan *plans = factors->tree.fronts;
  const DrxFront *front = &factors->fronts[f].dense;
  PetscFunctionBeginUser;
  PutEntries(factors, &factors->fronts[f]);
  for (int c = plans[f].child; c >= 0; c = plans[c].sibling) {
    const DrxLocalFront *child = &factors->fronts[c];
    if (child->tag >= 0)
      PetscCallMPI(MPI_Recv(child->dense.update, child->dense.rest * child->dense.rest, MPI_DOUBLE,
                            plans[c].rank, child->tag, factors->comm, MPI_STATUS_IGNORE));
    AddChild(child, front, true);
  }
  sums[1] += !DrxFrontFactor(front);
  for (int j = 0; j < front->pivots && front->signs; j++) sums[0] += front->signs[j] < 0;
  for (int c = plans[f].child; c >= 0; c = plans[c].sibling) AddChild(&factors->fronts[c], front, false);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxFactorsCompute(DrxFactors *factors, bool *singular) {
  const DrxFrontPlan *plans = factors->tree.fronts;
  int sums[2] = {0}, pending = 0, done;
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(factors->computing, 0, 0, 0, 0));
  PetscCall(ExchangeEntries(factors));
  for (int f = 0; f < factors->tree.count; f++) {
    const DrxLocalFront *front = &factors->fronts[f];
    if (!DrxOwnsFront(factors, f)) continue;
    PetscCall(FactorFront(factors, f, sums));
    if (front->tag >= 0)
      PetscCallMPI(MPI_Isend(front->dense.update, front->dense.rest * front->dense.rest, MPI_DOUBLE,
                             plans[plans[f].parent].rank, front->tag, factors->comm,
                             &factors->requests[pending++]));
    if (pending)
      PetscCallMPI(MPI_Testall(pending, factors->requests, &done, MPI_STATUSES_IGNORE)); // keeps them moving
  }
  PetscCallMPI(MPI_Waitall(pending, factors->requests, MPI_STATUSES_IGNORE));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_INT, MPI_SUM, factors->comm));
  PetscCall(PetscLogFlops((factors->symmetric ? 1 : 2) * factors->tree.work / factors->ranks));
  PetscCall(PetscLogEventEnd(factors->computing, 0, 0, 0, 0));
  factors->negative = sums[0];
  *singular = sums[1] > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DrxFactorsDropSigns(DrxFactors *factors) {
  for (const DrxLocalFront *front = factors->fronts; front < factors->fronts + factors->tree.count; front++)
    for (int j = 0; j < front->dense.pivots && front->dense.signs; j++) front->dense.signs[j] = 1;
}
