// St Venant-Kirchhoff: psi = lambda/2 (tr E)^2 + mu E:E.
#include "materials/lame.h"
#include "materials/point.h"

static inline void Respond(const double parameters[], const DrxKinematics *at, DrxResponse *out) {
  const double mu = DrxLameMu(parameters), lambda = DrxLameLambda(parameters);
  out->energy = out->inverse_factor = DrxSplat(0);
  for (int i = 0; i < 6; i++) {
    out->stress[i] = i < 3 ? lambda * at->invariants[0] + 2 * mu * at->strain[i] : mu * at->strain[i];
    out->energy += 0.5 * out->stress[i] * at->strain[i];
    for (int j = 0; j < i; j++) out->moduli[i][j] = DrxSplat(i < 3 ? lambda : 0);
    out->moduli[i][i] = DrxSplat(i < 3 ? lambda + 2 * mu : mu);
  }
}

DRX_DEFINE_LAW(Svk, Respond, .name = "svk", .summary = "St Venant-Kirchhoff, for small strains",
               .parameter_count = 2, .parameters = {DRX_YOUNG, DRX_POISSON}, .strain_limit = 0.1)
