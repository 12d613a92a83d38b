// The beam ends that meet rigidly at each node, with those at its periodic images. An end is 2 beam + side.
#pragma once

#include "geometry/arena.h"
#include "solver/model/model.h"

typedef struct {
  int *first, *next;     // per master node, and per end; -1 ends a list
  double *lengths;       // per beam
  double (*tangents)[3]; // per end, into the beam
} DrxNodeEnds;

DrxStatus DrxNodeEndsCreate(const DrxModel *model, DrxArena *arena, DrxNodeEnds *ends, DrxError *error);
