// The obstacles as triangles, for drawing. A plane or a cylinder ends a little beyond the model.
#pragma once

#include "solver/model/model.h"

// Start with zeros. Destroy it also after a failure.
typedef struct {
  DrxArena *arena;
  int count;
  DrxTriangles *items; // of each obstacle, at rest
  int64_t vertex_count, triangle_count;
} DrxShells;

DrxStatus DrxShellsCreate(const DrxModel *model, DrxShells *shells, DrxError *error);
void DrxShellsDestroy(DrxShells *shells);

// How a vertex moves as the obstacle's radius grows by one.
void DrxShellGrowth(const DrxObstacle *obstacle, const double vertex[3], double growth[3]);
// Its displacement at a factor of the obstacle's amplitude.
void DrxShellDisplacement(const DrxObstacle *obstacle, double factor, const double vertex[3],
                          double displacement[3]);
