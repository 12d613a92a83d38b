// The loads P border the stiffness K as further unknowns, so eliminating the mesh leaves -P^T K^-1 P. The
// mesh is dissected (George 1973): between stubs, and then between their wedges.
#include "elements/solid/flexibility.h"

#include <limits.h>
#include <string.h>

#include "elements/dense.h"
#include "elements/solid/front.h"
#include "geometry/quadrature.h"
#include "geometry/vec3.h"

enum { MOST_DEPTH = 24, LEAF_WEDGES = 2 };

// Bricks first <= b < last.
typedef struct {
  int first, last;
} Range;

typedef struct {
  const DrxJunction *junction;
  const DrxElasticity *moduli;
  DrxError *error;
  DrxSolidMesh mesh;
  DrxBrickBasis bases[DRX_BRICK_POINTS];
  // Two nodes after the mesh's stand for the loads on each stub's end, and two more for those on the core.
  Range *users; // of each node
  int *places, *list;
  bool *is_listed;
  double wrenches[DRX_MAX_STUBS + 1][DRX_WRENCH][DRX_WRENCH];
  DrxFront fronts[MOST_DEPTH][2];
} Solver;

static int LoadNode(const Solver *solver, int part) {
  return solver->mesh.node_count + 2 * part;
}

static DrxStatus FindUsers(Solver *solver, DrxArena *arena) {
  const int count = LoadNode(solver, solver->junction->count + 1);
  DRX_NEW(arena, solver->users, count, solver->error);
  DRX_NEW(arena, solver->places, count, solver->error);
  DRX_NEW(arena, solver->is_listed, count, solver->error);
  DRX_NEW(arena, solver->list, count, solver->error);
  for (int node = solver->mesh.node_count; node < count; node++) solver->users[node].last = INT_MAX;
  for (int b = 0; b < solver->mesh.brick_count; b++)
    DRX_FOR_EACH (node, solver->mesh.bricks[b].nodes, DRX_BRICK_NODES) {
      Range *users = &solver->users[*node];
      *users = (Range){users->last ? users->first : b, b + 1};
    }
  return DRX_OK;
}

static void Mark(Solver *solver, int count, const int nodes[]) {
  for (int k = 0; k < count; k++) solver->is_listed[nodes[k]] = true;
}

