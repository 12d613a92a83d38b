// The system's tangent as a PETSc operator, and the linear solver that goes with it.
//
// By default the chains condense their interiors as they are evaluated, and the operator is a shell around
// their factors and the assembled matrix of the joints. Any other preconditioner gets the whole matrix.
#pragma once

#include "solver/equilibrium/sprung_solve.h"
#include "solver/model/strategy.h"

#define DRX_PC_CONDENSE "condense"

typedef struct {
  DrxSystem *system;
  const DrxStrategy *strategy;
  KSP ksp; // the caller's
  Mat matrix;
  bool condensing;
  DrxJointSolver solver; // unless the user names another
  // The whole matrix stands in while a chain has a pivot too small to go on without pivoting.
  bool pivoting;
  DrxAssembly joints, whole;
  KSP joint_ksp, pivoting_ksp;
  Vec joint_vectors[2];
  double *local[2];
  int interior_negative;
  // Where springs stand in for solid joints, the joints' matrix is made and filled only if they fall short.
  DrxSprungSolver sprung;
  bool on_springs;
  DrxSprungGoal goal; // of the solve under way; zeros for one that is exact
  // For the stability of an unsymmetric tangent, made when first needed. The pairs are of joints and whole.
  DrxAssembly symmetric[2];
  KSP symmetric_ksps[2];
  Vec mass;
} DrxTangent;

// The assembled matrix that stands for the tangent at present, and the KSP that solves it.
static inline DrxAssembly *DrxTangentAssembly(DrxTangent *tangent) {
  if (tangent->on_springs) return &tangent->sprung.assembly;
  return tangent->condensing && !tangent->pivoting ? &tangent->joints : &tangent->whole;
}

static inline KSP DrxTangentInnerKsp(const DrxTangent *tangent) {
  if (tangent->on_springs) return tangent->sprung.ksp;
  return tangent->pivoting ? tangent->pivoting_ksp : tangent->condensing ? tangent->joint_ksp : tangent->ksp;
}

// Call it before the KSP reads its options, and DrxTangentSetUp after. The tangent starts as zeros.
PetscErrorCode DrxTangentCreate(DrxSystem *system, const DrxStrategy *strategy, KSP ksp, DrxTangent *tangent);
PetscErrorCode DrxTangentSetUp(DrxTangent *tangent, bool matrix_free);
PetscErrorCode DrxTangentDestroy(DrxTangent *tangent);
// Sets up an empty assembly of the whole matrix with a direct solver. The caller destroys both.
PetscErrorCode DrxTangentCreateWhole(DrxTangent *tangent, const char *prefix, DrxAssembly *whole, KSP *ksp);

// Evaluates the system with its tangent, and assembles that unless a beam has failed. The request's form and
// condense are its to choose.
PetscErrorCode DrxTangentEvaluate(DrxTangent *tangent, DrxRequest request, Vec x, Vec residual, Vec rate,
                                  DrxEvaluationStatus *status);

// Fills the joints' matrix, if springs stand in for it.
PetscErrorCode DrxTangentLeaveSprings(DrxTangent *tangent);

// *failed is the same on all ranks.
PetscErrorCode DrxTangentSolve(DrxTangent *tangent, Vec right, Vec solution, bool *failed);
// Whether the solver of the assembled matrix is an iterative one.
PetscErrorCode DrxTangentIterates(const DrxTangent *tangent, bool *iterates);
// The count of negative eigenvalues of its symmetric part, or -1 where the solver cannot tell. One that
// iterates counts up to one.
PetscErrorCode DrxTangentInertia(DrxTangent *tangent, int *negative);

// The preconditioner, which finds the tangent as the context of its shell matrix.
PetscErrorCode DrxCondenseRegister(void);
PetscErrorCode DrxCondenseMultiply(Mat matrix, Vec vector, Vec product);
