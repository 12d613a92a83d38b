#include "geometry/facets.h"

#include <stdlib.h>
#include <string.h>

#include "geometry/distance.h"
#include "geometry/vec3.h"

// Relative to the diagonal. Files hold about seven digits.
static const double flatness = 2e-6;

typedef struct {
  int low, high, place; // place: 3 triangle + side
} Side;

typedef struct {
  const DrxTriangleMesh *mesh;
  DrxFacets *facets;
  int *next; // per place: the next one on the same edge, in a ring
  int *waiting;
} Survey;

static int CompareSides(const void *left, const void *right) {
  const Side *a = left, *b = right;
  return a->low != b->low ? a->low - b->low : a->high != b->high ? a->high - b->high : a->place - b->place;
}

static void LinkSides(const DrxTriangles *triangles, Side *sides, int *next) {
  const int count = 3 * triangles->count;
  for (int k = 0; k < count; k++) {
    const int a = triangles->corners[k / 3][k % 3], b = triangles->corners[k / 3][(k + 1) % 3];
    sides[k] = a < b ? (Side){a, b, k} : (Side){b, a, k};
  }
  qsort(sides, count, sizeof *sides, CompareSides);
  for (int k = 0, first = 0; k < count; k++) {
    const bool last =
        k + 1 == count || sides[k + 1].low != sides[k].low || sides[k + 1].high != sides[k].high;
    next[sides[k].place] = sides[last ? first : k + 1].place;
    if (last) first = k + 1;
  }
}

void DrxFacePlane(const DrxTriangleMesh *mesh, const DrxFacets *facets, int face, double point[3],
                  double normal[3]) {
  const double *corners[3];
  double side[3];
  DrxTriangleCorners(&mesh->triangles, facets->seeds[face], corners);
  DrxCopy(corners[0], point);
  DrxSubtract(corners[1], point, side);
  DrxSubtract(corners[2], point, normal);
  DrxCross(side, normal, normal);
  DrxNormalize(normal);
}

static bool LiesIn(const DrxTriangleMesh *mesh, int triangle, const double point[3], const double normal[3]) {
  const double tolerance = flatness * DrxDistance(mesh->tree.boxes[0][0], mesh->tree.boxes[0][1]);
  const double *corners[3];
  bool within = true;
  DrxTriangleCorners(&mesh->triangles, triangle, corners);
  for (int k = 0; k < 3; k++) within &= fabs(DrxDot(corners[k], normal) - DrxDot(point, normal)) <= tolerance;
  return within;
}

// A triangle without an area starts no face.
static void GrowFace(const Survey *survey, int seed) {
  DrxFacets *facets = survey->facets;
  const int face = facets->face_count;
  double point[3], normal[3];
  facets->seeds[face] = survey->waiting[0] = seed;
  DrxFacePlane(survey->mesh, facets, face, point, normal);
  if (DrxNorm(normal) == 0) return;
  facets->of_triangle[seed][0] = facets->face_count++;
  for (int count = 1; count > 0;) {
    const int triangle = survey->waiting[--count];
    for (int side = 0; side < 3; side++) {
      const int other = survey->next[3 * triangle + side] / 3;
      if (facets->of_triangle[other][0] >= 0 || !LiesIn(survey->mesh, other, point, normal)) continue;
      facets->of_triangle[other][0] = face;
      survey->waiting[count++] = other;
    }
  }
}

static DrxStatus ListEdges(DrxArena *arena, const Survey *survey, DrxError *error) {
  const DrxTriangles *triangles = &survey->mesh->triangles;
  DrxFacets *facets = survey->facets;
  for (int place = 0; place < 3 * triangles->count; place++) {
    const int *own = facets->of_triangle[place / 3], next = survey->next[place];
    if (own[1 + place % 3] >= 0 || (next != place && facets->of_triangle[next / 3][0] == own[0])) continue;
    for (int k = place; facets->of_triangle[k / 3][1 + k % 3] < 0; k = survey->next[k])
      facets->of_triangle[k / 3][1 + k % 3] = facets->face_count + facets->edge_count;
    facets->edge_ends = DrxArenaGrow(arena, facets->edge_ends, facets->edge_count, sizeof *facets->edge_ends);
    DRX_NEED(facets->edge_ends, error);
    for (int end = 0; end < 2; end++)
      facets->edge_ends[facets->edge_count][end] = triangles->corners[place / 3][(place + end) % 3];
    facets->edge_count++;
  }
  return DRX_OK;
}

static DrxStatus Create(DrxArena *arena, DrxArena *scratch, Survey *survey, DrxError *error) {
  const size_t count = survey->mesh->triangles.count;
  DrxFacets *facets = survey->facets;
  Side *sides;
  DRX_NEW(scratch, sides, 3 * count, error);
  DRX_NEW(scratch, survey->next, 3 * count, error);
  DRX_NEW(scratch, survey->waiting, count, error);
  DRX_NEW(arena, facets->of_triangle, count, error);
  DRX_NEW(arena, facets->seeds, count, error);
  memset(facets->of_triangle, -1, count * sizeof *facets->of_triangle);
  LinkSides(&survey->mesh->triangles, sides, survey->next);
  for (int triangle = 0; triangle < (int)count; triangle++)
    if (facets->of_triangle[triangle][0] < 0) GrowFace(survey, triangle);
  return ListEdges(arena, survey, error);
}

DrxStatus DrxFacetsCreate(DrxArena *arena, const DrxTriangleMesh *mesh, DrxFacets *facets, DrxError *error) {
  DrxArena *scratch = DrxArenaCreate();
  DRX_NEED(scratch, error);
  *facets = (DrxFacets){0};
  const DrxStatus status = Create(arena, scratch, &(Survey){.mesh = mesh, .facets = facets}, error);
  DrxArenaDestroy(&scratch);
  return status;
}

typedef struct {
  const DrxTriangleMesh *mesh;
  const DrxFacets *facets;
  int face;
  const double *point;
  double reach;
  bool found;
} Probe;

static bool TryTriangle(int triangle, void *context) {
  Probe *probe = context;
  const double *corners[3];
  double nearest[3];
  if (probe->facets->of_triangle[triangle][0] != probe->face) return true;
  DrxTriangleCorners(&probe->mesh->triangles, triangle, corners);
  probe->found = DrxTriangleDistance(corners, probe->point, probe->reach, nearest) <= probe->reach;
  return !probe->found;
}

bool DrxFaceReaches(const DrxTriangleMesh *mesh, const DrxFacets *facets, int face, const double point[3],
                    double reach) {
  Probe probe = {mesh, facets, face, point, reach, false};
  DrxPointTreeSearch(&mesh->tree, point, point, reach, TryTriangle, &probe);
  return probe.found;
}
