// A junction with short stubs in twenty-node bricks, without a mesher.
//
// Each stub fills its cell of directions, in wedges around its axis, rings out from it, and layers along it.
// Its first layers, the collar, fan out from the origin to cover what the ball and thicker stubs have in the
// cell. The others lead from the crease to a plane end. Bricks at the axis or the origin are collapsed.
#pragma once

#include "elements/solid/brick.h"
#include "elements/solid/cells.h"

typedef struct {
  int nodes[DRX_BRICK_NODES];
  int stub, wedge;
  int body;    // the stub whose material it has
  bool at_end; // of the stub, where its third coordinate is one
} DrxBrick;

typedef struct {
  int node_count, brick_count;
  double (*nodes)[3];
  DrxBrick *bricks;              // by stub, and then by wedge
  double lengths[DRX_MAX_STUBS]; // of the stubs
} DrxSolidMesh;

// refine divides all bricks, as a check. A message gives the cause only.
DrxStatus DrxSolidMeshCreate(const DrxJunction *junction, int refine, DrxArena *arena, DrxSolidMesh *mesh,
                             DrxError *error);
