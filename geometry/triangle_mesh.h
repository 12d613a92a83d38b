// A surface of triangles, with a tree of boxes to search it by.
#pragma once

#include "geometry/point_tree.h"

// As a file lists them: a vertex may be repeated, or unused. Start with {0}.
typedef struct {
  int vertex_count, count;
  double (*vertices)[3];
  int (*corners)[3];
} DrxTriangles;

DrxStatus DrxTrianglesAddVertex(DrxArena *arena, DrxTriangles *triangles, const double position[3],
                                DrxError *error);
DrxStatus DrxTrianglesAdd(DrxArena *arena, DrxTriangles *triangles, const int corners[3], DrxError *error);
// Covers a flat polygon, which need not be convex, with triangles. Overwrites the corners.
DrxStatus DrxTrianglesAddPolygon(DrxArena *arena, DrxTriangles *triangles, int count, int corners[],
                                 DrxError *error);

typedef struct {
  DrxTriangles triangles;
  DrxPointTree tree;
  bool oriented;          // neighbours agree on which side is out
  int open_edge_count;    // edges of an odd number of triangles
  double open_edge[2][3]; // the first of them
} DrxTriangleMesh;

// Joins the vertices within a millionth of the diagonal, and leaves out the triangles that collapse. The mesh
// keeps nothing of the source. A message gives the cause only.
DrxStatus DrxTriangleMeshCreate(DrxArena *arena, const DrxTriangles *source, DrxTriangleMesh *mesh,
                                DrxError *error);
// Refuses a mesh that has no inside.
DrxStatus DrxTriangleMeshCheckClosed(const DrxTriangleMesh *mesh, DrxError *error);

static inline void DrxTriangleCorners(const DrxTriangles *triangles, int index, const double *corners[3]) {
  for (int k = 0; k < 3; k++) corners[k] = triangles->vertices[triangles->corners[index][k]];
}

// Whether a point of the mesh lies within reach. Then it gives the nearest.
bool DrxTriangleMeshNearest(const DrxTriangleMesh *mesh, const double point[3], double reach,
                            double nearest[3]);
// For a closed mesh. An oriented one holds the points that it winds around, so shells that overlap are
// united. Any other holds those behind an odd number of triangles.
bool DrxTriangleMeshHolds(const DrxTriangleMesh *mesh, const double point[3]);
