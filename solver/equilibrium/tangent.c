#include "solver/equilibrium/tangent.h"

// Newton needs little of an iterative solver at each step, but its test of convergence trusts the last one.
static const double iterative_tolerance = 1e-8;

// Beams are so ill-conditioned that GMRES stalls if it restarts early or lets its basis drift.
static PetscErrorCode SetKrylovDefaults(KSP ksp) {
  PetscFunctionBeginUser;
  PetscCall(KSPSetType(ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(ksp, 200));
  PetscCall(DrxKspReorthogonalize(ksp));
  PetscCall(KSPSetTolerances(ksp, iterative_tolerance, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentCreate(DrxSystem *system, const DrxStrategy *strategy, KSP ksp,
                                DrxTangent *tangent) {
  PC pc;
  PetscFunctionBeginUser;
  tangent->system = system;
  tangent->strategy = strategy;
  tangent->ksp = ksp;
  PetscCall(DrxCondenseRegister());
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, DRX_PC_CONDENSE));
  PetscCall(SetKrylovDefaults(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Sets the Krylov method that suits the preconditioner, unless the user has named one.
static PetscErrorCode ChooseMethod(KSP ksp, KSPType type) {
  const char *prefix;
  PetscBool named;
  PetscFunctionBeginUser;
  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-ksp_type", &named));
  if (!named) PetscCall(KSPSetType(ksp, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Across ranks MUMPS adds in the order in which messages arrive, so runs differ in their last digits. A small
// system is solved as fast, and repeatably, by every rank on its own. Users who tune the solver get it plain.
static PetscErrorCode SuitsCopies(const DrxAssembly *assembly, bool *suits) {
  enum { MOST_BLOCKS = 2000 };
  PetscInt blocks;
  int ranks;
  char *options;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(assembly->system->comm, &ranks));
  PetscCallMPI(MPI_Allreduce(&assembly->count, &blocks, 1, MPIU_INT, MPI_SUM, assembly->system->comm));
  PetscCall(PetscOptionsGetAll(NULL, &options));
  *suits = ranks > 1 && blocks <= MOST_BLOCKS && !strstr(options, "-" DRX_JOINT_PREFIX "pc_") &&
           !strstr(options, "-" DRX_JOINT_PREFIX "mat_");
  PetscCall(PetscFree(options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetInnerDefaults(const DrxTangent *tangent, KSP ksp, const DrxAssembly *assembly) {
  const bool symmetric = assembly->symmetric;
  const bool multigrid = tangent->strategy->multigrid &&
                         (assembly == &tangent->joints || assembly->springs) && assembly->unit == 2;
  bool copies = false;
  PC pc;
  PetscFunctionBeginUser;
  PetscCall(SuitsCopies(assembly, &copies));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, multigrid ? PCGAMG : copies ? PCREDUNDANT : symmetric ? PCCHOLESKY : PCLU));
  PetscCall(SetKrylovDefaults(ksp));
  if (multigrid && symmetric) PetscCall(KSPSetType(ksp, KSPCG));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInner(DrxTangent *tangent, const char *prefix, DrxAssembly *assembly, KSP *ksp) {
  bool direct;
  PetscFunctionBeginUser;
  PetscCall(KSPCreate(tangent->system->comm, ksp));
  PetscCall(KSPSetOptionsPrefix(*ksp, prefix));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)*ksp, (PetscObject)tangent->ksp, 1));
  PetscCall(SetInnerDefaults(tangent, *ksp, assembly));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscCall(DrxFactorIsDirect(*ksp, &direct));
  if (direct) PetscCall(ChooseMethod(*ksp, KSPPREONLY));
  PetscCall(DrxFactorAttach(*ksp, assembly));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentCreateWhole(DrxTangent *tangent, const char *prefix, DrxAssembly *whole, KSP *ksp) {
  PetscFunctionBeginUser;
  PetscCall(DrxAssemblyCreate(tangent->system, true, whole));
  PetscCall(CreateInner(tangent, prefix, whole, ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateJoints(DrxTangent *tangent) {
  PetscFunctionBeginUser;
  PetscCall(DrxAssemblyCreate(tangent->system, false, &tangent->joints));
  PetscCall(CreateInner(tangent, DRX_JOINT_PREFIX, &tangent->joints, &tangent->joint_ksp));
  PetscCall(MatCreateVecs(tangent->joints.matrix, &tangent->joint_vectors[0], &tangent->joint_vectors[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSprung(DrxTangent *tangent) {
  PetscFunctionBeginUser;
  PetscCall(DrxSprungCreate(tangent->system, &tangent->sprung));
  PetscCall(CreateInner(tangent, DRX_JOINT_PREFIX, &tangent->sprung.assembly, &tangent->sprung.ksp));
  tangent->on_springs = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentLeaveSprings(DrxTangent *tangent) {
  PetscFunctionBeginUser;
  if (!tangent->on_springs) PetscFunctionReturn(PETSC_SUCCESS);
  tangent->on_springs = false;
  if (!tangent->joint_ksp) PetscCall(CreateJoints(tangent));
  PetscCall(DrxAssemblyFill(&tangent->joints));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpCondensing(DrxTangent *tangent) {
  DrxSystem *system = tangent->system;
  const PetscInt rows = DRX_BLOCK_SIZE * (PetscInt)system->layout.owned;
  const size_t values = DrxLayoutValues(&system->layout);
  bool springs = false;
  PetscFunctionBeginUser;
  if (tangent->strategy->springs && system->ports.model) PetscCall(DrxSpringsSuit(system, &springs));
  PetscCall(springs ? CreateSprung(tangent) : CreateJoints(tangent));
  PetscCall(PetscCalloc2(values, &tangent->local[0], values, &tangent->local[1]));
  PetscCall(
      MatCreateShell(system->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, tangent, &tangent->matrix));
  PetscCall(MatShellSetOperation(tangent->matrix, MATOP_MULT, (void (*)(void))DrxCondenseMultiply));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentSetUp(DrxTangent *tangent, bool matrix_free) {
  PC pc;
  PetscBool condensing;
  bool direct;
  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(tangent->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, DRX_PC_CONDENSE, &condensing));
  PetscCall(DrxFactorIsDirect(tangent->ksp, &direct));
  tangent->condensing = condensing;
  if ((condensing || direct) && !matrix_free) PetscCall(ChooseMethod(tangent->ksp, KSPPREONLY));
  if (condensing) {
    PetscCall(SetUpCondensing(tangent));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(DrxAssemblyCreate(tangent->system, true, &tangent->whole));
  PetscCall(DrxFactorAttach(tangent->ksp, &tangent->whole));
  PetscCall(PetscObjectReference((PetscObject)tangent->whole.matrix));
  tangent->matrix = tangent->whole.matrix;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentDestroy(DrxTangent *tangent) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&tangent->matrix));
  PetscCall(KSPDestroy(&tangent->joint_ksp));
  PetscCall(KSPDestroy(&tangent->pivoting_ksp));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&tangent->joint_vectors[k]));
  for (int k = 0; k < 2; k++) PetscCall(KSPDestroy(&tangent->symmetric_ksps[k]));
  for (int k = 0; k < 2; k++) PetscCall(DrxAssemblyDestroy(&tangent->symmetric[k]));
  PetscCall(VecDestroy(&tangent->mass));
  PetscCall(PetscFree2(tangent->local[0], tangent->local[1]));
  PetscCall(DrxSprungDestroy(&tangent->sprung));
  PetscCall(DrxAssemblyDestroy(&tangent->joints));
  PetscCall(DrxAssemblyDestroy(&tangent->whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The condensed matrices are spoilt, so the system is evaluated once more, where it has just been linearised.
static PetscErrorCode FallBack(DrxTangent *tangent, DrxRequest request, Vec x, Vec residual, Vec rate,
                               DrxEvaluationStatus *status) {
  PetscFunctionBeginUser;
  if (!tangent->pivoting_ksp)
    PetscCall(DrxTangentCreateWhole(tangent, "pivoting_", &tangent->whole, &tangent->pivoting_ksp));
  request.condense = false;
  request.pass = request.pass < DRX_PASS_CONVERGED ? DRX_PASS_REPEAT : DRX_PASS_RESTORE;
  PetscCall(DrxSystemEvaluate(tangent->system, &request, x, residual, rate, status));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentEvaluate(DrxTangent *tangent, DrxRequest request, Vec x, Vec residual, Vec rate,
                                  DrxEvaluationStatus *status) {
  PetscFunctionBeginUser;
  request.form = DRX_FORM_TANGENT;
  request.condense = tangent->condensing;
  PetscCall(DrxSystemEvaluate(tangent->system, &request, x, residual, rate, status));
  tangent->pivoting = status->integrals.tiny_pivot && status->failed_beam < 0;
  tangent->on_springs = tangent->sprung.ksp && !tangent->pivoting;
  tangent->sprung.springs.joints.bound = tangent->sprung.next_bound;
  if (tangent->pivoting) PetscCall(FallBack(tangent, request, x, residual, rate, status));
  if (status->failed_beam >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  tangent->interior_negative = status->integrals.negative_pivots;
  PetscCall(DrxAssemblyFill(DrxTangentAssembly(tangent)));
  if (!tangent->condensing) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatAssemblyBegin(tangent->matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(tangent->matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentSolve(DrxTangent *tangent, Vec right, Vec solution, bool *failed) {
  PetscFunctionBeginUser;
  PetscCall(KSPSetOperators(tangent->ksp, tangent->matrix, tangent->matrix));
  PetscCall(DrxFactorSolve(tangent->ksp, &tangent->whole, right, solution, failed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The terms act on retained unknowns only, so condensing and taking the symmetric part commute. Those who
// have chosen an iterative solver get no factorisation.
static PetscErrorCode SymmetricPartInertia(DrxTangent *tangent, int *negative) {
  const bool whole = DrxTangentAssembly(tangent)->whole;
  DrxAssembly *part = &tangent->symmetric[whole];
  KSP *ksp = &tangent->symmetric_ksps[whole];
  bool direct;
  PetscFunctionBeginUser;
  *negative = -1;
  PetscCall(DrxFactorIsDirect(DrxTangentInnerKsp(tangent), &direct));
  if (!direct) PetscFunctionReturn(PETSC_SUCCESS);
  if (!*ksp) {
    PetscCall(DrxAssemblyCreate(tangent->system, whole, part));
    part->symmetric = true;
    PetscCall(CreateInner(tangent, "symmetric_", part, ksp));
  }
  PetscCall(DrxAssemblyFill(part));
  PetscCall(DrxFactorInertia(*ksp, part, negative));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxTangentInertia(DrxTangent *tangent, int *negative) {
  bool decided = false;
  PetscFunctionBeginUser;
  if (tangent->on_springs) PetscCall(DrxSprungInertia(&tangent->sprung, negative, &decided));
  if (!decided) PetscCall(DrxTangentLeaveSprings(tangent));
  if (!decided)
    PetscCall(DrxSystemIsSymmetric(tangent->system)
                  ? DrxFactorInertia(DrxTangentInnerKsp(tangent), DrxTangentAssembly(tangent), negative)
                  : SymmetricPartInertia(tangent, negative));
  if (*negative < 0 && DrxSystemIsSymmetric(tangent->system) && DrxSystemHasMechanism(tangent->system))
    PetscCall(SymmetricPartInertia(tangent, negative)); // it cannot be solved without the count
  if (*negative >= 0) *negative += tangent->interior_negative;
  PetscFunctionReturn(PETSC_SUCCESS);
}
