// Recovered states against those of motions and section forces that are known in closed form.
#include "beam_fixture.h"
#include "elements/recovery.h"
#include "geometry/quadrature.h"

static DrxError error;
static DrxRecovery *recovery;
static const int pairs[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};

static int SetUp(void **state) {
  return DrxRecoveryCreate(&recovery, &error);
}

static int TearDown(void **state) {
  DrxRecoveryDestroy(&recovery);
  return 0;
}

static DrxSectionState SectionAt(const DrxElementState *element, double eta) {
  DrxSectionState section;
  assert_int_equal(DrxRecoverSection(recovery, element, eta, &section, &error), DRX_OK);
  return section;
}

static DrxPointState PointAt(const DrxElementState *element, double xi1, double xi2) {
  const DrxSectionState section = SectionAt(element, 0.4);
  DrxPointState point;
  assert_int_equal(
      DrxRecoverPoints(recovery, element, &section, 1, (const double[1][2]){{xi1, xi2}}, &point, &error),
      DRX_OK);
  return point;
}

// Fits the control values to the motion x = F X at the Lobatto points, by Gauss-Jordan elimination.
static void Deform(DrxElementState *element, const double f[3][3]) {
  enum { POINTS = TEST_DEGREE + 1, WIDTH = POINTS + DRX_POINT_VALUES };
  double eta[POINTS], rows[POINTS][WIDTH];
  DrxLobattoPoints(POINTS, eta);
  for (int i = 0; i < POINTS; i++) {
    DrxStation station;
    DrxMeshStation(element->mesh, 0, eta[i], &station);
    const double *fields[3] = {station.position, station.z[DRX_Z_D1], station.z[DRX_Z_D2]};
    for (int j = 0; j < POINTS; j++) rows[i][j] = station.shape[j];
    for (int k = 0; k < DRX_POINT_VALUES; k++)
      rows[i][POINTS + k] = DrxDot(f[k % 3], fields[k / 3]) - fields[k / 3][k % 3];
  }
  for (int pivot = 0; pivot < POINTS; pivot++)
    for (int i = 0; i < POINTS; i++) {
      const double factor = i == pivot ? 0 : rows[i][pivot] / rows[pivot][pivot];
      for (int j = 0; j < WIDTH; j++) rows[i][j] -= factor * rows[pivot][j];
    }
  for (int i = 0; i < POINTS; i++)
    for (int k = 0; k < DRX_POINT_VALUES; k++)
      element->values[DRX_POINT_VALUES * i + k] = rows[i][POINTS + k] / rows[i][i];
}

// With nu = 0, neo-Hooke's Cauchy stress is mu (F F^T - 1) / J.
static void AHomogeneousMotionOfACurvedTwistedBeam(void **state) {
  static const double f[3][3] = {{0.2, -1.1, 0.1}, {0.9, 0.3, 0.2}, {-0.1, 0.05, 1.3}};
  const DrxMaterial material = {.law = DrxLawFind("neo-hooke"), .parameters = {2, 0}};
  DrxMesh *mesh = TestMesh((TestBeam){DRX_CHOI2021, true, 3, 24, {TestSection("rectangle", 2, 4)}});
  DrxElementState element = {.mesh = mesh, .material = &material};
  Deform(&element, f);
  double cofactor[3];
  DrxCross(f[1], f[2], cofactor);
  const DrxPointState point = PointAt(&element, 1, -2);
  for (int k = 0; k < 6; k++) {
    const int i = pairs[k][0], j = pairs[k][1];
    assert_near(point.strain[k], (f[0][i] * f[0][j] + f[1][i] * f[1][j] + f[2][i] * f[2][j] - (i == j)) / 2,
                1e-7);
    assert_near(point.stress[k], (DrxDot(f[i], f[j]) - (i == j)) / DrxDot(f[0], cofactor), 1e-7);
  }
  for (int i = 0; i < 3; i++)
    assert_near(point.initial_position[i] + point.displacement[i], DrxDot(f[i], point.initial_position),
                1e-8);

  // The section carries that stress on its current area.
  const DrxSectionState section = SectionAt(&element, 0.4);
  double area[3], force[3] = {0};
  DrxCross(section.directors[0], section.directors[1], area);
  for (int k = 0; k < 6; k++) {
    force[pairs[k][0]] += 8 * point.stress[k] * area[pairs[k][1]];
    if (k >= 3) force[pairs[k][1]] += 8 * point.stress[k] * area[pairs[k][0]];
  }
  assert_near(section.area_ratio, DrxNorm(area), 1e-15);
  for (int i = 0; i < 3; i++) assert_near(section.force[i], force[i], 1e-6);
  for (int i = 0; i < 3; i++) assert_near(section.moment[i], 0, 1e-6);
  DrxMeshDestroy(&mesh);
}

static double ElementEnergy(DrxElementState *element) {
  double eta[TEST_DEGREE + 1], weights[TEST_DEGREE + 1], energy = 0;
  DrxGaussLegendre(TEST_DEGREE + 1, eta, weights);
  for (int g = 0; g <= TEST_DEGREE; g++) {
    DrxStation station;
    DrxMeshStation(element->mesh, element->element, eta[g], &station);
    element->gauss[g] = SectionAt(element, eta[g]).gauss;
    energy += weights[g] * station.jacobian * element->gauss[g].energy;
  }
  return energy;
}

