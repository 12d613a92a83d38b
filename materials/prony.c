#include "materials/prony.h"

#include "materials/lanes.h"

DrxLawFunction DRX_EACH_ISA(, DrxPronyRespond);

DrxPronyStep DrxPronyStepOf(double tau, double dt) {
  const double x = dt / tau, lost = -expm1(-x);
  const double of_end = x < 1e-4 ? x * (1.0 / 2 - x * (1.0 / 6 - x / 24)) : 1 - lost / x;
  return (DrxPronyStep){1 - lost, lost - of_end, of_end};
}

static int VariableCount(const DrxMaterial *material) {
  return DRX_PRONY_ROW * (DrxPronyOf(material)->count + 2);
}

// The chord misses S0 by S0'' dt^2 / 12 in the mean, of which q takes up dt / tau. A term that is faster than
// the step lags by tau times the error of the rate at its end.
static DrxLawRates Rates(const DrxMaterial *material, double dt) {
  const DrxProny *series = DrxPronyOf(material);
  DrxLawRates rates = {.bulk_share = 1};
  for (int i = 0; i < series->count; i++) {
    const double g = series->terms[i][0], tau = series->terms[i][1];
    rates.bulk_share -= g * DrxPronyStepOf(tau, dt).of_end;
    rates.lag += g * fmin(dt * dt / (6 * tau), tau);
  }
  rates.lag /= rates.bulk_share;
  return rates;
}

void DrxPronyAttach(DrxProny *series, DrxMaterial *material) {
  DrxLawFunction *const respond[DRX_ISA_COUNT] = {DRX_EACH_ISA(, DrxPronyRespond)};
  series->instant = *material;
  series->law = *material->law;
  memcpy((void *)series->law.respond, (const void *)respond, sizeof respond);
  series->law.context = series;
  series->law.variable_count = VariableCount;
  series->law.rates = Rates;
  material->law = &series->law;
}

const DrxProny *DrxPronyOf(const DrxMaterial *material) {
  return material->law->rates == Rates ? material->law->context : NULL;
}
