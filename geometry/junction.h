// Round struts that meet at the origin, as the union of endless cones and a ball. The ball is at least as
// wide as each of them, so every ray from the origin leaves the union once.
#pragma once

enum { DRX_MAX_STUBS = 32 };
enum { DRX_BALL = -1 }; // in place of a stub's index

// At the distance z along its unit axis, a stub has the radius `radius` + slope z.
typedef struct {
  double axis[3], radius, slope;
} DrxStub;

typedef struct {
  int count;
  double ball; // its radius
  DrxStub stubs[DRX_MAX_STUBS];
} DrxJunction;

static inline double DrxStubRadius(const DrxStub *stub, double z) {
  return stub->radius + stub->slope * z;
}

// The smallest angle between a stub and any other; pi if there is none.
double DrxJunctionClearance(const DrxJunction *junction, int stub);
// Widens the ball to the thickest stub, and eases tapers with which stubs would not part, or would end first.
void DrxJunctionComplete(DrxJunction *junction);

// The distance to the surface in a unit direction. body, unless NULL, gets the stub that it belongs to there.
double DrxJunctionReach(const DrxJunction *junction, const double direction[3], int *body);
// The z at which a stub's surface comes out of the others, on the side of a unit vector across its axis.
double DrxJunctionCrease(const DrxJunction *junction, int stub, const double side[3]);
// The largest of those: there the stub's first whole section lies.
double DrxJunctionLastCrease(const DrxJunction *junction, int stub);

// The union's volume is that of the stubs, less the overlap of each, plus the gain from the ball.
double DrxJunctionOverlap(const DrxJunction *junction, int stub);
double DrxJunctionBallGain(const DrxJunction *junction);
