#include "solver/system/measure/fatigue.h"

#include "solver/system/measure/stress_screen.h"

enum { FIRST_T, LAST_T, STATES };

static double *ValuesOf(const DrxSystem *system, int piece, int element) {
  const DrxPiece *own = &system->partition.pieces[piece];
  return system->cycles + DRX_CYCLE_WIDTH * (system->first_cycle[piece] +
                                             (size_t)(element - own->first) * DrxMeshGaussCount(own->mesh));
}

static double *Kept(double *values, int g, int which) {
  return values + DRX_CYCLE_WIDTH * (size_t)g + STATES + DRX_CYCLE_STATE * (size_t)which;
}

static void Keep(const DrxElementState *state, int which, double *values) {
  for (int g = 0; g < DrxMeshGaussCount(state->mesh); g++) {
    memcpy(Kept(values, g, which), state->gauss[g].strain, sizeof state->gauss[g].strain);
    memcpy(Kept(values, g, which) + DRX_STRAINS, state->gauss[g].enhanced, sizeof state->gauss[g].enhanced);
  }
}

// The square of about the largest change of strain on the outline.
static double Distance(const double half[2], const double *from, const double *to) {
  const double thinnest = fmin(half[0], half[1]);
  const double levers[DRX_FIRST_SECTION_STRAIN] = {1,   half[0], half[1],      0,           0, 0, 0.5,
                                                   0.5, 0,       thinnest / 2, thinnest / 2};
  double square = 0;
  for (int k = 0; k < DRX_FIRST_SECTION_STRAIN; k++) square += pow(levers[k] * (to[k] - from[k]), 2);
  return square;
}

static void Widen(const DrxElementState *state, double *values) {
  double half[2], kept = 0, from[2] = {0};
  DrxSectionHalfSizes(state->mesh->section, half);
  for (int g = 0; g < DrxMeshGaussCount(state->mesh); g++) {
    kept = fmax(kept, Distance(half, Kept(values, g, 0), Kept(values, g, 1)));
    for (int k = 0; k < 2; k++)
      from[k] = fmax(from[k], Distance(half, Kept(values, g, k), state->gauss[g].strain));
  }
  if (fmax(from[0], from[1]) > kept) Keep(state, from[0] >= from[1], values);
}

void DrxFatigueUpdate(DrxSystem *system, double t) {
  const double *span = system->model->output.fatigue, near = DrxTimeTolerance(t);
  if (!system->cycles || t > span[1] + near) return;
  const bool starts = t <= span[0] + near;
  for (int p = 0; p < system->partition.piece_count; p++) {
    const DrxPiece *piece = &system->partition.pieces[p];
    for (int element = piece->first; element < piece->first + piece->count; element++) {
      double *values = ValuesOf(system, p, element);
      DrxElementState state;
      DrxSystemMechanicalState(system, p, element, &state);
      for (int k = 0; k < 2 && starts; k++) Keep(&state, k, values);
      Widen(&state, values);
      for (int g = 0; g < DrxMeshGaussCount(piece->mesh); g++, values += DRX_CYCLE_WIDTH) {
        if (starts) values[FIRST_T] = t;
        values[LAST_T] = t;
      }
    }
  }
}

bool DrxFatigueIsWhole(const DrxSystem *system, double t) {
  const double *span = system->model->output.fatigue, near = 1e-4 * (span[1] - span[0]);
  if (!system->cycles || system->partition.piece_count == 0 || t <= span[0] + DrxTimeTolerance(t))
    return true;
  return fabs(system->cycles[FIRST_T] - span[0]) <= near &&
         fabs(system->cycles[LAST_T] - fmin(t, span[1])) <= near;
}

DrxStatus DrxFatigueOfPiece(const DrxSystem *system, DrxRecovery *recovery, int piece, DrxStrainCycle *cycle,
                            DrxError *error) {
  const DrxPiece *own = &system->partition.pieces[piece];
  for (int element = own->first; element < own->first + own->count && system->cycles; element++) {
    DrxElementState states[2];
    for (int k = 0; k < 2; k++) {
      DrxSystemMechanicalState(system, piece, element, &states[k]);
      states[k].responses = NULL;
      states[k].wall = (DrxWallLoads){0};
      for (int g = 0; g < DrxMeshGaussCount(own->mesh); g++) {
        const double *kept = Kept(ValuesOf(system, piece, element), g, k);
        states[k].gauss[g] = (DrxGaussState){0};
        memcpy(states[k].gauss[g].strain, kept, DRX_STRAINS * sizeof *kept);
        memcpy(states[k].gauss[g].enhanced, kept + DRX_STRAINS, DRX_MAX_ENHANCED * sizeof *kept);
      }
    }
    for (int k = 0; k < DRX_STATIONS; k++)
      DRX_TRY(DrxRecoverCycle(recovery, states, DrxStationEta(k), cycle, error));
  }
  return DRX_OK;
}
