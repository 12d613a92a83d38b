#include "elements/solid/loads.h"

#include <string.h>

#include "geometry/quadrature.h"
#include "geometry/vec3.h"

void DrxRigidMotion(int k, const double position[3], double motion[3]) {
  for (int i = 0; i < 3; i++) motion[i] = i == k % 3;
  if (k >= 3) DrxCross(motion, position, motion);
}

static void Spread(const DrxBrickBasis *basis, double weight, const double force[3],
                   double load[DRX_BRICK_VALUES]) {
  for (size_t n = 0; n < DRX_BRICK_NODES; n++) DrxAddScaled(weight * basis->shape[n], force, load + 3 * n);
}

// At the offset x from the centre, in radii: even stress for a force along the axis, stress linear in x for
// moments, and for a shear force V the flexure stress (3 - x.x) V - 2 (x.V) x, as in the beam's sections.
static void Traction(const DrxStub *stub, int k, const double offset[3], double traction[3]) {
  DrxRigidMotion(k, offset, traction);
  if (k >= 3) return;
  DrxAddScaled(-stub->axis[k], stub->axis, traction);
  for (int i = 0; i < 3; i++)
    traction[i] = (3 - DrxDot(offset, offset)) * traction[i] - 2 * offset[k] * offset[i] +
                  2 * stub->axis[k] * stub->axis[i];
}

void DrxLoadStubEnd(const DrxStub *stub, double length, const double nodes[DRX_BRICK_NODES][3],
                    DrxBrickLoads loads) {
  enum { POINTS = 3 };
  double points[POINTS], weights[POINTS];
  DrxGaussLegendre(POINTS, points, weights);
  memset(loads, 0, sizeof(DrxBrickLoads));
  for (int g = 0; g < POINTS * POINTS; g++) {
    DrxBrickBasis basis;
    double normal[3], offset[3], traction[3];
    DrxBrickBasisAt((const double[3]){points[g % POINTS], points[g / POINTS], 1}, &basis);
    const DrxBrickPoint point = DrxBrickLocate(&basis, nodes);
    DrxCross(point.tangents[0], point.tangents[1], normal);
    for (int i = 0; i < 3; i++)
      offset[i] = (point.position[i] - length * stub->axis[i]) / DrxStubRadius(stub, length);
    for (int k = 0; k < DRX_WRENCH; k++) {
      Traction(stub, k, offset, traction);
      Spread(&basis, weights[g % POINTS] * weights[g / POINTS] * DrxNorm(normal), traction, loads[k]);
    }
  }
}

// The weight is the bell curve that has the second moment of the ball. Unlike the ball it is smooth, so few
// points integrate it.
void DrxLoadCore(double ball, const DrxBrickBasis bases[DRX_BRICK_POINTS],
                 const double nodes[DRX_BRICK_NODES][3], const double volumes[DRX_BRICK_POINTS],
                 DrxBrickLoads loads) {
  memset(loads, 0, sizeof(DrxBrickLoads));
  for (int g = 0; g < DRX_BRICK_POINTS; g++) {
    double position[3] = {0}, force[3];
    for (int n = 0; n < DRX_BRICK_NODES; n++) DrxAddScaled(bases[g].shape[n], nodes[n], position);
    const double weight = volumes[g] * exp(-2.5 * DrxDot(position, position) / (ball * ball));
    for (int k = 0; k < DRX_WRENCH; k++) {
      DrxRigidMotion(k, position, force);
      Spread(&bases[g], weight, force, loads[k]);
    }
  }
}

void DrxAddLoadWrenches(const double nodes[DRX_BRICK_NODES][3], DrxBrickLoads loads,
                        double wrenches[DRX_WRENCH][DRX_WRENCH]) {
  for (int k = 0; k < DRX_WRENCH; k++)
    for (size_t n = 0; n < DRX_BRICK_NODES; n++) {
      double moment[3];
      DrxCross(nodes[n], loads[k] + 3 * n, moment);
      DrxAddScaled(1, loads[k] + 3 * n, wrenches[k]);
      DrxAddScaled(1, moment, wrenches[k] + 3);
    }
}
