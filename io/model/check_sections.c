// Sections that are turned or integrated otherwise than their author may think.
#include "geometry/perpendicular.h"
#include "io/model/checks.h"

static const double slight_lean = 0.105; // the sine of 6 degrees
static const double least_turn = 0.01;   // radians

// The smallest turn that leaves the section as it was, or zero for a round one.
static double Period(const DrxSection *section) {
  double inertia[2];
  if (DrxSectionIsAxisymmetric(section)) return 0;
  DrxSectionInertia(section, inertia);
  return fabs(inertia[0] - inertia[1]) <= 1e-6 * inertia[0] ? M_PI / 2 : M_PI;
}

// The default `up` is +X on an upright beam and +Z on any other, so a slight lean can turn a section by any
// angle. Returns the angle between the section and that with `up` along X, or zero where the default is no
// surprise.
static double Turn(const DrxModel *model, int beam) {
  double tangent[3], d1[3], upright[3], normal[3];
  if (DrxModelStyle(model, beam)->has_up) return 0;
  DrxStartTangent(model, beam, tangent);
  if (tangent[0] * tangent[0] + tangent[1] * tangent[1] > slight_lean * slight_lean) return 0;
  const int *sections = model->beams[beam].section;
  const double period = fmax(Period(&model->sections[sections[0]]), Period(&model->sections[sections[1]]));
  if (period == 0) return 0;
  DrxProjectUp(tangent, NULL, d1);
  DrxProjectUp(tangent, (const double[3]){1, 0, 0}, upright);
  DrxCross(d1, upright, normal);
  return fabs(remainder(atan2(DrxNorm(normal), DrxDot(d1, upright)), period));
}

DrxStatus DrxWarnOfTurnedSections(DrxReader *reader) {
  const DrxModel *model = reader->model;
  DrxFew turned = {0};
  int first = 0;
  for (int beam = 0; beam < model->beam_count; beam++) {
    if (Turn(model, beam) < least_turn) continue;
    if (turned.count == 0) first = beam;
    DrxFewAdd(&turned, model->beams[beam].name);
  }
  if (turned.count == 0) return DRX_OK;
  const DrxOrigin origin = DrxModelStyle(model, first)->origin;
  return DRX_WARN(
      reader,
      "%s:%d: up: beam '%s' leans slightly from vertical, so the default turned its section by %.2g degrees "
      "from that of an upright beam (%d such beam%s: %s); give `up: [1, 0, 0]` for the upright one's, or "
      "`up: [0, 0, 1]` to keep this",
      origin.file, origin.line, turned.names[0], Turn(model, first) * 180 / M_PI, turned.count,
      DrxPlural(turned.count), DrxFewList(&turned).text);
}

DrxStatus DrxWarnOfCoarseRules(DrxReader *reader) {
  enum { FEWEST_POINTS = 32 };
  const DrxModel *model = reader->model;
  DrxSectionPoint points[DRX_MAX_SECTION_POINTS];
  for (int beam = 0; beam < model->beam_count; beam++) {
    const DrxSection *section = &model->sections[model->beams[beam].section[0]];
    if (!section->gauss[0] || !DrxModelMaterial(model, beam)->law->yielding) continue;
    const int count = DrxSectionRule(section, DRX_RULE_PLASTIC, points);
    const DrxOrigin origin = DrxModelStyle(model, beam)->origin;
    if (count < FEWEST_POINTS)
      return DRX_WARN(reader,
                      "%s:%d: gauss: the section of beam '%s' has only %d points, which can put its plastic "
                      "moment off by "
                      "over 10%%; leave out `gauss`",
                      origin.file, origin.line, model->beams[beam].name, count);
  }
  return DRX_OK;
}
