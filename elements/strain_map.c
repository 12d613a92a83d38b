#include "elements/strain_map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The columns of DrxMapPoint.shear.
enum { DELTA1, DELTA2, GAMMA11, GAMMA12, GAMMA21, GAMMA22 };
enum { MAX_NORMAL_MODES = 9 };

static const int normal_mode_counts[] = {
    [DRX_EAS_NONE] = 0,  [DRX_EAS_5] = 3,       [DRX_EAS_9] = 3,       [DRX_EAS_QUADRATIC] = 6,
    [DRX_EAS_CUBIC] = 9, [DRX_EAS_PLASTIC] = 9, [DRX_EAS_DILATION] = 9};

// The powers of xi1 and xi2 in the modes of E11, E22 and 2 E12. Those beyond degree two serve the change of
// volume, for which one of E11 and E22 is enough.
static const int mode_powers[3][MAX_NORMAL_MODES][2] = {
    {{1, 0}, {0, 1}, {1, 1}, {2, 0}, {0, 2}, {2, 1}, {3, 0}, {2, 2}, {3, 1}},
    {{1, 0}, {0, 1}, {1, 1}, {2, 0}, {0, 2}, {1, 2}, {0, 3}, {2, 2}, {1, 3}},
    {{1, 0}, {0, 1}, {1, 1}},
};
static const int dilation_powers[MAX_NORMAL_MODES][2] = {{1, 0}, {0, 1}, {1, 1}, {2, 0}, {0, 2},
                                                         {2, 1}, {1, 2}, {3, 0}, {0, 3}};

// Factors on Saint-Venant's fields, which make a rule with few points give the exact stiffnesses.
typedef struct {
  double flexure[2], torsion;
  double overlap; // the part of the torsion field to take from that of gamma12 + gamma21
} Fit;

typedef struct {
  double flexure[2][2], torsion[2]; // shear strains per delta1, delta2 and twist
} ShearFields;

int DrxEnhancedCount(DrxEnhancement enhancement) {
  const int normal = normal_mode_counts[enhancement];
  return enhancement == DRX_EAS_NONE || enhancement == DRX_EAS_DILATION ? normal : 2 * normal + 3;
}

double DrxSectionScale(const DrxSection *section) {
  double half[2];
  DrxSectionHalfSizes(section, half);
  return fmax(half[0], half[1]);
}

static ShearFields TrueFields(const DrxStrainMap *map, const double xi[2]) {
  ShearFields fields = {.flexure = {{1, 0}, {0, 1}}, .torsion = {-xi[1], xi[0]}};
  if (map->formulation == DRX_CHOI2021) return fields;
  DrxSectionTorsion(&map->section, xi, fields.torsion);
  for (int d = 0; d < 2; d++) {
    DrxSectionFlexure(&map->section, d, xi, fields.flexure[d]);
    for (int a = 0; a < 2; a++) fields.flexure[d][a] *= DrxSectionShearFactor(&map->section, d);
  }
  return fields;
}

static const Fit no_fit = {.flexure = {1, 1}, .torsion = 1};

static Fit FitFields(const DrxStrainMap *map, const ShearFields *fields) {
  if (map->formulation == DRX_CHOI2021) return no_fit;
  double flexure[2] = {0}, torsion = 0, overlap = 0;
  for (int p = 0; p < map->point_count; p++) {
    const DrxMapPoint *point = &map->points[p];
    for (int a = 0; a < 2; a++) {
      for (int d = 0; d < 2; d++)
        flexure[d] += point->weight * fields[p].flexure[d][a] * fields[p].flexure[d][a];
      torsion += point->weight * fields[p].torsion[a] * fields[p].torsion[a];
      overlap += point->weight * fields[p].torsion[a] * point->xi[1 - a];
    }
  }
  Fit fit = {.torsion = sqrt(DrxSectionTorsionConstant(&map->section) / torsion),
             .overlap = overlap / torsion};
  for (int d = 0; d < 2; d++)
    fit.flexure[d] =
        sqrt(DrxSectionShearFactor(&map->section, d) * DrxSectionArea(&map->section) / flexure[d]);
  return fit;
}

static void SetStrainRows(const ShearFields *fields, const Fit *fit, DrxMapPoint *point) {
  const double x = point->xi[0], y = point->xi[1];
  memcpy(point->axial, (const double[6]){1, x, y, x * x, y * y, x * y}, sizeof point->axial);
  for (int a = 0; a < 2; a++) {
    const double twist = fit->torsion * fields->torsion[a];
    const double symmetric = point->xi[1 - a] - fit->overlap * fields->torsion[a];
    double *row = point->shear[a];
    row[DELTA1] = fit->flexure[0] * fields->flexure[0][a];
    row[DELTA2] = fit->flexure[1] * fields->flexure[1][a];
    row[GAMMA11] = a == 0 ? x : 0;
    row[GAMMA12] = (symmetric - twist) / 2;
    row[GAMMA21] = (symmetric + twist) / 2;
    row[GAMMA22] = a == 1 ? y : 0;
  }
}

