#include "geometry/quadrature.h"

#include <math.h>
#include <string.h>

double DrxLegendre(int degree, double x, double *slope) {
  double before = 0, value = 1;
  for (int n = 1; n <= degree; n++) {
    const double next = ((2 * n - 1) * x * value - (n - 1) * before) / n;
    before = value;
    value = next;
  }
  *slope = degree * (before - x * value) / (1 - x * x);
  return value;
}

enum { NEWTON_STEPS = 6 }; // enough from the cosine guesses, for any count

static void FindGaussRule(int count, double points[], double weights[]) {
  for (int i = 0; i < (count + 1) / 2; i++) {
    double x = 2 * i + 1 == count ? 0 : cos(M_PI * (i + 0.75) / (count + 0.5)), slope = 0;
    for (int step = 0; step < NEWTON_STEPS; step++) {
      const double value = DrxLegendre(count, x, &slope);
      x -= value / slope;
    }
    points[i] = -x;
    points[count - 1 - i] = x;
    weights[i] = weights[count - 1 - i] = 2 / ((1 - x * x) * slope * slope);
  }
}

// Loads and probes ask for the same few rules at every element.
void DrxGaussLegendre(int count, double points[], double weights[]) {
  enum { MOST_KEPT = 16 };
  static _Thread_local double kept[MOST_KEPT + 1][2][MOST_KEPT];
  if (count > MOST_KEPT) {
    FindGaussRule(count, points, weights);
    return;
  }
  if (kept[count][1][0] == 0) FindGaussRule(count, kept[count][0], kept[count][1]);
  memcpy(points, kept[count][0], count * sizeof *points);
  memcpy(weights, kept[count][1], count * sizeof *weights);
}

void DrxLobattoPoints(int count, double points[]) {
  const int degree = count - 1;
  for (int i = 0; i < (count + 1) / 2; i++) {
    double x = 2 * i == degree ? 0 : cos(M_PI * i / degree), slope;
    for (int step = 0; i > 0 && step < NEWTON_STEPS; step++) {
      const double value = DrxLegendre(degree, x, &slope);
      x += (1 - x * x) * slope / (degree * count * value);
    }
    points[i] = -x;
    points[degree - i] = x;
  }
}

void DrxLagrange(int count, const double nodes[], double x, double values[], double slopes[]) {
  for (int i = 0; i < count; i++) {
    double value = 1, slope = 0, divisor = 1;
    for (int j = 0; j < count; j++) {
      if (j == i) continue;
      slope = slope * (x - nodes[j]) + value;
      value *= x - nodes[j];
      divisor *= nodes[i] - nodes[j];
    }
    values[i] = value / divisor;
    if (slopes) slopes[i] = slope / divisor;
  }
}
