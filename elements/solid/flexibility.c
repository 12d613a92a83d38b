// The loads P border the stiffness K as further unknowns, so eliminating the mesh leaves -P^T K^-1 P. Each
// stub is eliminated layer by layer from its end, and then joins a front of the nodes that stubs share.
#include "elements/solid/flexibility.h"

#include <limits.h>
#include <string.h>

#include "elements/dense.h"
#include "elements/solid/front.h"
#include "geometry/quadrature.h"
#include "geometry/vec3.h"

enum { STEPS = 256 }; // of elimination that a stub may take: its layers, and last the merging

typedef struct {
  const DrxJunction *junction;
  const DrxElasticity *moduli;
  DrxError *error;
  DrxSolidMesh mesh;
  DrxBrickBasis bases[DRX_BRICK_POINTS];
  // Two nodes after the mesh's stand for the loads on each stub's end, and two more for those on the core.
  int *last_step, *places, *listed_in, *list;
  double wrenches[DRX_MAX_STUBS + 1][DRX_WRENCH][DRX_WRENCH];
  DrxFront fronts[4], *stub_front, *shared_front;
} Solver;

static int MergingStep(int stub) {
  return STEPS * (stub + 1) - 1;
}

static int LoadNode(const Solver *solver, int part) {
  return solver->mesh.node_count + 2 * part;
}

static DrxStatus PlanSteps(Solver *solver, DrxArena *arena) {
  const int count = LoadNode(solver, solver->junction->count + 1);
  int *first_stub;
  DRX_NEW(arena, first_stub, count, solver->error);
  DRX_NEW(arena, solver->last_step, count, solver->error);
  DRX_NEW(arena, solver->places, count, solver->error);
  DRX_NEW(arena, solver->listed_in, count, solver->error);
  DRX_NEW(arena, solver->list, count, solver->error);
  for (int node = 0; node < count; node++) {
    first_stub[node] = solver->listed_in[node] = -1;
    solver->last_step[node] = INT_MAX;
  }
  DRX_FOR_EACH (brick, solver->mesh.bricks, solver->mesh.brick_count)
    DRX_FOR_EACH (node, brick->nodes, DRX_BRICK_NODES) {
      if (first_stub[*node] < 0) first_stub[*node] = brick->stub;
      solver->last_step[*node] =
          first_stub[*node] == brick->stub ? STEPS * brick->stub + brick->layer : MergingStep(brick->stub);
    }
  return DRX_OK;
}

static void Mark(Solver *solver, int step, int count, const int nodes[]) {
  for (int k = 0; k < count; k++) solver->listed_in[nodes[k]] = step;
}

// Replaces a front by one that has its rest, that of other unless it is NULL, and the marked nodes.
static DrxStatus Advance(Solver *solver, int step, DrxFront **front, const DrxFront *other) {
  const DrxFront *before = *front;
  int count = 0, pivots = 0;
  Mark(solver, step, before->count - before->pivots, before->nodes + before->pivots);
  if (other) Mark(solver, step, other->count - other->pivots, other->nodes + other->pivots);
  for (int kept = 0; kept < 2; kept++) {
    pivots = count;
    for (int node = 0; node < LoadNode(solver, solver->junction->count + 1); node++)
      if (solver->listed_in[node] == step && (solver->last_step[node] > step) == kept)
        solver->list[count++] = node;
  }
  *front = &solver->fronts[(before - solver->fronts) ^ 1];
  DRX_TRY(DrxFrontStart(*front, count, pivots, solver->list, solver->places, solver->error));
  DrxFrontAddRest(*front, solver->places, before);
  if (other) DrxFrontAddRest(*front, solver->places, other);
  return DRX_OK;
}

static DrxStatus Eliminate(const Solver *solver, DrxFront *front) {
  if (DrxDenseEliminate(3 * front->count, 3 * front->pivots, front->matrix)) return DRX_OK;
  return DrxFail(solver->error, DRX_BAD_INPUT, "its solid model is singular");
}

