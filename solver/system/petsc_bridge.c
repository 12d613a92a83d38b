#include "solver/system/petsc_bridge.h"

PetscErrorCode DrxAgree(MPI_Comm comm, const DrxError *error) {
  int rank, size, first;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  const int mine = error->status == DRX_OK ? size : rank;
  PetscCallMPI(MPI_Allreduce(&mine, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == size) PetscFunctionReturn(PETSC_SUCCESS);
  DrxError shared = *error;
  PetscCallMPI(MPI_Bcast(&shared, sizeof shared, MPI_BYTE, first, comm));
  SETERRQ(comm, shared.status == DRX_BAD_INPUT ? DRX_ERR_INPUT : DRX_ERR_SYSTEM, "%s", shared.message);
}

PetscErrorCode DrxGatherAll(MPI_Comm comm, int count, const void *own, size_t size, int *total, void *all) {
  int ranks, *counts, *starts;
  MPI_Datatype type;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscCalloc2(ranks, &counts, ranks + 1, &starts));
  PetscCallMPI(MPI_Allgather(&count, 1, MPI_INT, counts, 1, MPI_INT, comm));
  for (int rank = 0; rank < ranks; rank++) starts[rank + 1] = starts[rank] + counts[rank];
  *total = starts[ranks];
  PetscCall(PetscMalloc((*total + 1) * size, all));
  PetscCallMPI(MPI_Type_contiguous((int)size, MPI_BYTE, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCallMPI(MPI_Allgatherv(own, count, type, *(void **)all, counts, starts, type, comm));
  PetscCallMPI(MPI_Type_free(&type));
  PetscCall(PetscFree2(counts, starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