static void SetModes(const DrxStrainMap *map, DrxMapPoint *point) {
  // xi1 xi2 would give a round section a preferred direction.
  const bool radial = map->formulation == DRX_EXTENDED && map->enhancement == DRX_EAS_9 &&
                      DrxSectionIsAxisymmetric(&map->section);
  double half[2], powers[2][4];
  DrxSectionHalfSizes(&map->section, half);
  for (int a = 0; a < 2; a++) {
    powers[a][0] = 1;
    for (int n = 1; n < 4; n++) powers[a][n] = powers[a][n - 1] * point->xi[a] / half[a];
  }
  for (int m = 0; m < map->enhanced_count; m++) {
    const int *power = map->enhancement == DRX_EAS_DILATION
                           ? dilation_powers[m]
                           : mode_powers[m / map->normal_modes][m % map->normal_modes];
    const double mode =
        radial && m % 3 == 2 ? powers[0][2] + powers[1][2] : powers[0][power[0]] * powers[1][power[1]];
    point->enhanced[m] = map->unused[m] ? 0 : mode - map->mean[m];
  }
}

static double MeanProduct(const DrxStrainMap *map, const double *f, const double *g) {
  double sum = 0;
  for (int p = 0; p < map->point_count; p++) sum += map->points[p].weight * f[p] * g[p];
  return sum / DrxSectionArea(&map->section);
}

// Marks the modes of one strain that the rule cannot tell from a constant and the modes before them.
static void DropDependentModes(DrxStrainMap *map, int first, int count) {
  double basis[MAX_NORMAL_MODES + 1][DRX_MAX_SECTION_POINTS]; // orthonormal
  for (int p = 0; p < map->point_count; p++) basis[0][p] = 1;
  int size = 1;
  for (int m = first; m < first + count; m++) {
    double *mode = basis[size];
    for (int p = 0; p < map->point_count; p++) mode[p] = map->points[p].enhanced[m];
    map->mean[m] = MeanProduct(map, mode, basis[0]);
    for (int b = 0; b < size; b++) {
      const double part = MeanProduct(map, mode, basis[b]);
      for (int p = 0; p < map->point_count; p++) mode[p] -= part * basis[b][p];
    }
    const double norm = sqrt(MeanProduct(map, mode, mode));
    map->unused[m] = norm < 1e-4;
    if (map->unused[m]) continue;
    for (int p = 0; p < map->point_count; p++) mode[p] /= norm;
    size++;
  }
}

static void ChooseModes(DrxStrainMap *map) {
  const int normal = map->normal_modes;
  if (map->enhancement == DRX_EAS_5) map->unused[1] = map->unused[2] = map->unused[3] = map->unused[5] = true;
  for (int p = 0; p < map->point_count; p++) SetModes(map, &map->points[p]);
  for (int first = 0; first < map->enhanced_count; first += normal)
    DropDependentModes(map, first, first < 2 * normal ? normal : 3);
  const double area = DrxSectionArea(&map->section);
  for (int p = 0; p < map->point_count; p++) {
    DrxMapPoint *point = &map->points[p];
    SetModes(map, point);
    for (int a = 0; a < 2 && map->formulation == DRX_EXTENDED; a++)
      for (int m = 0; m < map->enhanced_count; m++)
        map->drift[a][m] += point->weight * point->xi[a] * point->enhanced[m] / area;
  }
}

DrxStatus DrxStrainMapCreate(const DrxSection *section, DrxFormulation formulation,
                             DrxEnhancement enhancement, DrxStrainMap **map, DrxError *error) {
  const DrxSection unit = DrxSectionScaled(section, 1 / DrxSectionScale(section));
  DrxSectionPoint rule[DRX_MAX_SECTION_POINTS];
  const bool fine = formulation == DRX_CHOI2021 || enhancement == DRX_EAS_CUBIC;
  const int count = DrxSectionRule(&unit,
                                   DrxHasPlasticRule(enhancement) ? DRX_RULE_PLASTIC
                                   : fine                         ? DRX_RULE_FINE
                                                                  : DRX_RULE_COARSE,
                                   rule);
  DrxStrainMap *made = *map = calloc(1, sizeof *made + (size_t)count * sizeof made->points[0]);
  if (!made) return DrxFailMemory(error);
  made->normal_modes = normal_mode_counts[enhancement];
  made->enhanced_count = DrxEnhancedCount(enhancement);
  made->formulation = formulation;
  made->enhancement = enhancement;
  made->section = unit;
  made->point_count = count;

  ShearFields fields[DRX_MAX_SECTION_POINTS];
  for (int p = 0; p < count; p++) {
    made->points[p] = (DrxMapPoint){.xi = {rule[p].xi[0], rule[p].xi[1]}, .weight = rule[p].weight};
    fields[p] = TrueFields(made, rule[p].xi);
  }
  const Fit fit = FitFields(made, fields);
  for (int p = 0; p < count; p++) SetStrainRows(&fields[p], &fit, &made->points[p]);
  if (enhancement != DRX_EAS_NONE) ChooseModes(made);
  return DRX_OK;
}

void DrxStrainMapSample(const DrxStrainMap *map, const double xi[2], DrxMapPoint *point) {
  *point = (DrxMapPoint){.xi = {xi[0], xi[1]}};
  const ShearFields fields = TrueFields(map, xi);
  SetStrainRows(&fields, &no_fit, point);
  SetModes(map, point);
}
