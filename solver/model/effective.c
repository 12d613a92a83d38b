#include "solver/model/effective.h"

#include <math.h>
#include <string.h>

#include "elements/dense.h"

enum { N = DRX_MEAN_STRAINS };

// The inverse of the energy of a unit stress, twice.
static double Modulus(const DrxEffective *effective, const double stress[N]) {
  double flexibility = 0;
  for (int k = 0; k < N * N; k++)
    flexibility += stress[k / N] * effective->compliance[k / N][k % N] * stress[k % N];
  return flexibility * effective->least < 1 ? 1 / flexibility : 0;
}

double DrxEffectiveYoung(const DrxEffective *effective, const double direction[3]) {
  double stress[N];
  for (int k = 0; k < N; k++)
    stress[k] = direction[DrxMeanStrainAxes[k][0]] * direction[DrxMeanStrainAxes[k][1]];
  return Modulus(effective, stress);
}

// A strain that takes no energy gets a tiny modulus, so that the stresses which leave it alone keep theirs.
bool DrxEffectiveComplete(DrxEffective *effective) {
  double vectors[N][N], values[N];
  memcpy(vectors, effective->stiffness, sizeof vectors);
  if (!DrxDenseEigen(N, (double *)vectors, values)) return false;
  const double floor = fmax(1e-11 * values[N - 1], 1e-300);
  effective->least = 100 * floor;
  for (int k = 0; k < N * N; k++) {
    effective->compliance[k / N][k % N] = 0;
    for (int mode = 0; mode < N; mode++)
      effective->compliance[k / N][k % N] +=
          vectors[mode][k / N] * vectors[mode][k % N] / fmax(values[mode], floor);
  }
  for (int i = 0; i < 3; i++) {
    double normal[N] = {0}, shear[N] = {0};
    normal[i] = shear[3 + i] = 1;
    effective->young[i] = Modulus(effective, normal);
    effective->shear[i] = Modulus(effective, shear);
  }
  for (int i = 0; i < 3; i++) {
    const int along = (i + 1) % 3, across = (i + 2) % 3;
    effective->poisson[i] = effective->young[along] > 0
                                ? -effective->compliance[along][across] * effective->young[along] + 0
                                : NAN;
  }
  effective->bulk = Modulus(effective, (const double[N]){1, 1, 1});
  return true;
}