static void EndForcesAreDerivativesOfTheEnergy(void **state) {
  const DrxMaterial material = {.law = DrxLawFind("neo-hooke"), .parameters = {1, 0.3}};
  DrxMesh *mesh = TestMesh(
      (TestBeam){DRX_CHOI2021, true, 2, 1, {TestSection("ellipse", 2, 3), TestSection("ellipse", 1, 4)}});
  DrxElementState element = {.mesh = mesh, .material = &material};
  uint64_t seed = 3;
  for (int i = 0; i < DRX_POINT_VALUES * (TEST_DEGREE + 1); i++) element.values[i] = 0.1 * TestRandom(&seed);
  for (int i = 0; i < 2 * DRX_POINT_VALUES; i++) {
    const int end = i / DRX_POINT_VALUES, k = i % DRX_POINT_VALUES;
    double force[DRX_POINT_VALUES], *value = &element.values[DRX_POINT_VALUES * TEST_DEGREE * end + k];
    ElementEnergy(&element);
    DrxRecoverEndForce(&element, end, force);
    *value += 1e-5;
    const double ahead = ElementEnergy(&element);
    *value -= 2e-5;
    assert_near(force[k], (ahead - ElementEnergy(&element)) / 2e-5, 1e-7);
  }
  DrxMeshDestroy(&mesh);
}

enum { EPS, RHO1, KAPPA11 = 3, DELTA1 = 6, GAMMA12 = 9, GAMMA21 };

static void SetEverywhere(DrxElementState *element, int k, double strain, double resultant) {
  for (int g = 0; g < TEST_DEGREE; g++) {
    element->gauss[g].strain[k] = strain;
    element->gauss[g].resultant[k] = resultant;
  }
}

// G = 1. The beam runs along X, with d1 = Z and d2 = -Y.
static void ShearStressesAreSaintVenants(void **state) {
  const DrxMaterial material = {.law = DrxLawFind("svk"), .parameters = {2, 0}};
  const double small = 1e-8;
  DrxMesh *mesh = TestMesh((TestBeam){.elements = 1, .section = {TestSection("rectangle", 6, 3)}});
  DrxElementState sheared = {mesh, &material, DRX_EAS_9, .element = 0}, twisted = sheared;
  SetEverywhere(&sheared, DELTA1, small, 15 * small);
  assert_near(PointAt(&sheared, 0, 1).stress[4] / small, 1.5 * 15 / 18, 1e-6);
  assert_near(PointAt(&sheared, 3, 1).von_mises / small, 0, 1e-6);
  DrxSectionState section = SectionAt(&sheared, -1);
  assert_near(DrxRecoverPeakStress(recovery, &section) / small, sqrt(3) * 1.25, 1e-6);

  // The table of test_sections.c, for sides 2:1.
  const double torque = 0.2287 * 6 * 27 * small;
  SetEverywhere(&twisted, GAMMA12, -small, -torque / 2);
  SetEverywhere(&twisted, GAMMA21, small, torque / 2);
  section = SectionAt(&twisted, 1);
  assert_near(section.moment[0] / torque, 1, 1e-12);
  assert_near(PointAt(&twisted, 0, 1.5).stress[4] / small, -0.930 * 3, 2e-3);
  assert_near(PointAt(&twisted, 3, 1.5).von_mises / small, 0, 5e-3);
  assert_near(DrxRecoverPeakStress(recovery, &section) / small, sqrt(3) * 0.930 * 3, 3e-3);
  DrxMeshDestroy(&mesh);
}

// The corner's stress is uniaxial, although the enhanced modes are far from giving its change of volume.
static void RubberHasNoSpuriousPressure(void **state) {
  const DrxMaterial material = {.law = DrxLawFind("neo-hooke"), .parameters = {3, 0.4999}};
  DrxMesh *mesh = TestMesh((TestBeam){.elements = 1, .section = {TestSection("rectangle", 2, 2)}});
  DrxElementState element = {mesh, &material, DRX_EAS_QUADRATIC, .element = 0};
  SetEverywhere(&element, RHO1, 0.2, 0);
  SetEverywhere(&element, KAPPA11, 0.02, 0);
  for (int g = 0; g < TEST_DEGREE; g++) element.gauss[g].enhanced[0] = element.gauss[g].enhanced[6] = -0.1;
  const DrxPointState point = PointAt(&element, 1, 1);
  assert_near(point.stress[0], 1.2 * 1.2 - 1 / 1.2, 1e-3);
  assert_near(point.stress[1], 0, 1e-5);
  assert_near(point.stress[2], 0, 1e-5);

  SetEverywhere(&element, EPS, -0.4, 0); // the face at xi1 = -1 would be inverted
  assert_true(isfinite(PointAt(&element, -1, 1).von_mises));
  DrxMeshDestroy(&mesh);
}

static void PeakStressOfTensionAndBending(void **state) {
  DrxMesh *mesh = TestMesh((TestBeam){.elements = 1, .section = {TestSection("circle", 2, 0)}});
  DrxElementState element = {.mesh = mesh};
  SetEverywhere(&element, EPS, 0, -3);
  SetEverywhere(&element, RHO1, 0, 5);
  const DrxSectionState section = SectionAt(&element, 0);
  assert_near(DrxRecoverPeakStress(recovery, &section), 3 / (4 * M_PI) + 5 * 2 / (4 * M_PI), 1e-13);
  DrxMeshDestroy(&mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(AHomogeneousMotionOfACurvedTwistedBeam),
      cmocka_unit_test(EndForcesAreDerivativesOfTheEnergy),
      cmocka_unit_test(ShearStressesAreSaintVenants),
      cmocka_unit_test(RubberHasNoSpuriousPressure),
      cmocka_unit_test(PeakStressOfTensionAndBending),
  };
  return cmocka_run_group_tests(tests, SetUp, TearDown);
}
