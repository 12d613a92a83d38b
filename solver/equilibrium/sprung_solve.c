#include "solver/equilibrium/sprung_solve.h"

#include "geometry/vec3.h"
#include "solver/system/ports/stiffness.h"

enum { MOST_ITERATIONS = 60 };

// M times the direction follows the same recurrence as that, so M itself is never applied (Eisenstat 1981).
enum { SOLUTION, RESIDUAL, CORRECTION, DIRECTION, SPRUNG_DIRECTION, PRODUCT, VECTORS };

static size_t Size(const DrxSprungSolver *solver) {
  return DRX_BLOCK_SIZE * (size_t)solver->count;
}

static double *Vector(const DrxSprungSolver *solver, int which) {
  return solver->work + which * Size(solver);
}

PetscErrorCode DrxSprungCreate(DrxSystem *system, DrxSprungSolver *solver) {
  const DrxLayout *layout = &system->layout;
  PetscFunctionBeginUser;
  PetscCall(DrxSpringsCreate(system, &solver->springs));
  PetscCall(DrxAssemblyCreateSprung(system, &solver->springs, &solver->assembly));
  const size_t most = solver->assembly.count + 2 * (size_t)system->ports.count + 1;
  PetscCall(PetscCalloc5(most, &solver->blocks, most, &solver->weights, most * DRX_BLOCK_SIZE * VECTORS,
                         &solver->work, DrxLayoutValues(layout), &solver->local[0], DrxLayoutValues(layout),
                         &solver->local[1]));
  for (int b = 0; b < layout->owned; b++)
    if (solver->assembly.retained[b]) solver->blocks[solver->count++] = b;
  DRX_FOR_EACH (port, system->ports.items, system->ports.count)
    for (int b = DRX_PORT_END_BLOCK; b < DRX_PORT_BLOCKS && port->own; b++)
      solver->blocks[solver->count++] = port->blocks[b];
  for (int k = 0; k < solver->count; k++)
    solver->weights[k] =
        layout->kinds[solver->blocks[k]] == DRX_BLOCK_POSITION ? pow(system->scales.length, -2) : 1;
  for (int k = 0; k < 2; k++)
    PetscCall(VecCreateMPI(system->comm, DRX_BLOCK_SIZE * solver->assembly.count, PETSC_DETERMINE,
                           &solver->vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxSprungDestroy(DrxSprungSolver *solver) {
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&solver->ksp));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&solver->vectors[k]));
  PetscCall(PetscFree5(solver->blocks, solver->weights, solver->work, solver->local[0], solver->local[1]));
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

// Fills a local array for sums over the ranks.
static void StartSum(const DrxSprungSolver *solver, const double *vector, double *local) {
  const DrxSystem *system = solver->springs.system;
  const size_t owned = DrxSystemOwnValues(system);
  Place(solver, solver->count, vector, local);
  memset(local + owned, 0, (DrxLayoutValues(&system->layout) - owned) * sizeof *local);
}

// correction = M^-1 residual
static PetscErrorCode Precondition(DrxSprungSolver *solver, bool *failed) {
  const DrxLayout *layout = &solver->springs.system->layout;
  double *local = solver->local[0], *values;
  KSPConvergedReason reason;
  PetscFunctionBeginUser;
  StartSum(solver, Vector(solver, RESIDUAL), local);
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
  Pick(solver, solver->count, local, Vector(solver, CORRECTION));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// product = (M + C) direction
static PetscErrorCode Multiply(DrxSprungSolver *solver) {
  const DrxSystem *system = solver->springs.system;
  PetscFunctionBeginUser;
  Place(solver, solver->count, Vector(solver, DIRECTION), solver->local[0]);
  PetscCall(DrxLayoutUpdateGhosts(&system->layout, solver->local[0]));
  StartSum(solver, Vector(solver, SPRUNG_DIRECTION), solver->local[1]);
  DrxPortsMultiplyCoupling(&system->ports, system->free, solver->local[0], solver->local[1]);
  PetscCall(DrxLayoutSumGhosts(&system->layout, solver->local[1]));
  Pick(solver, solver->count, solver->local[1], Vector(solver, PRODUCT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// sums gets motion . forces, and the square of the motion's size.
static PetscErrorCode Measure(const DrxSprungSolver *solver, int motion, int forces, double sums[2]) {
  const double *a = Vector(solver, motion), *b = Vector(solver, forces);
  PetscFunctionBeginUser;
  sums[0] = sums[1] = 0;
  for (int k = 0; k < solver->count; k++, a += DRX_BLOCK_SIZE, b += DRX_BLOCK_SIZE) {
    sums[0] += DrxDot(a, b);
    sums[1] += solver->weights[k] * DrxDot(a, a);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, solver->springs.system->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// target = kept target + factor source
static void Combine(const DrxSprungSolver *solver, int target, double kept, double factor, int source) {
  double *restrict y = Vector(solver, target);
  const double *restrict x = Vector(solver, source);
  for (size_t i = 0; i < Size(solver); i++) y[i] = kept * y[i] + factor * x[i];
}

// The energy of a correction tells little where M is indefinite, so its size must fall too. The last
// correction is added with the last step's factor, which leaves about a fifth of it.
PetscErrorCode DrxSprungSolve(DrxSprungSolver *solver, double tolerance, double *local, bool *solved) {
  const double fall = pow(5 * tolerance, 2);
  double first[2] = {0}, now[2], curvature[2], before = 1, step = 1;
  bool failed;
  PetscFunctionBeginUser;
  *solved = false;
  PetscCall(PetscArrayzero(solver->work, VECTORS * Size(solver)));
  Pick(solver, solver->count, local, Vector(solver, RESIDUAL));
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    PetscCall(Precondition(solver, &failed));
    PetscCall(Measure(solver, CORRECTION, RESIDUAL, now));
    if (failed || !isfinite(now[0])) PetscFunctionReturn(PETSC_SUCCESS);
    if (iteration == 0) memcpy(first, now, sizeof now);
    if (getenv("CG"))
      printf("%s%.1e/%.1e ", iteration ? "" : "\n", sqrt(fabs(now[0] / first[0])), sqrt(now[1] / first[1]));
    *solved = fabs(now[0]) <= fall * fabs(first[0]) && now[1] <= 10 * fall * first[1];
    if (*solved) break;
    Combine(solver, DIRECTION, now[0] / before, 1, CORRECTION);
    Combine(solver, SPRUNG_DIRECTION, now[0] / before, 1, RESIDUAL);
    PetscCall(Multiply(solver));
    PetscCall(Measure(solver, DIRECTION, PRODUCT, curvature));
    before = now[0];
    step = now[0] / curvature[0];
    Combine(solver, SOLUTION, 1, step, DIRECTION);
    Combine(solver, RESIDUAL, 1, -step, PRODUCT);
  }
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  Combine(solver, SOLUTION, 1, fmax(0, fmin(step, 1)), CORRECTION);
  Place(solver, solver->count, Vector(solver, SOLUTION), local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxSprungInertia(DrxSprungSolver *solver, int *negative) {
  int pivots = solver->springs.negative_pivots;
  PetscFunctionBeginUser;
  PetscCall(DrxFactorInertia(solver->ksp, &solver->assembly, negative));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &pivots, 1, MPI_INT, MPI_SUM, solver->springs.system->comm));
  if (*negative >= 0) *negative += pivots;
  PetscFunctionReturn(PETSC_SUCCESS);
}
