// Calls a user's law, which takes plain doubles, lane by lane.
#include <math.h>

#include "materials/point.h"

static inline bool IsDeformation(const DrxKinematics *at, int lane) {
  const DrxLanes *e = at->invariants, determinant = 1 + 2 * e[0] + 4 * e[1] + 8 * e[2];
  return DRX_LANE(determinant, lane) > 0 && DRX_LANE(at->strain[0], lane) > -0.5 &&
         DRX_LANE(at->inverse[2], lane) > 0;
}

// The dissipated energy follows the user's variables.
static void Advance(const DrxMaterial *material, const DrxUserStrain *strain, const DrxLawHistory *history,
                    int lane, DrxUserResponse *response) {
  const DrxUserLaw *law = material->law->context;
  const int count = law->variable_count;
  double start[DRX_MAX_USER_VARIABLES + 1], end[DRX_MAX_USER_VARIABLES + 1];
  for (int k = 0; k <= count; k++) start[k] = end[k] = history ? DRX_LANE(history->start[k], lane) : 0;
  DrxUserHistory own = {history ? history->dt : 0, start, end, 0};
  law->advance(material->parameters, strain, &own, response);
  for (int k = 0; k <= count && history; k++)
    DRX_LANE(history->end[k], lane) = k < count ? end[k] : start[k] + own.dissipated;
}

void DRX_PER_ISA(DrxUserLawRespond)(const DrxMaterial *material, const DrxKinematics *at,
                                    const DrxLawHistory *history, DrxResponse *out) {
  const DrxUserLaw *law = material->law->context;
  *out = (DrxResponse){0};
  for (int lane = 0; lane < DRX_LANES; lane++) {
    DrxUserStrain strain = {.log_volume = DRX_LANE(at->log_volume, lane)};
    for (int i = 0; i < 6; i++) {
      strain.strain[i] = DRX_LANE(at->strain[i], lane);
      strain.inverse[i] = DRX_LANE(at->inverse[i], lane);
      strain.relaxed[i] = DRX_LANE(at->relaxed[i], lane);
    }
    DrxUserResponse response = {0};
    if (!IsDeformation(at, lane))
      response.energy = NAN;
    else if (material->law->variable_count)
      Advance(material, &strain, history, lane, &response);
    else
      law->respond(material->parameters, &strain, &response);
    DRX_LANE(out->energy, lane) = response.energy;
    for (int i = 0; i < 6; i++) {
      DRX_LANE(out->stress[i], lane) = response.stress[i];
      for (int j = 0; j <= i; j++) DRX_LANE(out->moduli[i][j], lane) = response.moduli[i][j];
    }
  }
  if (history) out->dissipated = history->end[law->variable_count];
}
