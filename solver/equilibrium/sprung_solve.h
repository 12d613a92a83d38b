// Solves for the retained unknowns of a system with solid joints, by conjugate gradients (Hestenes and
// Stiefel 1952). Its matrix is M + C, where M has springs for joints and is factored, and C is what the
// joints have over the springs. C has no negative eigenvalue, so where M has none the tangent has none.
#pragma once

#include "solver/equilibrium/factor.h"

// It starts as zeros.
typedef struct {
  DrxSprings springs;
  DrxAssembly assembly;
  KSP ksp; // of the nodes
  Vec vectors[2];
  int count, *blocks; // own ones: the nodes' matrix's, and the ports'
  double *weights;    // that make their values free of units
  double *work, *local[2];
} DrxSprungSolver;

// The caller gives it its KSP.
PetscErrorCode DrxSprungCreate(DrxSystem *system, DrxSprungSolver *solver);
PetscErrorCode DrxSprungDestroy(DrxSprungSolver *solver);

// local has the right side on the own blocks, and gets the solution on the retained ones, to a relative error
// of about the tolerance. It is left alone if that is not reached.
PetscErrorCode DrxSprungSolve(DrxSprungSolver *solver, double tolerance, double *local, bool *solved);
// The negative eigenvalues of M, or -1 where the KSP cannot tell.
PetscErrorCode DrxSprungInertia(DrxSprungSolver *solver, int *negative);
