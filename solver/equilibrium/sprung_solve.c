#include "solver/equilibrium/sprung_solve.h"

#include "geometry/vec3.h"
#include "solver/system/ports/sprung.h"

enum { MOST_ITERATIONS = 200 };

enum { N = DRX_PORT_STRAINS };
// Vectors of stresses. The product is that of the operator with the direction.
enum { RESIDUAL, SLACK_RESIDUAL, DIRECTION, SLACK_DIRECTION, PRODUCT, VECTORS };

static size_t Size(const DrxSprungSolver *solver) {
  return N * (size_t)solver->springs.system->ports.count;
}

static double *Vector(const DrxSprungSolver *solver, int which) {
  return solver->stresses + which * Size(solver);
}

PetscErrorCode DrxSprungCreate(DrxSystem *system, DrxSprungSolver *solver) {
  const DrxLayout *layout = &system->layout;
  PetscFunctionBeginUser;
  PetscCall(DrxSpringsCreate(system, &solver->springs));
  PetscCall(DrxAssemblyCreateSprung(system, &solver->springs, &solver->assembly));
  const size_t most = solver->assembly.count + 2 * (size_t)system->ports.count + 1;
  PetscCall(PetscCalloc4(most, &solver->blocks, DRX_BLOCK_SIZE * most, &solver->solution,
                         VECTORS * Size(solver) + 1, &solver->stresses, DrxLayoutValues(layout),
                         &solver->local));
  for (int b = 0; b < layout->owned; b++)
    if (solver->assembly.retained[b]) solver->blocks[solver->count++] = b;
  DRX_FOR_EACH (port, system->ports.items, system->ports.count)
    for (int b = DRX_PORT_END_BLOCK; b < DRX_PORT_BLOCKS && port->own; b++)
      solver->blocks[solver->count++] = port->blocks[b];
  for (int k = 0; k < 2; k++)
    PetscCall(VecCreateMPI(system->comm, DRX_BLOCK_SIZE * solver->assembly.count, PETSC_DETERMINE,
                           &solver->vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxSprungDestroy(DrxSprungSolver *solver) {
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&solver->ksp));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&solver->vectors[k]));
  PetscCall(PetscFree4(solver->blocks, solver->solution, solver->stresses, solver->local));
  PetscCall(DrxAssemblyDestroy(&solver->assembly));
  PetscCall(DrxSpringsDestroy(&solver->springs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The first count of the solver's blocks, between a local array and a vector of them alone.
static void Pick(const DrxSprungSolver *solver, size_t count, const double *local, double *vector) {
  for (size_t k = 0; k < count; k++)
    memcpy(vector + DRX_BLOCK_SIZE * k, local + DRX_BLOCK_SIZE * (size_t)solver->blocks[k],
           DRX_BLOCK_SIZE * sizeof *local);
}

static void Place(const DrxSprungSolver *solver, size_t count, const double *vector, double *local) {
  for (size_t k = 0; k < count; k++)
    memcpy(local + DRX_BLOCK_SIZE * (size_t)solver->blocks[k], vector + DRX_BLOCK_SIZE * k,
           DRX_BLOCK_SIZE * sizeof *local);
}

// Fills the local array for a sum over the ranks: from another, or with zeros.
static void StartSum(const DrxSprungSolver *solver, const double *right) {
  const DrxSystem *system = solver->springs.system;
  const size_t owned = DrxSystemOwnValues(system);
  for (int k = 0; k < solver->count; k++) {
    const size_t place = DRX_BLOCK_SIZE * (size_t)solver->blocks[k];
    DrxCopy(right ? right + place : (const double[3]){0}, solver->local + place);
  }
  memset(solver->local + owned, 0, (DrxLayoutValues(&system->layout) - owned) * sizeof *solver->local);
}

// The local array <- M^-1 times it.
static PetscErrorCode SolveSprung(DrxSprungSolver *solver, bool *failed) {
  const DrxLayout *layout = &solver->springs.system->layout;
  double *local = solver->local, *values;
  KSPConvergedReason reason;
  PetscFunctionBeginUser;
  DrxSpringsForward(&solver->springs, local);
  PetscCall(DrxLayoutSumGhosts(layout, local));
  PetscCall(VecGetArrayWrite(solver->vectors[0], &values));
  Pick(solver, solver->assembly.count, local, values);
  PetscCall(VecRestoreArrayWrite(solver->vectors[0], &values));
  PetscCall(KSPSolve(solver->ksp, solver->vectors[0], solver->vectors[1]));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  *failed = reason < 0;
  PetscCall(VecGetArray(solver->vectors[1], &values));
  Place(solver, solver->assembly.count, values, local);
  PetscCall(VecRestoreArray(solver->vectors[1], &values));
  PetscCall(DrxLayoutUpdateGhosts(layout, local));
  DrxSpringsBackward(&solver->springs, local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Finds the motion u for a right side, or none, and the direction as f. The product gets f - k (B u + S f).
static PetscErrorCode Respond(DrxSprungSolver *solver, const double *right, bool *failed) {
  const double *direction = Vector(solver, DIRECTION);
  double *product = Vector(solver, PRODUCT);
  PetscFunctionBeginUser;
  StartSum(solver, right);
  DrxPortsShortenSprings(&solver->springs.joints, Vector(solver, SLACK_DIRECTION), product, solver->local);
  PetscCall(SolveSprung(solver, failed));
  DrxPortsStretchSprings(&solver->springs.joints, solver->local, product);
  for (size_t i = 0; i < Size(solver); i++) product[i] = direction[i] - product[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The ports' blocks of the local array carry the stresses to the other ranks.
static PetscErrorCode ApplySlack(const DrxSprungSolver *solver, int stresses, int strains) {
  const DrxSystem *system = solver->springs.system;
  const DrxPorts *ports = &system->ports;
  PetscFunctionBeginUser;
  for (int own = 1; own >= 0 && system->layout.ghosts; own--) {
    if (!own) PetscCall(DrxLayoutUpdateGhosts(&system->layout, solver->local));
    for (size_t k = 0; k < 2 * (size_t)ports->count; k++) {
      double *block =
          solver->local + DRX_BLOCK_SIZE * (size_t)ports->items[k / 2].blocks[DRX_PORT_END_BLOCK + k % 2];
      double *values = Vector(solver, stresses) + DRX_BLOCK_SIZE * k;
      if (ports->items[k / 2].own == own) DrxCopy(own ? values : block, own ? block : values);
    }
  }
  DrxPortsSlack(&solver->springs.joints, Vector(solver, stresses), Vector(solver, strains));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Strains are zero at the other ranks' ports.
static PetscErrorCode Work(const DrxSprungSolver *solver, int stresses, int strains, double *work) {
  const double *a = Vector(solver, stresses), *b = Vector(solver, strains);
  double sum = 0;
  for (size_t i = 0; i < Size(solver); i += 3) sum += DrxDot(a + i, b + i);
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(&sum, work, 1, MPI_DOUBLE, MPI_SUM, solver->springs.system->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// target = kept target + factor source
static void Combine(const DrxSprungSolver *solver, int target, double kept, double factor, int source) {
  double *restrict y = Vector(solver, target);
  const double *restrict x = Vector(solver, source);
  for (size_t i = 0; i < Size(solver); i += 2)
    for (size_t k = i; k < i + 2; k++) y[k] = kept * y[k] + factor * x[k];
}

// Moves on by a multiple of the direction.
static void Step(const DrxSprungSolver *solver, double step) {
  for (size_t k = 0; k < (size_t)solver->count; k++)
    DrxAddScaled(step, solver->local + DRX_BLOCK_SIZE * (size_t)solver->blocks[k],
                 solver->solution + DRX_BLOCK_SIZE * k);
  Combine(solver, RESIDUAL, 1, -step, PRODUCT);
}

typedef enum { REACHED, INDEFINITE, UNDECIDED } Outcome;

// Goes on from the residual. With definite, it ends at a direction in which the operator is not positive.
static PetscErrorCode Iterate(DrxSprungSolver *solver, const DrxSprungGoal *goal, bool definite,
                              Outcome *outcome) {
  double enough = 0, before = INFINITY, now, curvature;
  bool failed = false;
  PetscFunctionBeginUser;
  *outcome = UNDECIDED;
  for (int iteration = 0; iteration < MOST_ITERATIONS && !failed && *outcome == UNDECIDED; iteration++) {
    PetscCall(ApplySlack(solver, RESIDUAL, SLACK_RESIDUAL));
    PetscCall(Work(solver, RESIDUAL, SLACK_RESIDUAL, &now));
    if (!isfinite(now)) break;
    if (iteration == 0)
      enough = fmax(fmax(goal->fall * fabs(now), goal->negligible),
                    fmin(goal->small_fall * fabs(now), goal->small));
    if (fabs(now) <= enough) {
      *outcome = REACHED;
      break;
    }
    Combine(solver, DIRECTION, now / before, 1, RESIDUAL);
    Combine(solver, SLACK_DIRECTION, now / before, 1, SLACK_RESIDUAL);
    PetscCall(Respond(solver, NULL, &failed));
    PetscCall(Work(solver, PRODUCT, SLACK_DIRECTION, &curvature));
    if (definite && !failed && now / curvature < 0) *outcome = INDEFINITE;
    Step(solver, now / curvature);
    before = now;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Clear(DrxSprungSolver *solver) {
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(solver->stresses, VECTORS * Size(solver)));
  PetscCall(PetscArrayzero(solver->solution, DRX_BLOCK_SIZE * (size_t)solver->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The joints are far stiffer than the beams, so the first guess is that they take all that acts on the ports.
PetscErrorCode DrxSprungSolve(DrxSprungSolver *solver, const DrxSprungGoal *goal, double *local,
                              bool *solved) {
  Outcome outcome = UNDECIDED;
  bool failed;
  PetscFunctionBeginUser;
  PetscCall(Clear(solver));
  DrxPortsTakeForces(&solver->springs.joints, local, Vector(solver, DIRECTION));
  PetscCall(ApplySlack(solver, DIRECTION, SLACK_DIRECTION));
  PetscCall(Respond(solver, local, &failed));
  Step(solver, 1);
  if (!failed) PetscCall(Iterate(solver, goal, false, &outcome));
  *solved = outcome == REACHED;
  if (*solved) Place(solver, solver->count, solver->solution, local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Of M.
static PetscErrorCode CountSprung(DrxSprungSolver *solver, int *negative) {
  int pivots = solver->springs.negative_pivots;
  PetscFunctionBeginUser;
  PetscCall(DrxFactorInertia(solver->ksp, &solver->assembly, negative));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &pivots, 1, MPI_INT, MPI_SUM, solver->springs.system->comm));
  if (*negative >= 0) *negative += pivots;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Between the two bounds, the tangent is positive if the operator is. While the curvatures are positive, no
// step shrinks the residual along a negative mode. So if all of a random residual goes, there is none.
static PetscErrorCode Probe(DrxSprungSolver *solver, Outcome *outcome) {
  PetscFunctionBeginUser;
  PetscCall(Clear(solver));
  DrxPortsNoise(&solver->springs.joints, Vector(solver, RESIDUAL));
  PetscCall(Iterate(solver, &(DrxSprungGoal){.fall = 1e-12}, true, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// After an unstable state the next is likely to be so too, and keeps the stiffer springs.
PetscErrorCode DrxSprungInertia(DrxSprungSolver *solver, int *negative, bool *decided) {
  DrxSpringBound *bound = &solver->springs.joints.bound;
  Outcome outcome = REACHED;
  PetscFunctionBeginUser;
  PetscCall(CountSprung(solver, negative));
  if (*bound == DRX_SPRINGS_SOFTER && *negative > 0) {
    *bound = DRX_SPRINGS_STIFFER;
    PetscCall(DrxAssemblyFill(&solver->assembly));
    PetscCall(CountSprung(solver, negative));
  }
  if (*bound == DRX_SPRINGS_STIFFER && *negative == 0) PetscCall(Probe(solver, &outcome));
  if (outcome == INDEFINITE) *negative = 1;
  *decided = outcome != UNDECIDED;
  solver->next_bound = *negative > 0 ? DRX_SPRINGS_STIFFER : DRX_SPRINGS_SOFTER;
  PetscFunctionReturn(PETSC_SUCCESS);
}
