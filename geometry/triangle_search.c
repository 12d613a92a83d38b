// Where a point lies with respect to a mesh of triangles.
#include "geometry/distance.h"
#include "geometry/triangle_mesh.h"
#include "geometry/vec3.h"

enum { MOST_RAYS = 16 };

typedef struct {
  const DrxTriangles *triangles;
  const double *point;
  double distance, nearest[3];
  bool found;
} Approach;

static bool ApproachTriangle(int index, void *context) {
  Approach *approach = context;
  const double *corners[3];
  double nearest[3];
  DrxTriangleCorners(approach->triangles, index, corners);
  const double distance = DrxTriangleDistance(corners, approach->point, approach->distance, nearest);
  if (distance > approach->distance) return true;
  approach->distance = distance;
  approach->found = true;
  DrxCopy(nearest, approach->nearest);
  return true;
}

bool DrxTriangleMeshNearest(const DrxTriangleMesh *mesh, const double point[3], double reach,
                            double nearest[3]) {
  Approach approach = {.triangles = &mesh->triangles, .point = point, .distance = reach};
  DrxPointTreeSearch(&mesh->tree, point, point, reach, ApproachTriangle, &approach);
  DrxCopy(approach.nearest, nearest);
  return approach.found;
}

typedef struct {
  const DrxTriangles *triangles;
  const double *start;
  double direction[3];
  int winding;
  bool doubtful; // it meets an edge or a vertex, to round-off
} Ray;

// The ray's line pierces the triangle if it passes all three sides on the same hand.
static bool Pierce(int index, void *context) {
  Ray *ray = context;
  const double *corners[3];
  double arms[3][3], normal[3], round_off = 0;
  int left = 0, right = 0;
  DrxTriangleCorners(ray->triangles, index, corners);
  for (int k = 0; k < 3; k++) {
    DrxSubtract(corners[k], ray->start, arms[k]);
    round_off += 1e-15 * DrxDot(arms[k], arms[k]);
  }
  for (int k = 0; k < 3; k++) {
    DrxCross(arms[k], arms[(k + 1) % 3], normal);
    const double hand = DrxDot(normal, ray->direction);
    left += hand > round_off;
    right += hand < -round_off;
  }
  if (left > 0 && right > 0) return true;
  const int sense = left > 0 ? 1 : -1;
  if (sense * DrxDot(normal, arms[1]) > 0) ray->winding += sense;
  ray->doubtful |= left + right < 3;
  return true;
}

bool DrxTriangleMeshHolds(const DrxTriangleMesh *mesh, const double point[3]) {
  double(*box)[3] = mesh->tree.boxes[0];
  for (int i = 0; i < 3; i++)
    if (point[i] < box[0][i] || point[i] > box[1][i]) return false;
  const double diagonal = DrxDistance(box[0], box[1]);
  Ray ray = {.doubtful = true};
  for (int k = 1; k <= MOST_RAYS && ray.doubtful; k++) {
    double end[3];
    // Directions that no design favours.
    ray = (Ray){&mesh->triangles, point, {sin(1.3 * k), sin(2.9 * k), sin(6.1 * k)}, 0, false};
    DrxNormalize(ray.direction);
    DrxCopy(point, end);
    DrxAddScaled(diagonal, ray.direction, end);
    DrxPointTreeSearch(&mesh->tree, point, end, 1e-9 * diagonal, Pierce, &ray);
  }
  return mesh->oriented ? ray.winding != 0 : ray.winding % 2 != 0;
}
