// What a matrix can carry for its solver: where its unknowns lie, and what they mean.
#pragma once

#include "solver/system/petsc_bridge.h"

// The values of an affine motion at a point: displacement, rotation, and the strains 11, 22, 33, 23, 31
// and 12.
enum { DRX_AFFINE_ROTATION = 3, DRX_AFFINE_STRAIN = 6, DRX_AFFINE_VALUES = 12 };

typedef struct {
  double initial[3], current[3];
  signed char meaning[DRX_AFFINE_VALUES]; // of each of its unknowns: one of those values, or -1
} DrxBlockGeometry;

// Gives the matrix a zeroed item for each of this rank's block rows.
PetscErrorCode DrxMatAddGeometry(Mat matrix, DrxBlockGeometry **geometry);
// NULL where it has none.
PetscErrorCode DrxMatGetGeometry(Mat matrix, DrxBlockGeometry **geometry);
