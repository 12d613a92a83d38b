// Compressible neo-Hooke: psi = mu/2 (tr C - 3) - mu ln J + lambda/2 (ln J)^2.
#include "materials/lame.h"
#include "materials/point.h"

static inline void Respond(const double parameters[], const DrxKinematics *at, DrxResponse *out) {
  const double mu = DrxLameMu(parameters);
  out->energy = mu * at->trace_minus_log;
  out->inverse_factor = DrxSplat(mu);
  for (int i = 0; i < 6; i++) {
    out->stress[i] = mu * at->relaxed[i];
    for (int j = 0; j <= i; j++) out->moduli[i][j] = DrxSplat(0);
  }
}

DRX_DEFINE_LAW(NeoHooke, Respond, .name = "neo-hooke", .summary = "compressible neo-Hooke",
               .parameter_count = 2, .parameters = {DRX_YOUNG, DRX_POISSON}, .volumetric = DRX_VOLUMETRIC_LOG,
               .bulk = DrxLameLambda)
