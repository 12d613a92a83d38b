#include "io/report/picture.h"

#include <stdlib.h>

#include "geometry/vec3.h"
#include "io/report/symbols.h"

// A line, a quadrilateral of a side or an end face, by the section that it starts at.
typedef struct {
  const DrxVertex *section;
  int point; // of the outline, from one; zero for a line or an end face
  double nearness, value, light;
} Shape;

typedef struct {
  FILE *file;
  const DrxSketch *sketch;
  DrxView view;
  DrxBox seen;
  double magnification, peak;
} Picture;

static void Place(const DrxVertex *vertex, double magnification, double point[3]) {
  DrxCopy(vertex->initial, point);
  DrxAddScaled(magnification, vertex->displacement, point);
}

static void Project(const Picture *picture, const DrxVertex *vertex, double magnification, double seen[3]) {
  double point[3];
  Place(vertex, magnification, point);
  DrxViewProject(&picture->view, point, seen);
}

static double Magnification(const DrxSketch *sketch, const DrxModel *model) {
  DrxBox box = {0};
  double largest = 0, thickest = 0, turning = 0;
  for (int i = 0; i < DrxSketchVertexCount(sketch); i++) {
    const DrxVertex *vertex = &sketch->vertices[i], *centre = vertex - i % (sketch->outline + 1);
    DrxBoxAdd(&box, vertex->initial);
    largest = fmax(largest, DrxNorm(vertex->displacement));
    thickest = fmax(thickest, vertex->radius);
    turning = fmax(turning, DrxDistance(vertex->displacement, centre->displacement));
  }
  return DrxMagnification(&box, model, largest, turning / thickest, sketch->subject >= 0);
}

static void Frame(Picture *picture, double width) {
  const DrxSketch *sketch = picture->sketch;
  const int count = DrxSketchVertexCount(sketch);
  DrxBox axes = {0};
  double point[3];
  for (int i = 0; i < 2 * count; i += sketch->outline + 1) {
    Place(&sketch->vertices[i % count], i < count ? picture->magnification : 0, point);
    DrxBoxAdd(&axes, point);
  }
  picture->view = sketch->thinned ? sketch->view : DrxViewOf(&axes);
  for (int i = 0; i < 2 * count; i++) {
    Project(picture, &sketch->vertices[i % count], i < count ? picture->magnification : 0, point);
    DrxBoxAdd(&picture->seen, point);
    picture->peak = fmax(picture->peak, sketch->vertices[i % count].value);
  }
  DrxViewFit(&picture->view, &picture->seen, width, sketch->subject >= 0 ? 30 : 70);
}

static int Corners(const DrxSketch *sketch, const Shape *shape, const DrxVertex *corners[]) {
  const DrxVertex *here = shape->section, *next = here + sketch->outline + 1;
  if (sketch->outline == 0) {
    corners[0] = here, corners[1] = next;
    return 2;
  }
  if (shape->point == 0) {
    for (int p = 0; p < sketch->outline; p++) corners[p] = &here[p + 1];
    return sketch->outline;
  }
  const int following = shape->point % sketch->outline + 1;
  corners[0] = &here[shape->point], corners[1] = &here[following];
  corners[2] = &next[following], corners[3] = &next[shape->point];
  return 4;
}

// Returns whether the viewer sees the shape. outwards is -1 for a face whose corners run the other way.
static bool Assess(const Picture *picture, double magnification, double outwards, Shape *shape) {
  const DrxVertex *corners[DRX_MAX_OUTLINE_POINTS];
  const int count = Corners(picture->sketch, shape, corners);
  double seen[DRX_MAX_OUTLINE_POINTS][3] = {0}, first[3], second[3], normal[3];
  for (int k = 0; k < count; k++) {
    Project(picture, corners[k], magnification, seen[k]);
    shape->nearness += seen[k][2] / count;
    shape->value += corners[k]->value / count;
  }
  if (count == 2) {
    shape->value = fmax(corners[0]->value, corners[1]->value);
    const double depth = picture->seen.high[2] - picture->seen.low[2];
    const double behind = picture->seen.high[2] - shape->nearness / picture->view.scale;
    shape->light = 1 - 0.6 * behind / fmax(depth, 0.5 * DrxBoxDiagonal(&picture->seen));
    return true;
  }
  // The picture's frame is left-handed.
  DrxSubtract(seen[count / 2], seen[0], first);
  DrxSubtract(seen[count / 4], seen[3 * count / 4], second);
  DrxCross(first, second, normal);
  DrxNormalize(normal);
  shape->light = 0.72 + 0.28 * outwards * DrxDot(normal, (const double[3]){-0.3, -0.6, 0.74});
  return outwards * normal[2] > 0;
}

static int CompareNearness(const void *a, const void *b) {
  const double first = ((const Shape *)a)->nearness, second = ((const Shape *)b)->nearness;
  return (first > second) - (first < second);
}

// The shapes that can be seen, from the back to the front.
static int ListShapes(const Picture *picture, double magnification, Shape *shapes) {
  const DrxSketch *sketch = picture->sketch;
  int count = 0;
  for (int beam = 0; beam < sketch->beam_count; beam++)
    for (int i = 0; i <= sketch->segments; i++)
      for (int point = 0; point <= sketch->outline; point++) {
        const bool end_face = sketch->outline > 0 && point == 0, last = i == sketch->segments;
        if (end_face ? i > 0 && !last : last) continue;
        shapes[count] = (Shape){.section = DrxSketchSection(sketch, beam, i), .point = point};
        count += Assess(picture, magnification, end_face && !last ? -1 : 1, &shapes[count]);
      }
  qsort(shapes, count, sizeof *shapes, CompareNearness);
  return count;
}