// Six springs hold the mesh in a statically determinate way, which loads in equilibrium do not feel.
static void Ground(const double nodes[DRX_BRICK_NODES][3], double spring,
                   double stiffness[DRX_BRICK_VALUES][DRX_BRICK_VALUES]) {
  for (int k = 0; k < DRX_WRENCH; k++) {
    double motion[DRX_BRICK_VALUES];
    for (size_t n = 0; n < DRX_BRICK_NODES; n++) DrxRigidMotion(k, nodes[n], motion + 3 * n);
    for (int i = 0; i < DRX_BRICK_VALUES; i++)
      for (int j = 0; j < DRX_BRICK_VALUES; j++) stiffness[i][j] += spring * motion[i] * motion[j];
  }
}

static void AddLoads(Solver *solver, const DrxBrick *brick, int part, const double nodes[DRX_BRICK_NODES][3],
                     DrxBrickLoads loads) {
  const int rows[2] = {LoadNode(solver, part), LoadNode(solver, part) + 1};
  DrxAddLoadWrenches(nodes, loads, solver->wrenches[part]);
  DrxFrontAdd(solver->stub_front, solver->places, 2, rows, DRX_BRICK_NODES, brick->nodes, (double *)loads);
}

static DrxStatus AddBrick(Solver *solver, const DrxBrick *brick) {
  const DrxJunction *junction = solver->junction;
  double positions[DRX_BRICK_NODES][3], stiffness[DRX_BRICK_VALUES][DRX_BRICK_VALUES];
  const double(*nodes)[3] = (const double(*)[3])positions;
  double volumes[DRX_BRICK_POINTS];
  DrxBrickLoads loads;
  for (int n = 0; n < DRX_BRICK_NODES; n++) DrxCopy(solver->mesh.nodes[brick->nodes[n]], positions[n]);
  if (!DrxBrickStiffness(solver->bases, nodes, &solver->moduli[brick->body], stiffness, volumes))
    return DrxFail(solver->error, DRX_BAD_INPUT, "its solid model folds over");
  if (brick == &solver->mesh.bricks[solver->mesh.brick_count - 1])
    Ground(nodes, solver->moduli[brick->body].young, stiffness);
  DrxFrontAdd(solver->stub_front, solver->places, DRX_BRICK_NODES, brick->nodes, DRX_BRICK_NODES,
              brick->nodes, (double *)stiffness);
  DrxLoadCore(junction->ball, solver->bases, nodes, volumes, loads);
  AddLoads(solver, brick, junction->count, nodes, loads);
  if (brick->layer > 0) return DRX_OK;
  DrxLoadStubEnd(&junction->stubs[brick->stub], solver->mesh.lengths[brick->stub], nodes, loads);
  AddLoads(solver, brick, brick->stub, nodes, loads);
  return DRX_OK;
}

// Takes the bricks from *next on that are in its layer.
static DrxStatus EliminateLayer(Solver *solver, const DrxBrick **next) {
  const DrxBrick *first = *next, *end = solver->mesh.bricks + solver->mesh.brick_count;
  const int step = STEPS * first->stub + first->layer;
  const int own = LoadNode(solver, first->stub), core = LoadNode(solver, solver->junction->count);
  for (; *next < end && (*next)->stub == first->stub && (*next)->layer == first->layer; ++*next)
    Mark(solver, step, DRX_BRICK_NODES, (*next)->nodes);
  Mark(solver, step, 4, (const int[]){own, own + 1, core, core + 1});
  DRX_TRY(Advance(solver, step, &solver->stub_front, NULL));
  for (const DrxBrick *brick = first; brick < *next; brick++) DRX_TRY(AddBrick(solver, brick));
  return Eliminate(solver, solver->stub_front);
}

static DrxStatus EliminateAll(Solver *solver) {
  const DrxBrick *next = solver->mesh.bricks, *end = next + solver->mesh.brick_count;
  solver->stub_front = &solver->fronts[0];
  solver->shared_front = &solver->fronts[2];
  for (int stub = 0; stub < solver->junction->count; stub++) {
    solver->stub_front->count = solver->stub_front->pivots = 0;
    while (next < end && next->stub == stub) DRX_TRY(EliminateLayer(solver, &next));
    DRX_TRY(Advance(solver, MergingStep(stub), &solver->shared_front, solver->stub_front));
    DRX_TRY(Eliminate(solver, solver->shared_front));
  }
  return DRX_OK;
}

