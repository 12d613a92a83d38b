// A view of this rank's rows of a BAIJ matrix. Blocks lie column by column.
#pragma once

#include <stdbool.h>

#include "solver/system/petsc_bridge.h"

// Columns from count on are ghosts: rows of other ranks.
typedef struct {
  int size;                      // of a block
  int first, count, ghost_count; // in blocks
  const PetscInt *ghosts;        // their global numbers
  int *start, *columns; // row i has the entries from start[i] to before start[i + 1], by rising column
  int *places;          // of each entry: its block among the own or the ghost columns'
  double *values[2];    // of those
} DrxBlockRows;

// The view holds for as long as the matrix keeps its pattern. PETSc may count its making as a change of the
// matrix.
PetscErrorCode DrxBlockRowsCreate(Mat matrix, DrxBlockRows *rows);
PetscErrorCode DrxBlockRowsDestroy(DrxBlockRows *rows);

static inline const double *DrxBlockRowsEntry(const DrxBlockRows *rows, int entry) {
  return rows->values[rows->columns[entry] >= rows->count] +
         (size_t)rows->places[entry] * rows->size * rows->size;
}

static inline int DrxBlockRowsGlobal(const DrxBlockRows *rows, int column) {
  return column < rows->count ? rows->first + column : (int)rows->ghosts[column - rows->count];
}