// From blue through green and yellow to red.
static unsigned Colour(double level, double light) {
  static const double stops[5][3] = {
      {50, 90, 200}, {60, 180, 220}, {110, 205, 120}, {250, 215, 70}, {225, 50, 40}};
  const double place = 4 * fmin(1, fmax(0, level));
  const int stop = place < 4 ? (int)place : 3;
  unsigned colour = 0;
  for (int i = 0; i < 3; i++) {
    const double part = stops[stop][i] + (place - stop) * (stops[stop + 1][i] - stops[stop][i]);
    colour = colour << 8 | (unsigned)fmin(255, fmax(0, part * light));
  }
  return colour;
}

static void PrintOutline(const Picture *picture, const Shape *shape, double magnification) {
  const DrxVertex *corners[DRX_MAX_OUTLINE_POINTS];
  const int count = Corners(picture->sketch, shape, corners);
  for (int k = 0; k < count; k++) {
    double seen[3];
    Project(picture, corners[k], magnification, seen);
    fprintf(picture->file, "%c%.0f %.0f", k ? ' ' : 'M', 10 * seen[0], 10 * seen[1]);
  }
  if (count > 2) fputc('z', picture->file);
}

// A face's own outline closes the gaps to its neighbours, and keeps a thin beam visible.
static int StrokeWidth(const Picture *picture, const DrxVertex *section) {
  if (picture->sketch->outline) return 8;
  return (int)fmin(2000, fmax(12, 20 * picture->view.scale * section->radius));
}

// Coordinates are in tenths of a pixel, which spares their decimal points.
static void PrintShapes(const Picture *picture, Shape *shapes) {
  const DrxSketch *sketch = picture->sketch;
  FILE *file = picture->file;
  const int usual_width = StrokeWidth(picture, sketch->vertices);
  fprintf(
      file,
      "<g transform=\"scale(.1)\" stroke-width=\"%d\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n",
      usual_width);
  if (sketch->subject != DRX_SKETCH_INITIAL) {
    fputs("<path fill=\"#e2e4e8\" stroke=\"#e2e4e8\" stroke-width=\"12\" d=\"", file);
    for (int i = 0, count = ListShapes(picture, 0, shapes); i < count; i++)
      PrintOutline(picture, &shapes[i], 0);
    fputs("\"/>\n", file);
  }
  for (int i = 0, count = ListShapes(picture, picture->magnification, shapes); i < count; i++) {
    const Shape *shape = &shapes[i];
    const unsigned colour =
        sketch->subject == DRX_SKETCH_INITIAL && shape->value == 0
            ? 0x010101U * (unsigned)((sketch->outline ? 215 : 185) * shape->light) + 0x00081AU
            : Colour(sketch->subject == DRX_SKETCH_INITIAL ? 1
                     : picture->peak > 0                   ? shape->value / picture->peak
                                                           : 0,
                     shape->light);
    fprintf(file, "<path stroke=\"#%06x\" ", colour);
    if (sketch->outline) fprintf(file, "fill=\"#%06x\" ", colour);
    const int width = StrokeWidth(picture, shape->section);
    if (width != usual_width) fprintf(file, "stroke-width=\"%d\" ", width);
    fputs("d=\"", file);
    PrintOutline(picture, shape, picture->magnification);
    fputs("\"/>\n", file);
  }
  fputs("</g>\n", file);
}

static void PrintScale(const Picture *picture) {
  enum { BANDS = 40, BAND_WIDTH = 5 };
  const double left = picture->view.width - BANDS * BAND_WIDTH - 40, top = picture->view.height - 30;
  for (int i = 0; i < BANDS; i++)
    fprintf(picture->file, "<rect x=\"%.0f\" y=\"%.0f\" width=\"%d\" height=\"10\" fill=\"#%06x\"/>",
            left + i * BAND_WIDTH, top, BAND_WIDTH + 1, Colour((i + 0.5) / BANDS, 0.92));
  for (int i = 0; i < 3; i++)
    fprintf(picture->file, "<text x=\"%.0f\" y=\"%.0f\" text-anchor=\"middle\">%.3g</text>",
            left + i * BANDS * BAND_WIDTH / 2.0, top + 24, i * picture->peak / 2);
  fprintf(picture->file, "<text x=\"%.0f\" y=\"%.0f\" text-anchor=\"end\">von Mises stress</text>\n",
          left - 10, top + 10);
}

DrxStatus DrxPrintPicture(FILE *file, const DrxSketch *sketch, const DrxModel *model, double width,
                          DrxError *error) {
  Picture picture = {file, sketch, .magnification = Magnification(sketch, model)};
  Frame(&picture, width);
  Shape *shapes = malloc((DrxSketchVertexCount(sketch) + (size_t)1) * sizeof *shapes);
  if (!shapes) return DrxFailMemory(error);
  fprintf(file, "<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\">\n", width, picture.view.height);
  PrintShapes(&picture, shapes);
  free(shapes);
  DrxPrintTriad(file, &picture.view);
  if (sketch->subject == DRX_SKETCH_STATE) PrintScale(&picture);
  if (sketch->subject == DRX_SKETCH_INITIAL) DRX_TRY(DrxPrintMarks(file, &picture.view, model, error));
  fputs("</svg>\n", file);
  fputs("<p class=\"note\">", file);
  if (sketch->subject == DRX_SKETCH_STATE) {
    fputs("The initial shape is grey. ", file);
    if (picture.magnification == 1)
      fputs("Displacements are true to scale. ", file);
    else
      fprintf(file, "<b>Displacements are magnified %g times.</b> ", picture.magnification);
  }
  if (sketch->thinned)
    fprintf(file, "Only %d of the %d beams, those in front, are drawn.", sketch->beam_count,
            model->beam_count);
  fputs("</p>\n", file);
  return DRX_OK;
}
