// Viscoelasticity on any hyperelastic law, whose stress S0 is the instant one (Fung 1993, section 7.6):
//
//   S = S0 - sum g_i q_i,    tau_i dq_i/dt = S0 - q_i.
#pragma once

#include "materials/lanes.h"
#include "materials/law.h"

enum { DRX_MAX_PRONY_TERMS = 32 };
// A point's variables are rows of seven: S0 and S0:E - W0 of the last step, then each q_i of those, and last
// the strain of that step with the dissipated energy.
enum { DRX_PRONY_ROW = 7 };

typedef struct {
  int count;
  double terms[DRX_MAX_PRONY_TERMS][2]; // g, tau
  DrxMaterial instant;
  DrxLaw law;
} DrxProny;

// Makes an elastic material relax by the series' terms. The series must outlive it.
void DrxPronyAttach(DrxProny *series, DrxMaterial *material);
// NULL for any other material.
const DrxProny *DrxPronyOf(const DrxMaterial *material);

// q_end = kept q_start + of_start S0_start + of_end S0_end, which is exact where S0 is linear in time.
typedef struct {
  double kept, of_start, of_end;
} DrxPronyStep;
DrxPronyStep DrxPronyStepOf(double tau, double dt);

// Takes the step for all rows after the first, which the caller has filled. relaxed gets sum g_i q_i. The
// energy sum g_i (dq_i:E - dr_i) is dissipated, with the mean strain of the step. Returns the share of the
// instant moduli.
static inline double DrxPronyAdvance(const DrxProny *series, double dt, const DrxLanes strain[6],
                                     const DrxLanes *start, DrxLanes *end, DrxLanes relaxed[DRX_PRONY_ROW]) {
  const int last = DRX_PRONY_ROW * (series->count + 1);
  DrxLanes change[DRX_PRONY_ROW] = {0};
  double share = 1;
  memset(relaxed, 0, sizeof change);
  for (int k = 0; k < series->count; k++) {
    const DrxPronyStep step = DrxPronyStepOf(series->terms[k][1], dt);
    for (int i = 0, q = DRX_PRONY_ROW * (k + 1); i < DRX_PRONY_ROW; i++, q++) {
      end[q] = step.kept * start[q] + step.of_start * start[i] + step.of_end * end[i];
      relaxed[i] += series->terms[k][0] * end[q];
      change[i] += series->terms[k][0] * (end[q] - start[q]);
    }
    share -= series->terms[k][0] * step.of_end;
  }
  end[last + 6] = start[last + 6] - change[6];
  for (int i = 0; i < 6; i++) {
    end[last + i] = strain[i];
    end[last + 6] += change[i] * (start[last + i] + strain[i]) / 2;
  }
  return share;
}

static inline DrxLanes DrxPronyDissipated(const DrxProny *series, const DrxLanes *variables) {
  return variables[DRX_PRONY_ROW * (series->count + 2) - 1];
}
