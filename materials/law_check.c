#include "materials/law_check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "materials/point.h"

enum { STATES = 60 };
static const double tolerance = 1e-7, step = 2e-5;
static const char *const components[6] = {"11", "22", "33", "12", "13", "23"};

typedef struct {
  double error, given, differenced;
  int row, column;
} Mismatch;

DrxMaterial DrxLawTypicalMaterial(const DrxLaw *law) {
  DrxMaterial material = {.law = law};
  for (int k = 0; k < law->parameter_count; k++) material.parameters[k] = law->parameters[k].typical;
  return material;
}

// Central differences of fourth order: slope's stress and moduli are those of the energy and the stress.
// What a step dissipates counts to its energy.
static bool Difference(const DrxMaterial *material, const DrxLawHistory *history, const double strain[6],
                       DrxMaterialPoint *slope) {
  static const double offsets[4] = {-2, -1, 1, 2}, weights[4] = {1.0 / 12, -8.0 / 12, 8.0 / 12, -1.0 / 12};
  *slope = (DrxMaterialPoint){0};
  for (int j = 0; j < 6; j++)
    for (int k = 0; k < 4; k++) {
      double moved[6];
      DrxMaterialPoint point;
      memcpy(moved, strain, sizeof moved);
      moved[j] += offsets[k] * step;
      if (!DrxMaterialStep(material, history, moved, &point)) return false;
      slope->stress[j] += weights[k] / step * (point.energy + point.dissipated);
      for (int i = 0; i < 6; i++) slope->moduli[i][j] += weights[k] / step * point.stress[i];
    }
  return true;
}

static void Compare(int rows, const double (*given)[6], const double (*differenced)[6], Mismatch *worst) {
  double scale = 0;
  for (int k = 0; k < 6 * rows; k++) scale = fmax(scale, fabs(differenced[k / 6][k % 6]));
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < 6; j++) {
      const double ratio = fabs(given[i][j] - differenced[i][j]) / scale;
      const double error = isnan(ratio) ? INFINITY : ratio;
      if (error > worst->error) *worst = (Mismatch){error, given[i][j], differenced[i][j], i, j};
    }
}

DrxStatus DrxLawCheckDerivatives(const DrxMaterial *material, DrxLawErrors *errors, DrxError *error) {
  const char *name = material->law->name;
  unsigned short seed[3] = {1, 2, 3};
  Mismatch stress = {0}, moduli = {0};
  double start[DRX_MAX_LAW_VARIABLES] = {0}, end[DRX_MAX_LAW_VARIABLES] = {0};
  const DrxLawHistory steps = {.dt = 1, .start = start, .end = end, .converged = true};
  const DrxLawHistory *history = DrxMaterialVariableCount(material) ? &steps : NULL;
  const bool has_potential =
      !history || DrxMaterialOnset(material) > 0; // a user's rule of integration need not
  int states = 0;
  for (int state = 0; state < STATES; state++) {
    double strain[6];
    DrxMaterialPoint point, slope;
    for (int i = 0; i < 6; i++) strain[i] = 0.3 * (state + 1) / STATES * (2 * erand48(seed) - 1);
    if (!Difference(material, history, strain, &slope) || !DrxMaterialStep(material, history, strain, &point))
      continue;
    if (history) memcpy(start, end, sizeof start);
    if (has_potential) Compare(1, &point.stress, &slope.stress, &stress);
    Compare(6, point.moduli, slope.moduli, &moduli);
    states++;
  }
  *errors = (DrxLawErrors){stress.error, moduli.error, states};
  if (states == 0)
    return DrxFail(error, DRX_BAD_INPUT, "law %s: the energy is not finite at any strain tried", name);
  if (stress.error > tolerance)
    return DrxFail(error, DRX_BAD_INPUT,
                   "law %s: stress[%d] (%s) is %.9g, but differences of the energy give %.9g", name,
                   stress.column, components[stress.column], stress.given, stress.differenced);
  if (moduli.error > tolerance)
    return DrxFail(error, DRX_BAD_INPUT,
                   "law %s: moduli[%d][%d] (%s, %s) is %.9g, but differences of the stress give %.9g", name,
                   moduli.row, moduli.column, components[moduli.row], components[moduli.column], moduli.given,
                   moduli.differenced);
  return DRX_OK;
}
