#include "solver/system/measure/table_range.h"

#include "materials/hardening.h"

PetscErrorCode DrxMeasureTableRange(const DrxSystem *system, DrxLargest *largest) {
  PetscFunctionBeginUser;
  *largest = (DrxLargest){0};
  DRX_FOR_EACH (chain, system->chains.chains, system->chains.count) {
    const DrxHardening *table = chain->kind.material->hardening;
    const size_t points = table ? chain->kind.element_count * DrxBatchVariableRows(chain->batch) : 0;
    for (size_t point = 0; point < points; point++) {
      double strain;
      DrxBatchRead(chain->batch, chain->batch->variables, chain->lane,
                   point * DRX_J2_VARIABLES + DRX_J2_EQUIVALENT, 1, &strain);
      const double share = strain / table->pieces[table->count - 1].strain;
      if (share > largest->value) *largest = (DrxLargest){share, system->partition.pieces[chain->piece].beam};
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, system->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
