// Distances between points, straight lines of finite length, and triangles.
#pragma once

// From a point to a triangle. It also gives the nearest point.
// One that is beyond the reach may come back as infinite, without its nearest point.
double DrxTriangleDistance(const double *const corners[3], const double point[3], double reach,
                           double nearest[3]);
double DrxLineDistance(const double a[3], const double b[3], const double c[3], const double d[3]);
// Zero where the line pierces the triangle.
double DrxLineTriangleDistance(const double from[3], const double to[3], const double *const corners[3]);
