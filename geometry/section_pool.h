// Adds sections to a graph, and shares those that are equal to round-off.
#pragma once

#include "geometry/graph.h"

// Start with the graph and zeros.
typedef struct {
  DrxGraph *graph;
  size_t count, capacity;
  int *slots; // a section's index plus one, or zero
} DrxSectionPool;

// Refuses impossible sizes. A message gives the cause only.
DrxStatus DrxSectionPoolAdd(DrxSectionPool *pool, DrxSection section, int *index, DrxError *error);
