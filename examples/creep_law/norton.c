// A law of one's own with a history: a metal that creeps at a rate (q / stress)^exponent under a von Mises
// stress q. Strains are small, and the step is backward Euler's (Simo and Hughes 1998, section 3.7).
//
//   cc -O2 -shared -fPIC $(pkg-config --cflags directrix) norton.c -o norton.so -lm
//   directrix hanger.yaml -load_law norton.so
#include <directrix_law.h>
#include <math.h>

enum { YOUNG, POISSON, STRESS, EXPONENT, PARAMETERS };

// Solves q + 3 mu dt (q / stress)^exponent = trial by Newton's method from above. *slope gets dq / d trial.
static double Relax(const double p[], double stiffness, double trial, double *slope) {
  double q = stiffness > 0 ? fmin(trial, p[STRESS] * pow(trial / stiffness, 1 / p[EXPONENT])) : trial;
  for (int k = 0; k < 50; k++) {
    const double secant = stiffness / p[STRESS] * pow(q / p[STRESS], p[EXPONENT] - 1);
    *slope = 1 / (1 + p[EXPONENT] * secant);
    const double step = *slope * (q + secant * q - trial);
    q -= step;
    if (step <= 1e-15 * q) break;
  }
  return q;
}

// The variables are the creep strain, with engineering shear.
static void Advance(const double p[], const DrxUserStrain *at, DrxUserHistory *history,
                    DrxUserResponse *out) {
  const double mu = p[YOUNG] / (2 + 2 * p[POISSON]), bulk = p[YOUNG] / (3 - 6 * p[POISSON]);
  const double trace = at->strain[0] + at->strain[1] + at->strain[2];
  double deviator[6], square = 0, slope;
  for (int i = 0; i < 6; i++) {
    const double elastic = at->strain[i] - history->start[i];
    deviator[i] = i < 3 ? 2 * mu * (elastic - trace / 3) : mu * elastic;
    square += (i < 3 ? 1.5 : 3) * deviator[i] * deviator[i];
  }
  const double trial = sqrt(square), q = Relax(p, 3 * mu * history->dt, trial, &slope);
  const double share = trial > 0 ? q / trial : 1,
               softening = trial > 0 ? 3 * mu * (share - slope) / square : 0;
  out->energy = q * q / (6 * mu) + bulk / 2 * trace * trace;
  history->dissipated = q * (trial - q) / (3 * mu);
  for (int i = 0; i < 6; i++) {
    history->end[i] += (1 - share) * deviator[i] / (i < 3 ? 2 * mu : mu);
    out->stress[i] = share * deviator[i] + (i < 3 ? bulk * trace : 0);
    for (int j = 0; j <= i; j++)
      out->moduli[i][j] = (i < 3 ? bulk - 2 * mu * share / 3 : 0) - softening * deviator[i] * deviator[j];
    out->moduli[i][i] += (i < 3 ? 2 : 1) * mu * share;
  }
}

const DrxUserLaw DrxUserLawDefinition = {
    .version = DRX_USER_LAW_VERSION,
    .name = "norton",
    .summary = "creep by a power of the stress",
    .parameter_count = PARAMETERS,
    .parameters = {{"E", "Young's modulus", 0, INFINITY, 2e5},
                   {"nu", "Poisson's ratio", -1, 0.5, 0.3},
                   {"stress", "that of a unit rate of creep", 0, INFINITY, 5e3},
                   {"exponent", "of the stress", 1, INFINITY, 4}},
    .variable_count = 6,
    .advance = Advance,
    .depends_on_time = 1,
};
