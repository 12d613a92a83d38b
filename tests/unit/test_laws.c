// Every law of the table: derivatives, tiny strains, and the energies as textbooks write them.
#include <string.h>

#include "materials/law_check.h"
#include "tests/unit/testing.h"

static void DerivativesMatchDifferences(void **state) {
  for (const DrxLaw *const *law = DrxLaws(); *law; law++) {
    DrxMaterial material = DrxLawTypicalMaterial(*law);
    DrxLawErrors errors = {0};
    DrxError error;
    if (DrxMaterialCheck(&material, &error) || DrxLawCheckDerivatives(&material, &errors, &error))
      fail_msg("%s", error.message);
    assert_true(errors.states > 50);
    if ((*law)->volumetric != DRX_VOLUMETRIC_LINEAR) continue;
    // A large bulk modulus would hide faults of the other terms.
    material.parameters[(*law)->parameter_count - 1] = material.parameters[0];
    if (DrxLawCheckDerivatives(&material, &errors, &error)) fail_msg("%s", error.message);
  }
}

static void TinyStrainsAreLinear(void **state) {
  uint64_t seed = 1;
  for (const DrxLaw *const *law = DrxLaws(); *law; law++) {
    const DrxMaterial material = DrxLawTypicalMaterial(*law);
    double strain[6], energy = 0;
    DrxMaterialPoint rest, point;
    for (int i = 0; i < 6; i++) strain[i] = 1e-10 * TestRandom(&seed);
    assert_true(DrxMaterialEvaluate(&material, (const double[6]){0}, &rest));
    assert_true(DrxMaterialEvaluate(&material, strain, &point));
    for (int i = 0; i < 6; i++) {
      double stress = 0;
      for (int j = 0; j < 6; j++) stress += rest.moduli[i][j] * strain[j];
      assert_near(point.stress[i], stress, 1e-19 * rest.moduli[0][0]);
      energy += stress * strain[i] / 2;
    }
    assert_near(point.energy, energy, 1e-9 * energy);
  }
}

static double TextbookEnergy(const char *law, const double p[], const double stretch[3]) {
  const double volume = stretch[0] * stretch[1] * stretch[2], squeeze = (volume - 1) * (volume - 1) / 2;
  double i1 = -3, i2 = -3;
  for (int i = 0; i < 3; i++) {
    i1 += pow(stretch[i] / cbrt(volume), 2);
    i2 += pow(stretch[i] / cbrt(volume), -2);
  }
  if (strcmp(law, "mooney-rivlin") == 0) return p[0] * i1 + p[1] * i2 + p[2] * squeeze;
  if (strcmp(law, "yeoh") == 0) return p[0] * i1 + p[1] * i1 * i1 + p[2] * i1 * i1 * i1 + p[3] * squeeze;
  return -p[0] * p[1] / 2 * log(1 - i1 / p[1]) + p[2] * squeeze;
}

static void RubberEnergiesMatchTheirFormulas(void **state) {
  const char *const names[] = {"mooney-rivlin", "yeoh", "gent"};
  const double stretches[][3] = {{0.5, 0.5, 4}, {1.5, 1.4, 0.5}, {0.3, 0.2, 0.4}, {2, 3, 4}, {1, 1.1, 0.9}};
  for (int k = 0; k < 3; k++)
    for (int n = 0; n < 5; n++) {
      DrxMaterial material = DrxLawTypicalMaterial(DrxLawFind(names[k]));
      material.parameters[material.law->parameter_count - 1] = 1e3;
      double strain[6] = {0};
      DrxMaterialPoint point;
      for (int i = 0; i < 3; i++) strain[i] = (stretches[n][i] * stretches[n][i] - 1) / 2;
      assert_true(DrxMaterialEvaluate(&material, strain, &point));
      const double expected = TextbookEnergy(names[k], material.parameters, stretches[n]);
      assert_near(point.energy, expected, 1e-12 * expected);
    }
}

// Differences cannot see a fault that is confined to strains with equal principal values.
static void LogarithmicLawsAreSmoothAtEqualStretches(void **state) {
  const double strains[][6] = {
      {0.1, 0.1, -0.15}, {0.1, 0.1, 0.1}, {0.05, 0.05, 0.05, 0.2, 0.2, 0.2}, {-0.1, 0.2, -0.1}};
  const DrxMaterial material = DrxLawTypicalMaterial(DrxLawFind("j2"));
  uint64_t seed = 1;
  for (int k = 0; k < 12; k++) {
    double near[6];
    DrxMaterialPoint at, beside;
    const double distance = pow(1e-3, 2 + k % 3);
    for (int i = 0; i < 6; i++) near[i] = strains[k / 3][i] + distance * TestRandom(&seed);
    assert_true(DrxMaterialEvaluate(&material, strains[k / 3], &at) &&
                DrxMaterialEvaluate(&material, near, &beside));
    for (int i = 0; i < 36; i++)
      assert_near(at.moduli[i / 6][i % 6], beside.moduli[i / 6][i % 6],
                  (50 * distance + 1e-8) * at.moduli[0][0]);
  }
}

static void GentEndsAtItsLimit(void **state) {
  const DrxMaterial material = {.law = DrxLawFind("gent"), .parameters = {1, 4, 100}};
  DrxMaterialPoint point;
  // In simple shear by g, I1 - 3 is g^2.
  assert_true(DrxMaterialEvaluate(&material, (const double[6]){0, 1.99 * 1.99 / 2, 0, 1.99}, &point));
  assert_false(DrxMaterialEvaluate(&material, (const double[6]){0, 2.01 * 2.01 / 2, 0, 2.01}, &point));
}

static void NoShearModulusIsRefused(void **state) {
  const DrxLaw *law = DrxLawFind("mooney-rivlin");
  DrxError error;
  assert_int_equal(DrxMaterialCheck(&(DrxMaterial){.law = law, .parameters = {-1, 2, 100}}, &error), DRX_OK);
  assert_int_equal(DrxMaterialCheck(&(DrxMaterial){.law = law, .parameters = {1, -1, 100}}, &error),
                   DRX_BAD_INPUT);
  assert_int_equal(DrxMaterialCheck(&(DrxMaterial){.law = law, .parameters = {1, -2, 100}}, &error),
                   DRX_BAD_INPUT);
  assert_non_null(strstr(error.message, "shear modulus of -2"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(DerivativesMatchDifferences),
      cmocka_unit_test(TinyStrainsAreLinear),
      cmocka_unit_test(RubberEnergiesMatchTheirFormulas),
      cmocka_unit_test(GentEndsAtItsLimit),
      cmocka_unit_test(LogarithmicLawsAreSmoothAtEqualStretches),
      cmocka_unit_test(NoShearModulusIsRefused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
