#include "io/report/view.h"

#include "geometry/vec3.h"

void DrxBoxAdd(DrxBox *box, const double point[3]) {
  for (int i = 0; i < 3; i++) {
    box->low[i] = box->filled ? fmin(box->low[i], point[i]) : point[i];
    box->high[i] = box->filled ? fmax(box->high[i], point[i]) : point[i];
  }
  box->filled = true;
}

double DrxBoxDiagonal(const DrxBox *box) {
  return DrxDistance(box->low, box->high);
}

DrxView DrxViewOf(const DrxBox *box) {
  // Right, up and their normal, in the order of preference.
  static const int planes[3][3] = {{0, 2, 1}, {0, 1, 2}, {1, 2, 0}};
  double size[3], frame[3][3] = {0};
  DrxSubtract(box->high, box->low, size);
  int plane = 0;
  while (plane < 3 && size[planes[plane][2]] > 0.02 * DrxNorm(size)) plane++;
  const bool flat = plane < 3;
  for (int i = 0; i < 2; i++) frame[i][planes[flat ? plane : 0][i]] = 1;
  DrxCross(frame[0], frame[1], frame[2]);
  const double turn = flat ? 0.22 : 0.52, rise = flat ? 0.2 : 0.36;
  DrxView view = {.scale = 1};
  DrxAddScaled(cos(turn), frame[0], view.axes[0]);
  DrxAddScaled(-sin(turn), frame[2], view.axes[0]);
  DrxAddScaled(sin(turn) * cos(rise), frame[0], view.axes[2]);
  DrxAddScaled(sin(rise), frame[1], view.axes[2]);
  DrxAddScaled(cos(turn) * cos(rise), frame[2], view.axes[2]);
  DrxCross(view.axes[0], view.axes[2], view.axes[1]);
  return view;
}

void DrxViewFit(DrxView *view, const DrxBox *seen, double width, double margin) {
  double size[3];
  DrxSubtract(seen->high, seen->low, size);
  const double span = fmax(size[0] / (width - 2 * margin), size[1] / (0.7 * width - 2 * margin));
  view->scale = span > 0 ? 1 / span : 1;
  view->width = width;
  view->height = ceil(view->scale * size[1] + 2 * margin);
  view->offset[0] = (view->width - view->scale * (seen->low[0] + seen->high[0])) / 2;
  view->offset[1] = (view->height - view->scale * (seen->low[1] + seen->high[1])) / 2;
}

void DrxViewProject(const DrxView *view, const double point[3], double projected[3]) {
  for (int i = 0; i < 3; i++)
    projected[i] = view->scale * DrxDot(view->axes[i], point) + (i < 2 ? view->offset[i] : 0);
}

double DrxMagnification(const DrxBox *box, const DrxModel *model, double largest, double turning, bool mode) {
  const double size = DrxBoxDiagonal(box);
  if (!(largest > 1e-14 * size || turning > 1e-7)) return 1;
  // Linear magnification would blow up a section that turns, and tangle the struts of a lattice.
  const double factor =
      1 / fmax(10 * largest * cbrt(fmax(1, model->beam_count / 16.0)) / size, turning / 0.6);
  if (mode) return factor;
  if (factor < 10 || DrxModelHasContact(model)) return 1;
  const double decade = pow(10, floor(log10(factor)));
  return decade * (factor >= 5 * decade ? 5 : factor >= 2 * decade ? 2 : 1);
}
