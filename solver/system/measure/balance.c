#include "solver/system/measure/balance.h"

#include "geometry/arena.h"

static bool Yields(const DrxChain *chain) {
  return chain->kind.material->law->yielding != NULL;
}

static void SaveElement(const DrxSystem *system, const DrxChain *chain, int element,
                        struct DrxWorkPoint *points) {
  const DrxBatch *batch = chain->batch;
  DrxElementState state;
  DrxSystemMechanicalState(system, chain->piece, chain->first + element, &state);
  for (int g = 0; g < batch->gauss_count; g++) {
    const DrxGaussState *gauss = &state.gauss[g];
    double length;
    DrxBatchRead(batch, batch->tables, chain->lane,
                 ((size_t)element * batch->gauss_count + g) * batch->table_size + DRX_TABLE_WEIGHT, 1,
                 &length);
    memcpy(points[g].strain, gauss->strain, sizeof gauss->strain);
    for (int k = 0; k < DRX_STRAINS; k++) points[g].force[k] = length * gauss->resultant[k];
    points[g].stored = length * gauss->energy;
    points[g].dissipated = length * gauss->dissipated;
  }
}

PetscErrorCode DrxWorkStateSave(const DrxSystem *system, DrxWorkState *state) {
  const DrxChains *chains = &system->chains;
  PetscFunctionBeginUser;
  if (!DrxModelYields(system->model)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!state->points) {
    DRX_FOR_EACH (chain, chains->chains, chains->count)
      state->count += Yields(chain) ? (size_t)chain->kind.element_count * chain->batch->gauss_count : 0;
    PetscCall(PetscMalloc1(state->count + 1, &state->points));
  }
  struct DrxWorkPoint *next = state->points;
  DRX_FOR_EACH (chain, chains->chains, chains->count)
    for (int element = 0; element < chain->kind.element_count && Yields(chain);
         element++, next += chain->batch->gauss_count)
      SaveElement(system, chain, element, next);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxWorkStateDestroy(DrxWorkState *state) {
  state->count = 0;
  return PetscFree(state->points);
}

PetscErrorCode DrxBalanceBetween(MPI_Comm comm, const DrxWorkState *from, const DrxWorkState *to,
                                 DrxBalance *balance) {
  double sums[4] = {0};
  PetscFunctionBeginUser;
  for (size_t g = 0; g < from->count; g++) {
    const struct DrxWorkPoint *a = &from->points[g], *b = &to->points[g];
    double work = 0;
    for (int k = 0; k < DRX_STRAINS; k++)
      work += (a->force[k] + b->force[k]) / 2 * (b->strain[k] - a->strain[k]);
    sums[0] += fabs(work - (b->stored - a->stored) - (b->dissipated - a->dissipated));
    sums[1] += fabs(work);
    sums[2] += a->stored;
    sums[3] += b->stored;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, comm));
  *balance = (DrxBalance){sums[0], sums[1], fmax(sums[2], sums[3])};
  PetscFunctionReturn(PETSC_SUCCESS);
}
