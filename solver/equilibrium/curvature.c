// While the curvatures of conjugate gradients are positive, no step shrinks the residual along a negative
// mode. A random one has about 1/n of its square in each of the n modes. So if it falls to a millionth of
// that, there is none, but for a chance of one in a thousand.
#include "solver/equilibrium/curvature.h"

enum { RESIDUAL, DIRECTION, IMAGE, VECTORS };

// Weighted by the root of the diagonal, which makes it free of units.
static PetscErrorCode MakeNoise(Mat matrix, Vec noise, Vec work) {
  PetscRandom random;
  PetscFunctionBeginUser;
  PetscCall(PetscRandomCreate(PetscObjectComm((PetscObject)matrix), &random));
  PetscCall(PetscRandomSetType(random, PETSCRANDER48));
  PetscCall(PetscRandomSetInterval(random, -1, 1));
  PetscCall(VecSetRandom(noise, random));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(MatGetDiagonal(matrix, work));
  PetscCall(VecSqrtAbs(work));
  PetscCall(VecPointwiseMult(noise, noise, work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Iterate(Mat matrix, PC pc, Vec v[VECTORS], int *negative) {
  enum { MOST_ITERATIONS = 5000 };
  double square, before = 1, goal = 0, curvature;
  PetscInt rows;
  PetscFunctionBeginUser;
  PetscCall(MatGetSize(matrix, &rows, NULL));
  *negative = -1;
  for (int k = 0; k < MOST_ITERATIONS && *negative < 0; k++) {
    PetscCall(PCApply(pc, v[RESIDUAL], v[IMAGE]));
    PetscCall(VecDot(v[RESIDUAL], v[IMAGE], &square));
    if (k == 0) goal = 1e-6 * square / fmax(rows, 1);
    if (!isfinite(square)) break;
    if (square <= goal) *negative = 0;
    if (square <= goal) break;
    PetscCall(VecAYPX(v[DIRECTION], square / before, v[IMAGE]));
    PetscCall(MatMult(matrix, v[DIRECTION], v[IMAGE]));
    PetscCall(VecDot(v[DIRECTION], v[IMAGE], &curvature));
    if (curvature <= 0) *negative = 1;
    PetscCall(VecAXPY(v[RESIDUAL], -square / curvature, v[IMAGE]));
    before = square;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxProbeCurvature(KSP ksp, int *negative) {
  Vec vectors[VECTORS];
  Mat matrix;
  PC pc;
  PetscFunctionBeginUser;
  PetscCall(KSPGetOperators(ksp, &matrix, NULL));
  PetscCall(KSPGetPC(ksp, &pc));
  for (int k = 0; k < VECTORS; k++) PetscCall(MatCreateVecs(matrix, &vectors[k], NULL));
  PetscCall(MakeNoise(matrix, vectors[RESIDUAL], vectors[IMAGE]));
  PetscCall(Iterate(matrix, pc, vectors, negative));
  for (int k = 0; k < VECTORS; k++) PetscCall(VecDestroy(&vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
