// The `amplitude` of a load or a support.
#include "io/model/reader.h"

static DrxStatus CheckOrder(const DrxPairs *pairs, int row, DrxError *cause) {
  if (row == 0 || pairs->rows[row][0] > pairs->rows[row - 1][0]) return DRX_OK;
  return DrxFail(cause, DRX_BAD_INPUT, "t must increase from one point to the next, but %g follows %g",
                 pairs->rows[row][0], pairs->rows[row - 1][0]);
}

static const DrxPairForm form = {
    "t and factor", "[[0, 0], [1, 1]]", {"t, time", "factor, amplitude, value, scale, f"}, CheckOrder};

DrxStatus DrxReadAmplitude(DrxReader *reader, const DrxValue *value, int *amplitude) {
  const DrxDocument *document = &reader->document;
  DrxModel *model = reader->model;
  DrxPairs pairs = {0};
  *amplitude = value ? model->amplitude_count : DRX_PROPORTIONAL;
  if (!value) return DRX_OK;
  if (value->kind == DRX_VALUE_SCALAR) {
    const char *path;
    DRX_TRY(DrxGetPath(reader, value, &path));
    const int known = DrxNamesFind(&reader->amplitude_paths, path);
    if (known >= 0) {
      *amplitude = known;
      return DRX_OK;
    }
    DRX_TRY(DrxNamesSet(&reader->amplitude_paths, document->arena, path, *amplitude, document->error));
  }
  DRX_TRY(DrxReadPairs(reader, value, &form, &pairs));
  const DrxAmplitude added = {pairs.count, pairs.rows};
  DRX_APPEND(model->arena, model->amplitudes, model->amplitude_count, added, document->error);
  return DRX_OK;
}