// Adds sign times the work of the unit wrenches on one part, in the motions from those on another. The
// wrenches have been inverted.
static void AddWork(const Solver *solver, int a, int b, double sign, int stride, double *block) {
  const int rows = 3 * solver->places[LoadNode(solver, a)], columns = 3 * solver->places[LoadNode(solver, b)];
  double work[DRX_WRENCH * DRX_WRENCH], half[DRX_WRENCH * DRX_WRENCH];
  for (int k = 0; k < DRX_WRENCH * DRX_WRENCH; k++)
    work[k] = -DrxFrontEntry(solver->shared_front, rows + k / DRX_WRENCH, columns + k % DRX_WRENCH);
  DrxDenseMultiply(DRX_WRENCH, (const double *)solver->wrenches[a], false, work, false, half);
  DrxDenseMultiply(DRX_WRENCH, half, false, (const double *)solver->wrenches[b], true, work);
  for (int k = 0; k < DRX_WRENCH * DRX_WRENCH; k++)
    block[k / DRX_WRENCH * stride + k % DRX_WRENCH] += sign * work[k];
}

static DrxStatus Solve(Solver *solver, int refine, DrxArena *arena, double *correction) {
  const int core = solver->junction->count, size = DRX_WRENCH * core;
  DRX_TRY(DrxSolidMeshCreate(solver->junction, refine, arena, &solver->mesh, solver->error));
  DrxBrickGaussBases(solver->bases);
  DRX_TRY(PlanSteps(solver, arena));
  DRX_TRY(EliminateAll(solver));
  for (int part = 0; part <= core; part++)
    if (!DrxDenseInvert(DRX_WRENCH, (double *)solver->wrenches[part])) return DrxFailMemory(solver->error);
  memset(correction, 0, sizeof *correction * size * size);
  for (int a = 0; a < core; a++) {
    for (int b = 0; b < core; b++) {
      double *block = correction + (size_t)DRX_WRENCH * (a * size + b);
      AddWork(solver, a, b, 1, size, block);
      AddWork(solver, a, core, -1, size, block);
      AddWork(solver, core, b, -1, size, block);
      AddWork(solver, core, core, 1, size, block);
    }
    DrxAddStubFlexibility(&solver->junction->stubs[a], &solver->moduli[a], solver->mesh.lengths[a], -1, size,
                          correction + (size_t)DRX_WRENCH * a * (size + 1));
  }
  return DRX_OK;
}

DrxStatus DrxJunctionCorrection(const DrxJunction *junction, const DrxElasticity moduli[], int refine,
                                double *correction, DrxError *error) {
  Solver solver = {.junction = junction, .moduli = moduli, .error = error};
  DrxArena *arena = DrxArenaCreate();
  DRX_NEED(arena, error);
  const DrxStatus status = Solve(&solver, refine, arena, correction);
  DRX_FOR_EACH (front, solver.fronts, 4) DrxFrontDestroy(front);
  DrxArenaDestroy(&arena);
  return status;
}

// The section at z carries the force f and the moment m - z axis x f.
void DrxAddStubFlexibility(const DrxStub *stub, const DrxElasticity *moduli, double length, double factor,
                           int stride, double *block) {
  enum { POINTS = 8 };
  const double *axis = stub->axis;
  double points[POINTS], weights[POINTS];
  double stretch = 0, shear = 0, twist = 0, bending[3] = {0}; // the last times 1, z and z^2
  DrxGaussLegendre(POINTS, points, weights);
  for (int g = 0; g < POINTS; g++) {
    const double z = length * (1 + points[g]) / 2, weight = factor * weights[g] * length / 2;
    const double square = pow(DrxStubRadius(stub, z), 2), area = M_PI * square, inertia = area * square / 4;
    stretch += weight / (moduli->young * area);
    shear += weight / (6.0 / 7 * moduli->shear * area);
    twist += weight / (2 * moduli->shear * inertia);
    for (int power = 0; power < 3; power++)
      bending[power] += weight * pow(z, power) / (moduli->young * inertia);
  }
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) {
      const double along = axis[i] * axis[j], across = (i == j) - along;
      const double cross = i == j ? 0 : (j == (i + 1) % 3 ? -1 : 1) * axis[3 - i - j];
      block[i * stride + j] += stretch * along + (shear + bending[2]) * across;
      block[i * stride + 3 + j] += bending[1] * cross;
      block[(3 + i) * stride + j] -= bending[1] * cross;
      block[(3 + i) * stride + 3 + j] += twist * along + bending[0] * across;
    }
}
