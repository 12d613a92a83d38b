// Cuts a polygon into triangles by clipping its ears.
#include <string.h>

#include "geometry/triangle_mesh.h"
#include "geometry/vec3.h"

// Twice the area of a triangle, as seen against the normal, times the normal's length.
static double Turn(const double a[3], const double b[3], const double c[3], const double normal[3]) {
  double u[3], v[3];
  DrxSubtract(b, a, u);
  DrxSubtract(c, a, v);
  DrxCross(u, v, u);
  return DrxDot(u, normal);
}

// An ear is a convex corner whose triangle holds no other corner.
static bool IsEar(const DrxTriangles *triangles, int count, const int corners[], const int ear[3],
                  const double normal[3]) {
  const double *a = triangles->vertices[ear[0]], *b = triangles->vertices[ear[1]],
               *c = triangles->vertices[ear[2]];
  if (Turn(a, b, c, normal) <= 0) return false;
  for (int k = 0; k < count; k++) {
    const double *x = triangles->vertices[corners[k]];
    if (Turn(c, a, x, normal) < 0 || Turn(a, b, x, normal) < 0 || Turn(b, c, x, normal) < 0) continue;
    if (DrxDistance(x, a) > 0 && DrxDistance(x, b) > 0 && DrxDistance(x, c) > 0) return false;
  }
  return true;
}

DrxStatus DrxTrianglesAddPolygon(DrxArena *arena, DrxTriangles *triangles, int count, int corners[],
                                 DrxError *error) {
  double normal[3] = {0};
  for (int k = 2; k < count; k++) {
    double u[3], v[3];
    DrxSubtract(triangles->vertices[corners[k - 1]], triangles->vertices[corners[0]], u);
    DrxSubtract(triangles->vertices[corners[k]], triangles->vertices[corners[0]], v);
    DrxCross(u, v, u);
    DrxAddScaled(1, u, normal);
  }
  // A polygon that crosses itself may have no ear. Then any corners go, which still keeps the mesh closed.
  bool earless = false;
  for (int k = 0, misses = 0; count >= 3; k = (k + 1) % count) {
    const int ear[3] = {corners[(k + count - 1) % count], corners[k], corners[(k + 1) % count]};
    earless |= count == 3 || ++misses > count;
    if (!earless && !IsEar(triangles, count, corners, ear, normal)) continue;
    DRX_TRY(DrxTrianglesAdd(arena, triangles, ear, error));
    memmove(corners + k, corners + k + 1, (--count - k) * sizeof *corners);
    misses = 0;
  }
  return DRX_OK;
}
