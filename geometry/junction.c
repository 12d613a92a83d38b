// Volumes come from the divergence theorem, V = (1/3) integral of x.n over the surface. On a stub's side
// x.n dA = radius (radius + slope z) dz dphi, and on the ball it is ball^3 times the solid angle.
#include "geometry/junction.h"

#include "geometry/perpendicular.h"

double DrxJunctionClearance(const DrxJunction *junction, int stub) {
  double cosine = -1;
  for (int other = 0; other < junction->count; other++)
    if (other != stub) cosine = fmax(cosine, DrxDot(junction->stubs[stub].axis, junction->stubs[other].axis));
  return acos(fmin(cosine, 1));
}

void DrxJunctionComplete(DrxJunction *junction) {
  for (int s = 0; s < junction->count; s++) junction->ball = fmax(junction->ball, junction->stubs[s].radius);
  for (int s = 0; s < junction->count; s++) {
    DrxStub *stub = &junction->stubs[s];
    const double opening = sin(DrxJunctionClearance(junction, s) / 2);
    const double length = junction->ball / opening + stub->radius; // no stub is needed further out
    stub->slope = fmax(-0.6 * stub->radius / length, fmin(stub->slope, 0.3 * opening));
  }
}

double DrxJunctionReach(const DrxJunction *junction, const double direction[3], int *body) {
  double reach = junction->ball;
  if (body) *body = DRX_BALL;
  for (int s = 0; s < junction->count; s++) {
    const DrxStub *stub = &junction->stubs[s];
    const double cosine = DrxDot(stub->axis, direction);
    if (cosine <= 0) continue;
    const double closing = sqrt(fmax(1 - cosine * cosine, 0)) - stub->slope * cosine;
    if (closing * reach >= stub->radius) continue;
    reach = closing > 0 ? stub->radius / closing : INFINITY;
    if (body) *body = s;
  }
  return reach;
}

// The larger root of a z^2 + 2 b z + c, or zero.
static double LastRoot(double a, double b, double c) {
  const double discriminant = b * b - a * c;
  return a > 1e-12 && discriminant > 0 ? fmax((sqrt(discriminant) - b) / a, 0) : 0;
}

// The line start + z along lies within another stub where |x|^2 - h^2 < (radius + slope h)^2, with h =
// x.axis.
double DrxJunctionCrease(const DrxJunction *junction, int stub, const double side[3]) {
  const DrxStub *own = &junction->stubs[stub];
  const double a = 1 + own->slope * own->slope, b = own->radius * own->slope, c = own->radius * own->radius;
  double crease = LastRoot(a, b, c - junction->ball * junction->ball);
  for (const DrxStub *other = junction->stubs; other < junction->stubs + junction->count; other++) {
    const double across = DrxDot(side, other->axis);
    const double start = own->radius * across, along = DrxDot(own->axis, other->axis) + own->slope * across;
    if (other == own || (start + along * crease <= 0 && along <= 0)) continue;
    const double radius = DrxStubRadius(other, start), growth = other->slope * along;
    const double z = LastRoot(a - along * along - growth * growth, b - start * along - radius * growth,
                              c - start * start - radius * radius);
    if (start + along * z > 0) crease = fmax(crease, z);
  }
  return crease;
}

// A stub reaches furthest along another in the plane of the two.
double DrxJunctionLastCrease(const DrxJunction *junction, int stub) {
  const double *axis = junction->stubs[stub].axis;
  double last = 0;
  for (int other = 0; other < junction->count; other++) {
    double side[3];
    if (!DrxProjectUp(axis, junction->stubs[other].axis, side)) DrxProjectUp(axis, NULL, side);
    last = fmax(last, DrxJunctionCrease(junction, stub, side));
  }
  return last;
}

double DrxJunctionOverlap(const DrxJunction *junction, int stub) {
  enum { SIDES = 180 };
  const DrxStub *own = &junction->stubs[stub];
  const double turn[2] = {cos(2 * M_PI / SIDES), sin(2 * M_PI / SIDES)};
  double side[3], next[3], sum = 0;
  DrxProjectUp(own->axis, NULL, side);
  for (int k = 0; k < SIDES; k++) {
    const double z = DrxJunctionCrease(junction, stub, side);
    sum += z * DrxStubRadius(own, z / 2);
    DrxCross(own->axis, side, next);
    for (int i = 0; i < 3; i++) side[i] = turn[0] * side[i] + turn[1] * next[i];
  }
  return own->radius / 3 * sum * 2 * M_PI / SIDES;
}

// The cosine of the angle from a stub's axis within which it covers the ball.
static double CoveredCosine(const DrxStub *stub, double ball) {
  return LastRoot(1 + stub->slope * stub->slope, stub->radius * stub->slope,
                  stub->radius * stub->radius - ball * ball) /
         ball;
}

// The solid angle of the bare ball is counted on a Fibonacci lattice (Gonzalez 2010).
double DrxJunctionBallGain(const DrxJunction *junction) {
  enum { POINTS = 4000 };
  const double angle = M_PI * (3 - sqrt(5)), turn[2] = {cos(angle), sin(angle)};
  double cosines[DRX_MAX_STUBS], around[2] = {1, 0};
  int bare = 0;
  for (int s = 0; s < junction->count; s++) cosines[s] = CoveredCosine(&junction->stubs[s], junction->ball);
  for (int k = 0; k < POINTS; k++) {
    const double height = (2 * k + 1.0) / POINTS - 1, width = sqrt(1 - height * height);
    const double direction[3] = {width * around[0], width * around[1], height}, before = around[0];
    int s = 0;
    while (s < junction->count && DrxDot(direction, junction->stubs[s].axis) < cosines[s]) s++;
    bare += s == junction->count;
    around[0] = turn[0] * before - turn[1] * around[1];
    around[1] = turn[1] * before + turn[0] * around[1];
  }
  return 4 * M_PI / 3 * pow(junction->ball, 3) * bare / POINTS;
}
