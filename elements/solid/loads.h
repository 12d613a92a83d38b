// Six loads on a part of a junction's mesh, which between them make any wrench. A wrench is a force and its
// moment about the origin.
#pragma once

#include "elements/solid/mesh.h"

enum { DRX_WRENCH = 6 };

// One brick's share of the loads, as forces on its nodes.
typedef double DrxBrickLoads[DRX_WRENCH][DRX_BRICK_VALUES];

// Saint-Venant's tractions, on a brick at the end of a stub of this length.
void DrxLoadStubEnd(const DrxStub *stub, double length, const double nodes[DRX_BRICK_NODES][3],
                    DrxBrickLoads loads);
// Body forces that do work on a mean rigid motion of the junction's core, which is about as wide as its ball.
void DrxLoadCore(double ball, const DrxBrickBasis bases[DRX_BRICK_POINTS],
                 const double nodes[DRX_BRICK_NODES][3], const double volumes[DRX_BRICK_POINTS],
                 DrxBrickLoads loads);
// Adds to row k the wrench of load k.
void DrxAddLoadWrenches(const double nodes[DRX_BRICK_NODES][3], DrxBrickLoads loads,
                        double wrenches[DRX_WRENCH][DRX_WRENCH]);

// The rigid motion of a point: along axis k, or for k >= 3 about axis k - 3 through the origin.
void DrxRigidMotion(int k, const double position[3], double motion[3]);
