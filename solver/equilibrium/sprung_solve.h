// Solves for the retained unknowns of a system with solid joints, with the factors of the matrix M that has
// springs k in their place. The tangent lies between the M of softer springs and that of stiffer ones.
//
// The springs act as the joints do if the slack S times the ports' stress f is taken out of them:
//
//   M u = b - B^T k S f,    f = k (B u + S f).
//
// That is symmetric in the product f.S f, and conjugate gradients solve it for f (Hestenes and Stiefel 1952).
// In this form a joint counts only by its share of a strut's flexibility, and they gain nearly a digit an
// iteration.
#pragma once

#include "solver/equilibrium/factor.h"

// It starts as zeros.
typedef struct {
  DrxSprings springs;
  DrxSpringBound next_bound; // for the next tangent
  DrxAssembly assembly;
  KSP ksp; // of the nodes
  Vec vectors[2];
  int count, *blocks; // own ones: the nodes' matrix's, and the ports'
  double *solution;   // on those
  double *stresses;   // vectors with six values for each port
  double *local;
} DrxSprungSolver;

// The caller gives it its KSP.
PetscErrorCode DrxSprungCreate(DrxSystem *system, DrxSprungSolver *solver);
PetscErrorCode DrxSprungDestroy(DrxSprungSolver *solver);

// When an iteration ends, by the energy of its error.
typedef struct {
  double fall;       // against the first
  double small_fall; // that is enough once the energy is small
  double small, negligible;
} DrxSprungGoal;

// local has the right side on the own blocks, and gets the solution on the retained ones. It is left alone if
// the goal is not reached.
PetscErrorCode DrxSprungSolve(DrxSprungSolver *solver, const DrxSprungGoal *goal, double *local,
                              bool *solved);
// Zero if the tangent is positive, and otherwise at most its count of negative eigenvalues; -1 where the KSP
// cannot tell. It stays undecided very close to a critical point.
PetscErrorCode DrxSprungInertia(DrxSprungSolver *solver, int *negative, bool *decided);
