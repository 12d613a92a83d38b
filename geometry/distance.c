#include "geometry/distance.h"

#include "geometry/vec3.h"

// Zero for 0 / 0.
static double Share(double part, double whole) {
  return part <= 0 ? 0 : part >= whole ? 1 : part / whole;
}

// The nearest point is the foot on the triangle's plane, or lies on a side that the foot is beyond.
double DrxTriangleDistance(const double *const corners[3], const double point[3], double reach,
                           double nearest[3]) {
  double sides[3][3], normal[3], offset[3], least = INFINITY;
  for (int k = 0; k < 3; k++) DrxSubtract(corners[(k + 1) % 3], corners[k], sides[k]);
  DrxCross(sides[0], sides[1], normal);
  DrxNormalize(normal);
  DrxSubtract(point, corners[0], offset);
  const double height = DrxDot(offset, normal);
  if (fabs(height) > reach) return INFINITY;
  for (int k = 0; k < 3; k++) {
    double turn[3], foot[3];
    DrxSubtract(point, corners[k], offset);
    DrxCross(sides[k], offset, turn);
    if (DrxDot(turn, normal) > 0) continue;
    DrxCopy(corners[k], foot);
    DrxAddScaled(Share(DrxDot(offset, sides[k]), DrxDot(sides[k], sides[k])), sides[k], foot);
    const double distance = DrxDistance(foot, point);
    if (distance <= least) DrxCopy(foot, nearest);
    least = fmin(least, distance);
  }
  if (least < INFINITY) return least;
  DrxCopy(point, nearest);
  DrxAddScaled(-height, normal, nearest);
  return DrxDistance(nearest, point);
}

// The nearest point of the endless lines, held to the first; then the nearest to that on the second, and
// back.
double DrxLineDistance(const double a[3], const double b[3], const double c[3], const double d[3]) {
  double u[3], v[3], offset[3];
  DrxSubtract(b, a, u);
  DrxSubtract(d, c, v);
  DrxSubtract(a, c, offset);
  const double uu = DrxDot(u, u), uv = DrxDot(u, v), vv = DrxDot(v, v);
  const double on_u = DrxDot(u, offset), on_v = DrxDot(v, offset);
  const double t = Share(uv * Share(uv * on_v - vv * on_u, uu * vv - uv * uv) + on_v, vv);
  DrxAddScaled(Share(uv * t - on_u, uu), u, offset);
  DrxAddScaled(-t, v, offset);
  return DrxNorm(offset);
}

double DrxLineTriangleDistance(const double from[3], const double to[3], const double *const corners[3]) {
  double sides[2][3], normal[3], offset[3], chord[3], point[3], nearest[3];
  for (int k = 0; k < 2; k++) DrxSubtract(corners[k + 1], corners[0], sides[k]);
  DrxCross(sides[0], sides[1], normal);
  DrxSubtract(corners[0], from, offset);
  DrxSubtract(to, from, chord);
  const double rise = DrxDot(chord, normal), height = DrxDot(offset, normal);
  DrxBetween(from, to, Share(rise < 0 ? -height : height, fabs(rise)), point); // the nearest to the plane
  double least = DrxTriangleDistance(corners, point, INFINITY, nearest);
  for (int k = 0; k < 3; k++)
    least = fmin(least, DrxLineDistance(from, to, corners[k], corners[(k + 1) % 3]));
  return least;
}
