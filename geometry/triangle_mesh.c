// From loose triangles to a mesh: shared vertices, edges, and the tree.
#include "geometry/triangle_mesh.h"

#include <string.h>

#include "geometry/graph.h"
#include "geometry/vec3.h"

// Relative to the diagonal. Files hold about seven digits.
static const double VERTEX_TOLERANCE = 1e-6;

DrxStatus DrxTrianglesAddVertex(DrxArena *arena, DrxTriangles *triangles, const double position[3],
                                DrxError *error) {
  triangles->vertices =
      DrxArenaGrow(arena, triangles->vertices, triangles->vertex_count, sizeof *triangles->vertices);
  DRX_NEED(triangles->vertices, error);
  DrxCopy(position, triangles->vertices[triangles->vertex_count++]);
  return DRX_OK;
}

DrxStatus DrxTrianglesAdd(DrxArena *arena, DrxTriangles *triangles, const int corners[3], DrxError *error) {
  triangles->corners = DrxArenaGrow(arena, triangles->corners, triangles->count, sizeof *triangles->corners);
  DRX_NEED(triangles->corners, error);
  memcpy(triangles->corners[triangles->count++], corners, sizeof *triangles->corners);
  return DRX_OK;
}

static void Enclose(int index, const void *context, double box[2][3]) {
  const double *corners[3];
  DrxTriangleCorners(context, index, corners);
  for (int k = 0; k < 3; k++) DrxBoxExtend(box, corners[k]);
}

static DrxStatus Weld(DrxArena *arena, DrxArena *scratch, const DrxTriangles *source, DrxTriangles *welded,
                      DrxError *error) {
  DrxGraph graph = {.arena = scratch, .node_count = source->vertex_count};
  double box[2][3] = DRX_EMPTY_BOX;
  int *index;
  DRX_NEW(scratch, graph.nodes, source->vertex_count, error);
  DRX_NEW(scratch, index, source->vertex_count, error);
  for (int t = 0; t < source->count; t++) Enclose(t, source, box);
  for (int v = 0; v < source->vertex_count; v++) {
    DrxCopy(source->vertices[v], graph.nodes[v].position);
    graph.nodes[v].same = v;
  }
  const double tolerance = source->count > 0 ? VERTEX_TOLERANCE * DrxDistance(box[0], box[1]) : 0;
  DRX_TRY(DrxGraphWeld(&graph, (DrxGraphMark){0}, tolerance, &(DrxTally){0}, error));
  for (int v = 0; v < source->vertex_count; v++) {
    index[v] = graph.nodes[v].same == v ? welded->vertex_count : index[graph.nodes[v].same];
    if (graph.nodes[v].same == v) DRX_TRY(DrxTrianglesAddVertex(arena, welded, source->vertices[v], error));
  }
  for (int t = 0; t < source->count; t++) {
    const int *old = source->corners[t], corners[3] = {index[old[0]], index[old[1]], index[old[2]]};
    if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0])
      DRX_TRY(DrxTrianglesAdd(arena, welded, corners, error));
  }
  return DRX_OK;
}

// A side of a triangle, in the list of its lower vertex. A list ends with zero.
typedef struct {
  int next, higher, sense;
} Side;

// An edge is open if its senses add up to an odd number. In an oriented mesh they cancel.
static DrxStatus SurveyEdges(DrxArena *scratch, DrxTriangleMesh *mesh, DrxError *error) {
  const DrxTriangles *triangles = &mesh->triangles;
  Side *sides;
  int *first, *sum;
  DRX_NEW(scratch, sides, 3 * (size_t)triangles->count + 1, error);
  DRX_NEW(scratch, first, triangles->vertex_count, error);
  DRX_NEW(scratch, sum, triangles->vertex_count, error);
  for (int k = 0; k < 3 * triangles->count; k++) {
    const int a = triangles->corners[k / 3][k % 3], b = triangles->corners[k / 3][(k + 1) % 3];
    sides[k + 1] = a < b ? (Side){first[a], b, 1} : (Side){first[b], a, -1};
    first[a < b ? a : b] = k + 1;
  }
  mesh->oriented = true;
  for (int v = 0; v < triangles->vertex_count; v++) {
    for (int k = first[v]; k > 0; k = sides[k].next) sum[sides[k].higher] += sides[k].sense;
    for (int k = first[v]; k > 0; k = sides[k].next) {
      const int other = sides[k].higher;
      mesh->oriented &= sum[other] == 0;
      if (sum[other] % 2 != 0 && mesh->open_edge_count++ == 0)
        for (int end = 0; end < 2; end++) DrxCopy(triangles->vertices[end ? other : v], mesh->open_edge[end]);
      sum[other] = 0;
    }
  }
  return DRX_OK;
}

static DrxStatus PlantTree(DrxArena *arena, DrxTriangleMesh *mesh, DrxError *error) {
  const DrxTriangles *triangles = &mesh->triangles;
  DrxTreePoint *centroids;
  DRX_NEW(arena, centroids, triangles->count, error);
  for (int t = 0; t < triangles->count; t++) {
    centroids[t].id = t;
    for (int k = 0; k < 3; k++)
      DrxAddScaled(1.0 / 3, triangles->vertices[triangles->corners[t][k]], centroids[t].position);
  }
  DRX_TRY(DrxPointTreeCreate(arena, triangles->count, centroids, &mesh->tree, error));
  DrxPointTreeCover(&mesh->tree, Enclose, triangles);
  return DRX_OK;
}

DrxStatus DrxTriangleMeshCreate(DrxArena *arena, const DrxTriangles *source, DrxTriangleMesh *mesh,
                                DrxError *error) {
  *mesh = (DrxTriangleMesh){0};
  DrxArena *scratch = DrxArenaCreate();
  DRX_NEED(scratch, error);
  DrxStatus status = Weld(arena, scratch, source, &mesh->triangles, error);
  if (status == DRX_OK) status = SurveyEdges(scratch, mesh, error);
  DrxArenaDestroy(&scratch);
  DRX_TRY(status);
  if (mesh->triangles.count > 0) return PlantTree(arena, mesh, error);
  return DrxFail(error, DRX_BAD_INPUT, "the mesh has no triangles with three different corners");
}

DrxStatus DrxTriangleMeshCheckClosed(const DrxTriangleMesh *mesh, DrxError *error) {
  const double *a = mesh->open_edge[0], *b = mesh->open_edge[1];
  if (mesh->open_edge_count == 0) return DRX_OK;
  return DrxFail(
      error, DRX_BAD_INPUT,
      "the mesh is not closed, so it has no inside: %d edges border a hole or a spare triangle, the "
      "first from [%g, %g, %g] to [%g, %g, %g]",
      mesh->open_edge_count, a[0], a[1], a[2], b[0], b[1], b[2]);
}
