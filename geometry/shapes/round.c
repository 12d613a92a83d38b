// The outline that circles, ellipses and tubes share.
#include <math.h>

#include "geometry/quadrature.h"
#include "geometry/shape.h"

enum { OUTLINE_POINTS = 24, QUADRANT_POINTS = DRX_MAX_EDGE_POINTS / 4 };

static bool Contains(double x, double y) {
  return x * x + y * y <= 1;
}

static int Outline(double (*xi)[2]) {
  for (int i = 0; i < OUTLINE_POINTS; i++) {
    xi[i][0] = cos(2 * M_PI * i / OUTLINE_POINTS);
    xi[i][1] = sin(2 * M_PI * i / OUTLINE_POINTS);
  }
  return OUTLINE_POINTS;
}

static double QuadrantAngle(int quadrant, double eta) {
  return M_PI / 2 * (quadrant + (1 + eta) / 2);
}

static int Edge(DrxFace face, DrxEdgePoint *points) {
  double eta[QUADRANT_POINTS], weights[QUADRANT_POINTS];
  DrxGaussLegendre(QUADRANT_POINTS, eta, weights);
  int count = 0;
  for (int quadrant = 0; quadrant < 4; quadrant++) {
    if (face != DRX_FACE_ALL && face != DrxFacesInTurn[quadrant] &&
        face != DrxFacesInTurn[(quadrant + 1) % 4])
      continue;
    for (int i = 0; i < QUADRANT_POINTS; i++) {
      const double angle = QuadrantAngle(quadrant, eta[i]), step = M_PI / 4 * weights[i];
      const double x = cos(angle), y = sin(angle);
      points[count++] = (DrxEdgePoint){{x, y}, {-step * y, step * x}};
    }
  }
  return count;
}

static DrxSectionPoint PolarPoint(double radius, double angle, double weight) {
  return (DrxSectionPoint){{radius * cos(angle), radius * sin(angle)}, weight};
}

// Gauss-Legendre in the radius and in each quadrant's angle.
static int GaussRule(const int counts[2], double hole, DrxSectionPoint *points) {
  double eta[2][DRX_MAX_GAUSS], weights[2][DRX_MAX_GAUSS];
  for (int a = 0; a < 2; a++) DrxGaussLegendre(counts[a], eta[a], weights[a]);
  int count = 0;
  for (int i = 0; i < counts[0]; i++) {
    const double radius = hole + (1 - hole) * (1 + eta[0][i]) / 2;
    const double ring = radius * (1 - hole) / 2 * weights[0][i];
    for (int quadrant = 0; quadrant < 4; quadrant++)
      for (int j = 0; j < counts[1]; j++)
        points[count++] =
            PolarPoint(radius, QuadrantAngle(quadrant, eta[1][j]), ring * M_PI / 4 * weights[1][j]);
  }
  return count;
}

// Evenly spaced points, which integrate all harmonics below count.
static int Ring(int count, double square_radius, double weight, DrxSectionPoint *points) {
  for (int i = 0; i < count; i++)
    points[i] = PolarPoint(sqrt(square_radius), M_PI * (2 * i + 1) / count, weight / count);
  return count;
}

// A tube takes three rings at the Gauss points of the squared radius, with the middle one turned.
static int PlasticRule(double hole, DrxSectionPoint *points) {
  enum { RINGS = 3, AROUND = 12 };
  static const DrxSectionPoint disc[] = {{{0.5385370927367503, 0.3053398197078813}, 0.1068362560965294},
                                         {{0.7482262248865436, 0.5191479535581615}, 0.07282172236839815},
                                         {{0.8750422600323122, 0.182522011122526}, 0.09565826250071673},
                                         {{0.5014926734633839, 0}, 0.1221963653758879},
                                         {{0.1688856453875351, 0.1688856453875351}, 0.1125693160902719}};
  if (hole == 0) return DrxSquareOrbits(5, disc, points);
  const double half = (1 - hole * hole) / 2;
  double eta[RINGS], weights[RINGS];
  DrxGaussLegendre(RINGS, eta, weights);
  for (int ring = 0; ring < RINGS; ring++)
    for (int i = 0; i < AROUND; i++)
      *points++ = PolarPoint(sqrt(1 - half * (1 - eta[ring])), M_PI * (2 * i + ring) / AROUND,
                             M_PI * half * weights[ring] / AROUND);
  return RINGS * AROUND;
}

// Degree seven takes rings at the two Gauss points of the squared radius. Degree five takes the centre and
// one ring (Radon's rule), also for a tube: the strains continue smoothly into its hole. The enhanced modes
// can keep the volume at all of those seven points, which they cannot at more.
static int DefaultRule(DrxRuleKind kind, double hole, DrxSectionPoint *points) {
  if (kind == DRX_RULE_PLASTIC) return PlasticRule(hole, points);
  const double mean = (1 + hole * hole) / 2, half = (1 - hole * hole) / 2, variance = half * half / 3;
  const double area = 2 * M_PI * half, mean_square = mean * mean + variance;
  if (kind == DRX_RULE_FINE) {
    const int inner = Ring(8, mean - sqrt(variance), area / 2, points);
    return inner + Ring(8, mean + sqrt(variance), area / 2, points + inner);
  }
  points[0] = (DrxSectionPoint){.weight = area * variance / mean_square};
  return 1 + Ring(6, mean_square / mean, area * mean * mean / mean_square, points + 1);
}

static double TorsionConstant(const DrxExtent *extent) {
  const double a = extent->half[0], b = extent->half[1];
  return M_PI * pow(a * b, 3) / (a * a + b * b) * (1 - pow(extent->hole, 4));
}

static void Torsion(const DrxExtent *extent, const double xi[2], double shear[2]) {
  const double a2 = extent->half[0] * extent->half[0], b2 = extent->half[1] * extent->half[1];
  shear[0] = -2 * a2 / (a2 + b2) * xi[1];
  shear[1] = 2 * b2 / (a2 + b2) * xi[0];
}

const DrxOutlineKind DrxRoundOutline = {
    .area = M_PI,
    .inertia = M_PI / 4,
    .fewest_points = {2, 1},
    .rule_repeats = 4,
    .contains = Contains,
    .outline = Outline,
    .edge = Edge,
    .gauss_rule = GaussRule,
    .default_rule = DefaultRule,
    .torsion_constant = TorsionConstant,
    .torsion = Torsion,
};
