#include "solver/equilibrium/block_rows.h"

// The parts have the own columns and, on several ranks, the others.
static PetscErrorCode FindParts(Mat matrix, DrxBlockRows *rows, Mat parts[2]) {
  PetscBool one, several;
  PetscInt size, first, last, ghosts = 0;
  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)matrix, MATSEQBAIJ, &one));
  PetscCall(PetscObjectTypeCompare((PetscObject)matrix, MATMPIBAIJ, &several));
  PetscCheck(one || several, PetscObjectComm((PetscObject)matrix), DRX_ERR_INPUT,
             "the preconditioners frontal and multilevel need a matrix of the type baij");
  PetscCall(MatGetBlockSize(matrix, &size));
  PetscCall(MatGetOwnershipRange(matrix, &first, &last));
  *rows =
      (DrxBlockRows){.size = (int)size, .first = (int)(first / size), .count = (int)((last - first) / size)};
  parts[0] = matrix;
  if (several) PetscCall(MatMPIBAIJGetSeqBAIJ(matrix, &parts[0], &parts[1], &rows->ghosts));
  if (several) PetscCall(MatGetSize(parts[1], NULL, &ghosts));
  rows->ghost_count = (int)(ghosts / size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxBlockRowsCreate(Mat matrix, DrxBlockRows *rows) {
  const PetscInt *start[2], *columns[2];
  Mat parts[2] = {0};
  PetscInt count;
  PetscBool done;
  size_t total = 1;
  PetscFunctionBeginUser;
  PetscCall(FindParts(matrix, rows, parts));
  const int part_count = parts[1] ? 2 : 1;
  for (int p = 0; p < part_count; p++) {
    double *values;
    PetscCall(MatSeqBAIJGetArray(parts[p], &values));
    rows->values[p] = values;
    PetscCall(MatSeqBAIJRestoreArray(parts[p], &values));
    PetscCall(MatGetRowIJ(parts[p], 0, PETSC_FALSE, PETSC_TRUE, &count, &start[p], &columns[p], &done));
    total += start[p][count];
  }
  PetscCall(PetscCalloc3(rows->count + 1, &rows->start, total, &rows->columns, total, &rows->places));
  for (int i = 0, next = 0; i < rows->count; rows->start[++i] = next)
    for (int p = 0; p < part_count; p++)
      for (int k = (int)start[p][i]; k < start[p][i + 1]; k++, next++) {
        rows->columns[next] = p * rows->count + (int)columns[p][k];
        rows->places[next] = k;
      }
  for (int p = 0; p < part_count; p++)
    PetscCall(MatRestoreRowIJ(parts[p], 0, PETSC_FALSE, PETSC_TRUE, &count, &start[p], &columns[p], &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxBlockRowsDestroy(DrxBlockRows *rows) {
  return PetscFree3(rows->start, rows->columns, rows->places);
}
