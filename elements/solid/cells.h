// Shares the directions about a junction out among its stubs, each to the nearest axis: the Voronoi diagram
// on the sphere. Its edges are cut into pieces, and the rays through their ends and middles carry the mesh.
#pragma once

#include "geometry/arena.h"
#include "geometry/junction.h"

typedef struct {
  int ray_count;
  double (*rays)[3]; // unit directions
  // Per stub: the rays around its cell, anticlockwise about its axis. Ends of pieces and middles take turns.
  int counts[DRX_MAX_STUBS], *loops[DRX_MAX_STUBS];
} DrxCells;

// Along a piece the surface's normal turns by at most `turn` radians. It needs two stubs or more. Fails as
// bad input if round-off has left a cell open.
DrxStatus DrxCellsCreate(const DrxJunction *junction, double turn, DrxArena *arena, DrxCells *cells,
                         DrxError *error);
