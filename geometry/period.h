// Nodes and struts that are the same in an endless lattice, as they lie whole periods apart.
#pragma once

#include <stdint.h>

#include "geometry/graph.h"

// The periods are along x, y and z.
typedef struct {
  double origin[3], size[3];
} DrxPeriodBox;

// Gives each of a graph's nodes the first that is the same as it.
DrxStatus DrxFindMasters(const DrxGraph *graph, const DrxPeriodBox *box, double tolerance, int masters[],
                         DrxError *error);

// How many periods along an axis lie between two points, to the nearest.
int DrxPeriodsBetween(const DrxPeriodBox *box, const double from[3], const double to[3], int axis);

// A hash that is the same for straight struts that are the same, whichever way they run.
uint64_t DrxPeriodicStrutKey(const DrxGraph *graph, const DrxPeriodBox *box, const int masters[],
                             const int nodes[2]);
