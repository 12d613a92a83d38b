#include "solver/model/node_ends.h"

#include <string.h>

#include "geometry/vec3.h"

static DrxStatus MeasureBeam(const DrxModel *model, int beam, DrxNodeEnds *ends, DrxError *error) {
  const int *nodes = model->beams[beam].node;
  double(*tangents)[3] = ends->tangents + 2 * (size_t)beam;
  DrxAxis *axis = NULL;
  DrxError ignored; // the mesher tells of a faulty curve
  if (model->beams[beam].curve && DrxModelAxis(model, beam, &axis, &ignored) == DRX_SYSTEM_FAILURE)
    return DrxFailMemory(error);
  for (int side = 0; side < 2; side++) {
    DrxAxisPoint point;
    DrxSubtract(model->nodes[nodes[1 - side]].position, model->nodes[nodes[side]].position, tangents[side]);
    ends->lengths[beam] = axis ? DrxAxisLength(axis) : DrxNormalize(tangents[side]);
    if (axis) DrxAxisAtFraction(axis, side, &point);
    for (int i = 0; i < 3 && axis; i++) tangents[side][i] = side ? -point.tangent[i] : point.tangent[i];
  }
  DrxAxisDestroy(&axis);
  return DRX_OK;
}

DrxStatus DrxNodeEndsCreate(const DrxModel *model, DrxArena *arena, DrxNodeEnds *ends, DrxError *error) {
  DRX_NEW(arena, ends->first, model->node_count, error);
  DRX_NEW(arena, ends->next, 2 * (size_t)model->beam_count, error);
  DRX_NEW(arena, ends->tangents, 2 * (size_t)model->beam_count, error);
  DRX_NEW(arena, ends->lengths, model->beam_count, error);
  memset(ends->first, -1, model->node_count * sizeof *ends->first);
  for (int end = 2 * model->beam_count - 1; end >= 0; end--) {
    int *first = &ends->first[DrxNodeMaster(model, model->beams[end / 2].node[end % 2])];
    if (end % 2) DRX_TRY(MeasureBeam(model, end / 2, ends, error));
    if (DrxModelStyle(model, end / 2)->released[end % 2]) continue;
    ends->next[end] = *first;
    *first = end;
  }
  return DRX_OK;
}
