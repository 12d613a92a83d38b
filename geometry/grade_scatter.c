// Interpolates scattered factors: their linear trend, plus a moving least-squares fit of the rest.
// The weights ((R - d) / d)^2 are infinite at a point, so the fit takes its value there. They fall to zero
// at the distance R of the first point that is left out, so the fit is continuous.
#include "geometry/grade.h"
#include "geometry/vec3.h"

enum { NEIGHBOURS = 16 };
// Damps the local slope in directions in which the neighbours hardly spread.
static const double RIDGE = 0.01;

// Weighted means and sums of the products of deviations, updated point by point.
typedef struct {
  double weight, centre[3], mean, spread[3][3], trend[3];
} Fit;

static void AddToFit(Fit *fit, const double point[3], double value, double weight) {
  const double share = weight / (fit->weight + weight), gain = fit->weight * share, rise = value - fit->mean;
  double offset[3];
  DrxSubtract(point, fit->centre, offset);
  for (int i = 0; i < 3; i++) DrxAddScaled(gain * offset[i], offset, fit->spread[i]);
  DrxAddScaled(gain * rise, offset, fit->trend);
  DrxAddScaled(share, offset, fit->centre);
  fit->mean += share * rise;
  fit->weight += weight;
}

// Solves the normal equations by Cramer's rule. Along an unused axis the slope is zero.
static void FindSlope(const Fit *fit, double ridge, double slope[3]) {
  const double trace = fit->spread[0][0] + fit->spread[1][1] + fit->spread[2][2];
  double matrix[3][3], cofactors[3];
  for (int i = 0; i < 3; i++) slope[i] = 0;
  if (!(trace > 0)) return;
  for (int i = 0; i < 3; i++) {
    for (int k = 0; k < 3; k++) matrix[i][k] = fit->spread[i][k] / trace;
    matrix[i][i] += matrix[i][i] > 0 ? ridge : 1;
  }
  for (int i = 0; i < 3; i++) {
    DrxCross(matrix[(i + 1) % 3], matrix[(i + 2) % 3], cofactors);
    slope[i] = DrxDot(cofactors, fit->trend) / trace / DrxDot(cofactors, matrix[i]);
  }
}

void DrxScatterFindTrend(DrxGrade *grade) {
  Fit fit = {0};
  grade->range[0] = grade->range[1] = grade->factors[0];
  DRX_FOR_EACH (point, grade->tree.points, grade->tree.count) {
    const double factor = grade->factors[point->id];
    AddToFit(&fit, point->position, factor, 1);
    grade->range[0] = fmin(grade->range[0], factor);
    grade->range[1] = fmax(grade->range[1], factor);
  }
  FindSlope(&fit, 0, grade->slope);
  grade->offset = fit.mean - DrxDot(grade->slope, fit.centre);
}

double DrxScatterFactor(const DrxGrade *grade, const double point[3]) {
  DrxNeighbour neighbours[NEIGHBOURS + 1];
  const int found = DrxPointTreeNearest(&grade->tree, point, NEIGHBOURS + 1, neighbours);
  const double nearest = neighbours[0].distance, farthest = neighbours[found - 1].distance;
  if (nearest <= 1e-12 * farthest) return grade->factors[neighbours[0].point->id];
  const double reach = found > NEIGHBOURS ? farthest : 2 * farthest;
  Fit fit = {0};
  double offset[3], slope[3];
  for (int k = 0; k < found; k++) {
    const DrxTreePoint *given = neighbours[k].point;
    const double root = (reach - neighbours[k].distance) / neighbours[k].distance;
    DrxSubtract(given->position, point, offset);
    if (root > 0)
      AddToFit(&fit, offset, grade->factors[given->id] - DrxDot(grade->slope, offset), root * root);
  }
  // At the centre of a sphere of points no neighbour is nearer than another. The trend takes over there.
  const double trust = fmin(1, (reach - nearest) / (1e-3 * nearest));
  FindSlope(&fit, RIDGE, slope);
  const double factor = trust * (fit.mean - DrxDot(slope, fit.centre)) +
                        (1 - trust) * (grade->offset + DrxDot(grade->slope, point));
  return fmax(grade->range[0], fmin(grade->range[1], factor));
}
