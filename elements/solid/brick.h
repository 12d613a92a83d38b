// The twenty-node brick of linear, isotropic elasticity, with 2 x 2 x 2 Gauss points. More points would make
// a coarse mesh several percent too stiff.
#pragma once

#include <stdbool.h>

#include "materials/law.h"

enum { DRX_BRICK_NODES = 20, DRX_BRICK_VALUES = 3 * DRX_BRICK_NODES, DRX_BRICK_POINTS = 8 };

// The nodes' coordinates in [-1, 1].
extern const signed char DrxBrickPlaces[DRX_BRICK_NODES][3];

typedef struct {
  double shape[DRX_BRICK_NODES], slope[3][DRX_BRICK_NODES];
} DrxBrickBasis;

void DrxBrickBasisAt(const double place[3], DrxBrickBasis *basis);
void DrxBrickGaussBases(DrxBrickBasis bases[DRX_BRICK_POINTS]);

// The position, and its derivatives by the three coordinates.
typedef struct {
  double position[3], tangents[3][3];
} DrxBrickPoint;
DrxBrickPoint DrxBrickLocate(const DrxBrickBasis *basis, const double nodes[DRX_BRICK_NODES][3]);

// volumes gets that of each Gauss point. Returns false if one is not positive.
bool DrxBrickStiffness(const DrxBrickBasis bases[DRX_BRICK_POINTS], const double nodes[DRX_BRICK_NODES][3],
                       const DrxElasticity *moduli, double stiffness[DRX_BRICK_VALUES][DRX_BRICK_VALUES],
                       double volumes[DRX_BRICK_POINTS]);