// Of the marked nodes, in their order. Those that no brick outside the range uses come first, as pivots.
static DrxStatus StartFront(Solver *solver, Range range, DrxFront *front) {
  const int nodes = LoadNode(solver, solver->junction->count + 1);
  int count = 0, pivots = 0;
  for (int kept = 0; kept < 2; kept++) {
    pivots = count;
    for (int node = 0; node < nodes; node++) {
      const Range users = solver->users[node];
      if (solver->is_listed[node] && (users.first < range.first || users.last > range.last) == kept)
        solver->list[count++] = node;
    }
  }
  memset(solver->is_listed, 0, nodes * sizeof *solver->is_listed);
  return DrxFrontStart(front, count, pivots, solver->list, solver->places, solver->error);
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

static void AddLoads(Solver *solver, DrxFront *front, const DrxBrick *brick, int part,
                     const double nodes[DRX_BRICK_NODES][3], DrxBrickLoads loads) {
  const int rows[2] = {LoadNode(solver, part), LoadNode(solver, part) + 1};
  DrxAddLoadWrenches(nodes, loads, solver->wrenches[part]);
  DrxFrontAdd(front, solver->places, 2, rows, DRX_BRICK_NODES, brick->nodes, (double *)loads);
}

static DrxStatus AddBrick(Solver *solver, const DrxBrick *brick, DrxFront *front) {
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
  DrxFrontAdd(front, solver->places, DRX_BRICK_NODES, brick->nodes, DRX_BRICK_NODES, brick->nodes,
              (double *)stiffness);
  DrxLoadCore(junction->ball, solver->bases, nodes, volumes, loads);
  AddLoads(solver, front, brick, junction->count, nodes, loads);
  if (!brick->at_end) return DRX_OK;
  DrxLoadStubEnd(&junction->stubs[brick->stub], solver->mesh.lengths[brick->stub], nodes, loads);
  AddLoads(solver, front, brick, brick->stub, nodes, loads);
  return DRX_OK;
}

static DrxStatus Assemble(Solver *solver, Range range, DrxFront *front) {
  const DrxBrick *bricks = solver->mesh.bricks + range.first;
  const int own = LoadNode(solver, bricks->stub), core = LoadNode(solver, solver->junction->count);
  DRX_FOR_EACH (brick, bricks, range.last - range.first) Mark(solver, DRX_BRICK_NODES, brick->nodes);
  Mark(solver, 4, (const int[]){own, own + 1, core, core + 1});
  DRX_TRY(StartFront(solver, range, front));
  DRX_FOR_EACH (brick, bricks, range.last - range.first) DRX_TRY(AddBrick(solver, brick, front));
  return DRX_OK;
}

// The first brick of the second half, or zero for a range that is small enough.
static int Split(const DrxBrick *bricks, Range range) {
  const DrxBrick *first = &bricks[range.first], *last = &bricks[range.last - 1];
  const bool one_stub = first->stub == last->stub;
  const int middle = one_stub ? (first->wedge + last->wedge + 1) / 2 : (first->stub + last->stub + 1) / 2;
  if (one_stub && last->wedge - first->wedge < LEAF_WEDGES) return 0;
  while ((one_stub ? first->wedge : first->stub) < middle) first++;
  return (int)(first - bricks);
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the stubs and their wedges
static DrxStatus Eliminate(Solver *solver, Range range, int depth, DrxFront *front) {
  const int middle = Split(solver->mesh.bricks, range);
  DrxFront *halves = solver->fronts[depth + 1];
  if (middle == 0) {
    DRX_TRY(Assemble(solver, range, front));
  } else {
    DRX_TRY(Eliminate(solver, (Range){range.first, middle}, depth + 1, &halves[0]));
    DRX_TRY(Eliminate(solver, (Range){middle, range.last}, depth + 1, &halves[1]));
    DRX_FOR_EACH (half, halves, 2) Mark(solver, half->count - half->pivots, half->nodes + half->pivots);
    DRX_TRY(StartFront(solver, range, front));
    DRX_FOR_EACH (half, halves, 2) DrxFrontAddRest(front, solver->places, half);
  }
  if (DrxDenseEliminate(3 * front->count, 3 * front->pivots, front->matrix)) return DRX_OK;
  return DrxFail(solver->error, DRX_BAD_INPUT, "its solid model is singular");
}

// Adds sign times the work of the unit wrenches on one part, in the motions from those on another. The
// wrenches have been inverted.
static void AddWork(const Solver *solver, int a, int b, double sign, int stride, double *block) {
  const int rows = 3 * solver->places[LoadNode(solver, a)], columns = 3 * solver->places[LoadNode(solver, b)];
  double work[DRX_WRENCH * DRX_WRENCH], half[DRX_WRENCH * DRX_WRENCH];
  for (int k = 0; k < DRX_WRENCH * DRX_WRENCH; k++)
    work[k] = -DrxFrontEntry(solver->fronts[0], rows + k / DRX_WRENCH, columns + k % DRX_WRENCH);
  DrxDenseMultiply(DRX_WRENCH, (const double *)solver->wrenches[a], false, work, false, half);
  DrxDenseMultiply(DRX_WRENCH, half, false, (const double *)solver->wrenches[b], true, work);
  for (int k = 0; k < DRX_WRENCH * DRX_WRENCH; k++)
    block[k / DRX_WRENCH * stride + k % DRX_WRENCH] += sign * work[k];
}

static DrxStatus Solve(Solver *solver, int refine, DrxArena *arena, double *correction) {
  const int core = solver->junction->count, size = DRX_WRENCH * core;
  DRX_TRY(DrxSolidMeshCreate(solver->junction, refine, arena, &solver->mesh, solver->error));
  DrxBrickGaussBases(solver->bases);
  DRX_TRY(FindUsers(solver, arena));
  DRX_TRY(Eliminate(solver, (Range){0, solver->mesh.brick_count}, 0, solver->fronts[0]));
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
  for (int k = 0; k < 2 * MOST_DEPTH; k++) DrxFrontDestroy(&solver.fronts[k / 2][k % 2]);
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
