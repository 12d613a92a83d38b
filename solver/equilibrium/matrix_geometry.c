#include "solver/equilibrium/matrix_geometry.h"

static const char name[] = "DrxGeometry";

// A sequential vector serves as the container, since its values stay in place and go with it.
PetscErrorCode DrxMatAddGeometry(Mat matrix, DrxBlockGeometry **geometry) {
  PetscInt rows, size;
  Vec container;
  PetscFunctionBeginUser;
  PetscCall(MatGetLocalSize(matrix, &rows, NULL));
  PetscCall(MatGetBlockSize(matrix, &size));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, (rows / size + 1) * (PetscInt)(sizeof **geometry / sizeof(double)),
                         &container));
  PetscCall(PetscObjectCompose((PetscObject)matrix, name, (PetscObject)container));
  PetscCall(VecDestroy(&container));
  PetscCall(DrxMatGetGeometry(matrix, geometry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxMatGetGeometry(Mat matrix, DrxBlockGeometry **geometry) {
  double *values;
  Vec container;
  PetscFunctionBeginUser;
  *geometry = NULL;
  PetscCall(PetscObjectQuery((PetscObject)matrix, name, (PetscObject *)&container));
  if (!container) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(container, &values));
  *geometry = (DrxBlockGeometry *)values;
  PetscCall(VecRestoreArray(container, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
