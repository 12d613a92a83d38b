#include "io/results/obstacles.h"

#include "geometry/vec3.h"

// The rows from `first` on of a table that has `count` for one obstacle, as far as they lie in a slab.
typedef struct {
  int from, to;
  int64_t shift; // from the obstacle's rows to the slab's
} Share;

static Share ShareOf(DrxSlab slab, int64_t first, int count) {
  return (Share){(int)PetscMin(PetscMax(slab.first - first, 0), count),
                 (int)PetscMin(PetscMax(slab.first + slab.count - first, 0), count), first - slab.first};
}

// The points, or with a model their displacements at t.
static PetscErrorCode AddVertices(const DrxModel *model, const DrxShells *shells, double t,
                                  DrxHdfContent *content) {
  DrxSlab slab;
  void *values;
  int64_t first = 0;
  PetscFunctionBeginUser;
  PetscCall(DrxSlabOf(content->comm, shells->vertex_count, &slab));
  PetscCall(DrxHdfAdd(content, model ? "obstacles/displacement" : "obstacles/points", DRX_FLOAT64, 3, slab,
                      &values));
  for (int k = 0; k < shells->count; first += shells->items[k++].vertex_count) {
    const Share share = ShareOf(slab, first, shells->items[k].vertex_count);
    const DrxObstacle *obstacle = model ? &model->contact.obstacles[k] : NULL;
    const double factor = obstacle ? DrxModelFactor(model, obstacle->amplitude, t) : 0;
    for (int i = share.from; i < share.to; i++) {
      double *row = (double *)values + 3 * (i + share.shift);
      DrxCopy(shells->items[k].vertices[i], row);
      if (obstacle) DrxShellDisplacement(obstacle, factor, shells->items[k].vertices[i], row);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxAddObstacleGrid(const DrxShells *shells, DrxHdfContent *content) {
  DrxSlab slab;
  void *cells, *ids;
  int64_t first = 0, first_vertex = 0;
  PetscFunctionBeginUser;
  if (shells->count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddVertices(NULL, shells, 0, content));
  PetscCall(DrxSlabOf(content->comm, shells->triangle_count, &slab));
  PetscCall(DrxHdfAdd(content, "obstacles/cells", DRX_INT64, 3, slab, &cells));
  PetscCall(DrxHdfAdd(content, "obstacles/obstacle_id", DRX_INT32, 1, slab, &ids));
  for (int k = 0; k < shells->count; k++) {
    const DrxTriangles *shell = &shells->items[k];
    const Share share = ShareOf(slab, first, shell->count);
    for (int i = share.from; i < share.to; i++) {
      ((int32_t *)ids)[i + share.shift] = k;
      for (int c = 0; c < 3; c++)
        ((int64_t *)cells)[3 * (i + share.shift) + c] = first_vertex + shell->corners[i][c];
    }
    first += shell->count;
    first_vertex += shell->vertex_count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxAddObstacleStep(const DrxModel *model, const DrxShells *shells, double t,
                                  DrxHdfContent *content) {
  return shells->count ? AddVertices(model, shells, t, content) : PETSC_SUCCESS;
}
