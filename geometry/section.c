#include "geometry/section.h"

#include <math.h>
#include <stddef.h>
#include <strings.h>

#include "geometry/quadrature.h"
#include "geometry/shape.h"

extern const DrxShape DrxRectangleShape, DrxCircleShape, DrxEllipseShape, DrxTubeShape;

static const DrxShape *const shapes[] = {
    &DrxRectangleShape, &DrxCircleShape, &DrxEllipseShape, &DrxTubeShape, NULL,
};

// Fourth powers of sizes, and their products with moduli, must stay within the range of a double.
static const double smallest_size = 1e-30, largest_size = 1e30;

const DrxShape *const *DrxShapes(void) {
  return shapes;
}

const DrxShape *DrxShapeFind(const char *name) {
  for (const DrxShape *const *shape = shapes; *shape; shape++)
    if (strcasecmp((*shape)->name, name) == 0) return *shape;
  return NULL;
}

static DrxExtent Extent(const DrxSection *section) {
  return section->shape->methods->extent(section->size);
}

static const DrxOutlineKind *Kind(const DrxSection *section) {
  return section->shape->methods->outline;
}

static bool HasOwnRule(const DrxSection *section) {
  return section->gauss[0] != 0 || section->gauss[1] != 0;
}

static DrxStatus CheckRule(const DrxSection *section, DrxError *error) {
  const DrxOutlineKind *kind = Kind(section);
  const int *counts = section->gauss, *fewest = kind->fewest_points;
  if (counts[0] < fewest[0] || counts[1] < fewest[1])
    return DrxFail(error, DRX_BAD_INPUT,
                   "gauss [%d, %d] cannot give the bending stiffness of a %s; use at least [%d, %d]",
                   counts[0], counts[1], section->shape->name, fewest[0], fewest[1]);
  const int most = DRX_MAX_SECTION_POINTS / kind->rule_repeats;
  if (counts[0] > DRX_MAX_GAUSS || counts[1] > DRX_MAX_GAUSS || counts[0] * counts[1] > most)
    return DrxFail(
        error, DRX_BAD_INPUT,
        "gauss [%d, %d] has too many points; use at most %d in each direction and %d as the product",
        counts[0], counts[1], DRX_MAX_GAUSS, most);
  return DRX_OK;
}

DrxStatus DrxSectionCheck(const DrxSection *section, DrxError *error) {
  const DrxShape *shape = section->shape;
  for (int i = 0; i < shape->size_count; i++) {
    const double size = section->size[i];
    if (!(size > 0))
      return DrxFail(error, DRX_BAD_INPUT, "%s must be positive, not %g", shape->size_names[i], size);
    if (size < smallest_size || size > largest_size)
      return DrxFail(error, DRX_BAD_INPUT, "%s %g is outside %g to %g; choose other units",
                     shape->size_names[i], size, smallest_size, largest_size);
  }
  if (shape->methods->check) DRX_TRY(shape->methods->check(section->size, error));
  return HasOwnRule(section) ? CheckRule(section, error) : DRX_OK;
}

DrxSection DrxSectionBlend(const DrxSection ends[2], double fraction) {
  DrxSection section = ends[0];
  for (int i = 0; i < 2; i++) {
    section.size[i] += fraction * (ends[1].size[i] - ends[0].size[i]);
    if (ends[1].gauss[i] > section.gauss[i]) section.gauss[i] = ends[1].gauss[i];
  }
  if (section.gauss[0] * section.gauss[1] * Kind(&section)->rule_repeats > DRX_MAX_SECTION_POINTS)
    for (int i = 0; i < 2; i++) section.gauss[i] = ends[0].gauss[i];
  return section;
}

DrxSection DrxSectionScaled(const DrxSection *section, double factor) {
  DrxSection scaled = *section;
  for (int i = 0; i < 2; i++) scaled.size[i] *= factor;
  return scaled;
}

bool DrxSectionEqual(const DrxSection *a, const DrxSection *b) {
  if (a->shape != b->shape || a->gauss[0] != b->gauss[0] || a->gauss[1] != b->gauss[1]) return false;
  for (int i = 0; i < a->shape->size_count; i++)
    if (fabs(a->size[i] - b->size[i]) > 1e-14 * a->size[i]) return false;
  return true;
}

double DrxSectionArea(const DrxSection *section) {
  const DrxExtent extent = Extent(section);
  return Kind(section)->area * extent.half[0] * extent.half[1] * (1 - extent.hole * extent.hole);
}

void DrxSectionHalfSizes(const DrxSection *section, double half[2]) {
  const DrxExtent extent = Extent(section);
  for (int a = 0; a < 2; a++) half[a] = extent.half[a];
}

double DrxSectionHole(const DrxSection *section) {
  return Extent(section).hole;
}

