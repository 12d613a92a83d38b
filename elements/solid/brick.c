#include "elements/solid/brick.h"

#include "elements/dense.h"
#include "geometry/vec3.h"

const signed char DrxBrickPlaces[DRX_BRICK_NODES][3] = {
    {-1, -1, -1}, {0, -1, -1}, {1, -1, -1}, {-1, 0, -1}, {1, 0, -1}, {-1, 1, -1}, {0, 1, -1},
    {1, 1, -1},   {-1, -1, 0}, {1, -1, 0},  {-1, 1, 0},  {1, 1, 0},  {-1, -1, 1}, {0, -1, 1},
    {1, -1, 1},   {-1, 0, 1},  {1, 0, 1},   {-1, 1, 1},  {0, 1, 1},  {1, 1, 1}};

// A product of (1 + p x) / 2 for each coordinate x in which the node lies at p = +-1, and of 1 - x^2 where it
// lies at zero. A corner has the further factor p.x - 2.
void DrxBrickBasisAt(const double place[3], DrxBrickBasis *basis) {
  for (int n = 0; n < DRX_BRICK_NODES; n++) {
    const signed char *p = DrxBrickPlaces[n];
    const bool corner = p[0] && p[1] && p[2];
    const double further = corner ? p[0] * place[0] + p[1] * place[1] + p[2] * place[2] - 2 : 1;
    double factors[3];
    for (int k = 0; k < 3; k++) factors[k] = p[k] ? (1 + p[k] * place[k]) / 2 : 1 - place[k] * place[k];
    const double product = factors[0] * factors[1] * factors[2];
    basis->shape[n] = product * further;
    for (int k = 0; k < 3; k++)
      basis->slope[k][n] =
          (p[k] ? p[k] / 2.0 : -2 * place[k]) * factors[(k + 1) % 3] * factors[(k + 2) % 3] * further +
          (corner ? p[k] * product : 0);
  }
}

void DrxBrickGaussBases(DrxBrickBasis bases[DRX_BRICK_POINTS]) {
  for (int g = 0; g < DRX_BRICK_POINTS; g++) {
    double place[3];
    for (int k = 0; k < 3; k++) place[k] = (g >> k & 1 ? 1 : -1) / sqrt(3);
    DrxBrickBasisAt(place, &bases[g]);
  }
}

DrxBrickPoint DrxBrickLocate(const DrxBrickBasis *basis, const double nodes[DRX_BRICK_NODES][3]) {
  DrxBrickPoint point = {0};
  for (int n = 0; n < DRX_BRICK_NODES; n++) {
    DrxAddScaled(basis->shape[n], nodes[n], point.position);
    for (int k = 0; k < 3; k++) DrxAddScaled(basis->slope[k][n], nodes[n], point.tangents[k]);
  }
  return point;
}

// Each is times the root of the volume, which is returned.
static double FindGradients(const DrxBrickBasis *basis, const double nodes[DRX_BRICK_NODES][3],
                            double gradients[DRX_BRICK_VALUES]) {
  const DrxBrickPoint point = DrxBrickLocate(basis, nodes);
  double normals[3][3];
  for (int k = 0; k < 3; k++) DrxCross(point.tangents[(k + 1) % 3], point.tangents[(k + 2) % 3], normals[k]);
  const double volume = DrxDot(point.tangents[0], normals[0]), scale = 1 / sqrt(volume);
  for (int n = 0; n < DRX_BRICK_NODES; n++)
    for (int i = 0; i < 3; i++)
      gradients[3 * n + i] =
          scale * (basis->slope[0][n] * normals[0][i] + basis->slope[1][n] * normals[1][i] +
                   basis->slope[2][n] * normals[2][i]);
  return volume;
}

// K_ab = lambda S + mu S^T + mu trace(S), where S is the integral of grad N_a (grad N_b)^T.
bool DrxBrickStiffness(const DrxBrickBasis bases[DRX_BRICK_POINTS], const double nodes[DRX_BRICK_NODES][3],
                       const DrxElasticity *moduli, double stiffness[DRX_BRICK_VALUES][DRX_BRICK_VALUES],
                       double volumes[DRX_BRICK_POINTS]) {
  const double mu = moduli->shear, lambda = moduli->bulk - 2 * mu / 3;
  double gradients[DRX_BRICK_POINTS][DRX_BRICK_VALUES];
  for (int g = 0; g < DRX_BRICK_POINTS; g++) {
    volumes[g] = FindGradients(&bases[g], nodes, gradients[g]);
    if (!(volumes[g] > 0)) return false;
  }
  DrxDenseGram(DRX_BRICK_POINTS, DRX_BRICK_VALUES, (double *)gradients, (double *)stiffness);
  for (int a = 0; a < DRX_BRICK_VALUES; a += 3)
    for (int b = 0; b < DRX_BRICK_VALUES; b += 3) {
      double s[3][3];
      for (int i = 0; i < 3; i++) DrxCopy(&stiffness[a + i][b], s[i]);
      const double trace = s[0][0] + s[1][1] + s[2][2];
      for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
          stiffness[a + i][b + j] = lambda * s[i][j] + mu * (s[j][i] + (i == j ? trace : 0));
    }
  return true;
}
