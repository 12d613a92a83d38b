#include "geometry/period.h"

#include "geometry/intern.h"

static DrxStatus Wrap(const DrxGraph *graph, const DrxPeriodBox *box, double tolerance, DrxGraph *wrapped,
                      DrxError *error) {
  DrxTally merged = {0};
  DRX_NEED(wrapped->arena, error);
  DRX_FOR_EACH (node, graph->nodes, graph->node_count) {
    double position[3];
    for (int i = 0; i < 3; i++) {
      position[i] = node->position[i] - box->origin[i];
      position[i] -= box->size[i] * floor((position[i] + tolerance) / box->size[i]);
    }
    DRX_TRY(DrxGraphAddNode(wrapped, NULL, position, error));
  }
  return DrxGraphWeld(wrapped, (DrxGraphMark){0}, tolerance, &merged, error);
}

DrxStatus DrxFindMasters(const DrxGraph *graph, const DrxPeriodBox *box, double tolerance, int masters[],
                         DrxError *error) {
  DrxGraph wrapped = {.arena = DrxArenaCreate()};
  const DrxStatus status = Wrap(graph, box, tolerance, &wrapped, error);
  for (int n = 0; n < graph->node_count && status == DRX_OK; n++) masters[n] = DrxGraphRoot(&wrapped, n);
  DrxArenaDestroy(&wrapped.arena);
  return status;
}

int DrxPeriodsBetween(const DrxPeriodBox *box, const double from[3], const double to[3], int axis) {
  return (int)lround((to[axis] - from[axis]) / box->size[axis]);
}

uint64_t DrxPeriodicStrutKey(const DrxGraph *graph, const DrxPeriodBox *box, const int masters[],
                             const int nodes[2]) {
  uint64_t keys[2];
  for (int from = 0; from < 2; from++) {
    keys[from] = DrxHashMix(DrxHashMix(0, masters[nodes[from]]), masters[nodes[1 - from]]);
    for (int axis = 0; axis < 3; axis++) {
      int periods[2];
      for (int end = 0; end < 2; end++)
        periods[end] = DrxPeriodsBetween(box, graph->nodes[masters[nodes[end]]].position,
                                         graph->nodes[nodes[end]].position, axis);
      keys[from] = DrxHashMix(keys[from], periods[1 - from] - periods[from]);
    }
  }
  return keys[0] + keys[1];
}