void DrxSectionInertia(const DrxSection *section, double inertia[2]) {
  const DrxExtent extent = Extent(section);
  const double hole_area = extent.hole * extent.hole;
  const double factor =
      Kind(section)->inertia * extent.half[0] * extent.half[1] * (1 - hole_area * hole_area);
  for (int a = 0; a < 2; a++) inertia[a] = factor * extent.half[a] * extent.half[a];
}

bool DrxSectionContains(const DrxSection *section, const double xi[2]) {
  const DrxExtent extent = Extent(section);
  const double margin = 1 + 1e-6; // a point of the outline, typed to six or seven digits
  return Kind(section)->contains(xi[0] / (margin * extent.half[0]), xi[1] / (margin * extent.half[1]));
}

int DrxSectionOutline(const DrxSection *section, int loop, double (*xi)[2]) {
  const DrxExtent extent = Extent(section);
  if (loop > 1 || (loop == 1 && extent.hole == 0)) return 0;
  const int count = Kind(section)->outline(xi);
  for (int i = 0; i < count; i++) {
    xi[i][0] *= extent.half[0] * (loop == 0 ? 1 : extent.hole);
    xi[i][1] *= extent.half[1] * (loop == 0 ? 1 : -extent.hole);
  }
  return count;
}

int DrxSectionRule(const DrxSection *section, DrxRuleKind kind,
                   DrxSectionPoint points[DRX_MAX_SECTION_POINTS]) {
  const DrxExtent extent = Extent(section);
  const int count = HasOwnRule(section) ? Kind(section)->gauss_rule(section->gauss, extent.hole, points)
                                        : Kind(section)->default_rule(kind, extent.hole, points);
  for (int i = 0; i < count; i++)
    for (int a = 0; a < 2; a++) {
      points[i].xi[a] *= extent.half[a];
      points[i].weight *= extent.half[a];
    }
  return count;
}

int DrxSectionEdge(const DrxSection *section, DrxFace face, DrxEdgePoint points[DRX_MAX_EDGE_POINTS]) {
  const DrxExtent extent = Extent(section);
  const int count = Kind(section)->edge(face, points);
  for (int i = 0; i < count; i++)
    for (int a = 0; a < 2; a++) {
      points[i].xi[a] *= extent.half[a];
      points[i].step[a] *= extent.half[a];
    }
  return count;
}

double DrxSectionTorsionConstant(const DrxSection *section) {
  const DrxExtent extent = Extent(section);
  return Kind(section)->torsion_constant(&extent);
}

void DrxSectionTorsion(const DrxSection *section, const double xi[2], double shear[2]) {
  const DrxExtent extent = Extent(section);
  Kind(section)->torsion(&extent, xi, shear);
}

static DrxExtent ExtentAlong(const DrxSection *section, int direction) {
  const DrxExtent extent = Extent(section);
  return (DrxExtent){{extent.half[direction], extent.half[1 - direction]}, extent.hole};
}

double DrxSectionShearFactor(const DrxSection *section, int direction) {
  const DrxExtent extent = ExtentAlong(section, direction);
  return section->shape->methods->flexure->shear_factor(&extent);
}

void DrxSectionFlexure(const DrxSection *section, int direction, const double xi[2], double shear[2]) {
  const DrxExtent extent = ExtentAlong(section, direction);
  double stress[2];
  section->shape->methods->flexure->stress(&extent, (const double[2]){xi[direction], xi[1 - direction]},
                                           stress);
  shear[direction] = stress[0];
  shear[1 - direction] = stress[1];
}

bool DrxSectionIsAxisymmetric(const DrxSection *section) {
  double half[2];
  DrxSectionHalfSizes(section, half);
  return section->shape->methods->outline == &DrxRoundOutline && half[0] == half[1];
}

bool DrxSectionIsDisc(const DrxSection *section) {
  return DrxSectionIsAxisymmetric(section) && DrxSectionHole(section) == 0;
}

int DrxSquareOrbits(int count, const DrxSectionPoint orbits[], DrxSectionPoint *points) {
  int total = 0;
  for (const DrxSectionPoint *orbit = orbits; orbit < orbits + count; orbit++) {
    const bool mirrored = orbit->xi[1] != 0 && orbit->xi[1] != orbit->xi[0];
    for (int k = 0; k < (mirrored ? 8 : 4); k++) {
      const double x = orbit->xi[k / 4], y = orbit->xi[1 - k / 4], sign = k & 2 ? -1 : 1;
      points[total++] = (DrxSectionPoint){{sign * (k & 1 ? -y : x), sign * (k & 1 ? x : y)}, orbit->weight};
    }
  }
  return total;
}

// The area is quadratic along a taper, so Simpson's rule is exact.
double DrxTaperMeanArea(const DrxSection ends[2], double from, double to) {
  double sum = 0;
  for (int k = 0; k < 3; k++) {
    const DrxSection section = DrxSectionBlend(ends, from + (to - from) * k / 2);
    sum += (k == 1 ? 4 : 1) * DrxSectionArea(&section);
  }
  return sum / 6;
}
