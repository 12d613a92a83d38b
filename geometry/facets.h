// The flat faces of a triangle mesh, and the edges at which it bends or ends. Faces and edges are numbered
// together, the faces first.
#pragma once

#include "geometry/triangle_mesh.h"

typedef struct {
  int face_count, edge_count;
  int (*of_triangle)[4]; // its face and the edges on its three sides; -1 for none
  int *seeds;            // per face: a triangle that spans its plane
  int (*edge_ends)[2];   // vertices
} DrxFacets;

DrxStatus DrxFacetsCreate(DrxArena *arena, const DrxTriangleMesh *mesh, DrxFacets *facets, DrxError *error);

// A point of a face's plane, and its unit normal.
void DrxFacePlane(const DrxTriangleMesh *mesh, const DrxFacets *facets, int face, double point[3],
                  double normal[3]);
// Whether a point lies within reach of a face.
bool DrxFaceReaches(const DrxTriangleMesh *mesh, const DrxFacets *facets, int face, const double point[3],
                    double reach);
