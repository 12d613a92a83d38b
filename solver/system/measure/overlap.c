// A solid joint acts about as if each strut were rigid up to a third of a radius short of its mean crease. By
// Castigliano's theorem the flexibility falls by the share of the energy that lies there. Other sections
// count as circles of their area.
#include "solver/system/measure/overlap.h"

#include "geometry/perpendicular.h"
#include "geometry/quadrature.h"
#include "solver/model/node_ends.h"

enum { ENERGY, VOLUME, NOT_ROUND, SUMS };

// Returns the place of an end among the stubs, or -1.
static int Gather(const DrxModel *model, const DrxNodeEnds *ends, int wanted, DrxJunction *junction) {
  const int node = DrxNodeMaster(model, model->beams[wanted / 2].node[wanted % 2]);
  int place = -1;
  junction->count = 0;
  junction->ball = 0;
  for (int end = ends->first[node]; end >= 0 && junction->count < DRX_MAX_STUBS; end = ends->next[end]) {
    if (end == wanted) place = junction->count;
    DrxStub *stub = &junction->stubs[junction->count++];
    DrxCopy(ends->tangents[end], stub->axis);
    stub->radius = sqrt(DrxSectionArea(&model->sections[model->beams[end / 2].section[end % 2]]) / M_PI);
    stub->slope = 0;
  }
  return place;
}

static double MeanCrease(const DrxJunction *junction, int stub) {
  enum { SIDES = 7 };
  double axes[2][3], sum = 0;
  DrxProjectUp(junction->stubs[stub].axis, NULL, axes[0]);
  DrxCross(junction->stubs[stub].axis, axes[0], axes[1]);
  for (int k = 0; k < SIDES; k++) {
    sum += DrxJunctionCrease(junction, stub, axes[0]);
    for (int i = 0; i < 3; i++) {
      const double turned = cos(2 * M_PI / SIDES) * axes[0][i] + sin(2 * M_PI / SIDES) * axes[1][i];
      axes[1][i] = cos(2 * M_PI / SIDES) * axes[1][i] - sin(2 * M_PI / SIDES) * axes[0][i];
      axes[0][i] = turned;
    }
  }
  return sum / SIDES;
}

// Per length, at a fraction of the beam; zero where another rank has that place.
static double EnergyAt(const DrxSystem *system, int p, double fraction) {
  const DrxPiece *piece = &system->partition.pieces[p];
  double eta, shares[DRX_MAX_ELEMENT_POINTS], energy = 0;
  int element;
  DrxMeshLocate(piece->mesh, fraction, &element, &eta);
  if (element < piece->first || element >= piece->first + piece->count) return 0;
  const DrxBatch *batch = DrxChainsFind(&system->chains, p, element)->batch;
  DrxElementState state;
  DrxSystemElementState(system, p, element, &state);
  DrxLagrange(batch->gauss_count, batch->gauss_points, eta, shares, NULL);
  for (int g = 0; g < batch->gauss_count; g++) energy += shares[g] * state.gauss[g].energy;
  return energy;
}

static void AddEnd(const DrxSystem *system, const DrxNodeEnds *ends, int p, int side, double sums[SUMS]) {
  const DrxPiece *piece = &system->partition.pieces[p];
  const DrxSection *section = &piece->mesh->section[side];
  const double length = ends->lengths[piece->beam];
  DrxJunction junction;
  const int stub = Gather(system->model, ends, 2 * piece->beam + side, &junction);
  if (stub < 0 || junction.count < 2) return;
  const double crease = fmin(MeanCrease(&junction, stub), length / 2);
  const double rigid = crease - junction.stubs[stub].radius / 3;
  if (rigid > 0) sums[ENERGY] += rigid * EnergyAt(system, p, fabs(side - rigid / length / 2));
  if (!DrxPieceHasEnd(piece, side) || rigid <= 0) return;
  sums[VOLUME] += 2.0 / 3 * crease * DrxSectionArea(section);
  sums[NOT_ROUND] += !DrxSectionIsDisc(section);
}

PetscErrorCode DrxMeasureOverlap(const DrxSystem *system, double energy, DrxOverlap *overlap) {
  DrxArena *arena = DrxArenaCreate();
  DrxError error = {0};
  DrxNodeEnds ends;
  double sums[SUMS] = {0};
  PetscFunctionBeginUser;
  if ((arena ? DrxNodeEndsCreate(system->model, arena, &ends, &error) : DrxFailMemory(&error)) == DRX_OK)
    for (int k = 0; k < 2 * system->partition.piece_count; k++) AddEnd(system, &ends, k / 2, k % 2, sums);
  DrxArenaDestroy(&arena);
  PetscCall(DrxAgree(system->comm, &error));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPI_DOUBLE, MPI_SUM, system->comm));
  *overlap = (DrxOverlap){energy > 0 ? fmin(sums[ENERGY] / energy, 0.9) : 0,
                          sums[VOLUME] / system->size.initial_volume, sums[NOT_ROUND] == 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
