// Every law on this instruction set, against the scalar build, whose derivatives test_laws.c checks.
#include "materials/hardening.h"
#include "materials/law_check.h"
#include "materials/point.h"
#include "tests/unit/testing.h"

static void CompareLane(const DrxMaterial *material, const DrxLawPoint *batch, int lane, double size) {
  double strain[6];
  DrxMaterialPoint point;
  for (int i = 0; i < 6; i++) strain[i] = DRX_LANE(batch->strain[i], lane);
  assert_true(DrxMaterialEvaluate(material, strain, &point));
  const double tolerance = 1e-13 * DrxMaterialElasticity(material).bulk;
  assert_near(DRX_LANE(batch->response.energy, lane), point.energy, tolerance * size * size);
  for (int i = 0; i < 6; i++) {
    assert_near(DRX_LANE(batch->response.stress[i], lane), point.stress[i], 10 * tolerance * size);
    for (int j = 0; j < 6; j++)
      assert_near(DRX_LANE(batch->response.moduli[i][j], lane), point.moduli[i][j], 100 * tolerance);
  }
}

static void LanesMatchTheScalarBuild(void **state) {
  const double sizes[] = {1e-10, 1e-3, 0.1, 0.2};
  uint64_t seed = 1;
  for (const DrxLaw *const *law = DrxLaws(); *law; law++)
    for (int k = 0; k < 4; k++) {
      const DrxMaterial material = DrxLawTypicalMaterial(*law);
      DrxLawPoint batch;
      for (int i = 0; i < 6; i++)
        for (int lane = 0; lane < DRX_LANES; lane++)
          DRX_LANE(batch.strain[i], lane) = sizes[k] * TestRandom(&seed);
      assert_true(DRX_PER_ISA(DrxLawRespond)(&material, NULL, false, 1, &batch));
      for (int lane = 0; lane < DRX_LANES; lane++) CompareLane(&material, &batch, lane, sizes[k]);
    }
}

// Two steps, of sizes that leave some lanes elastic.
static void HistoriesMatchTheScalarBuild(void **state) {
  enum { VARIABLES = 8 };
  DrxHardeningPiece pieces[] = {
      {.stress = 2e4}, {.strain = 0.01, .stress = 3e4}, {.strain = 0.1, .stress = 3.5e4}};
  DrxHardening table = {3, pieces};
  DrxMaterial materials[] = {DrxLawTypicalMaterial(DrxLawFind("j2")),
                             DrxLawTypicalMaterial(DrxLawFind("superelastic"))};
  uint64_t seed = 1;
  DrxHardeningComplete(&table);
  materials[0].hardening = &table;
  for (const DrxMaterial *material = materials; material < materials + 2; material++) {
    DrxLanes variables[3][VARIABLES] = {0};
    double own[DRX_LANES][3][VARIABLES] = {0};
    for (int step = 0; step < 2; step++) {
      DrxLawPoint batch;
      for (int i = 0; i < 6; i++)
        for (int lane = 0; lane < DRX_LANES; lane++)
          DRX_LANE(batch.strain[i], lane) = 0.2 * pow(0.4, lane) * TestRandom(&seed);
      const DrxLawHistory history = {.start = variables[step], .end = variables[step + 1], .converged = true};
      assert_true(DRX_PER_ISA(DrxLawRespond)(material, &history, false, 1, &batch));
      for (int lane = 0; lane < DRX_LANES; lane++) {
        const DrxLawHistory single = {
            .start = (const void *)own[lane][step], .end = (void *)own[lane][step + 1], .converged = true};
        double strain[6];
        DrxMaterialPoint point;
        for (int i = 0; i < 6; i++) strain[i] = DRX_LANE(batch.strain[i], lane);
        assert_true(DrxMaterialStep(material, &single, strain, &point));
        assert_near(DRX_LANE(batch.response.dissipated, lane), point.dissipated, 1e-7);
        for (int i = 0; i < 6; i++)
          assert_near(DRX_LANE(batch.response.stress[i], lane), point.stress[i], 1e-6);
        for (int i = 0; i < 36; i++)
          assert_near(DRX_LANE(batch.response.moduli[i / 6][i % 6], lane), point.moduli[i / 6][i % 6], 1e-4);
      }
    }
  }
}

static void OneInvertedLaneFailsTheBatch(void **state) {
  for (const DrxLaw *const *law = DrxLaws(); *law; law++) {
    if ((*law)->volumetric == DRX_VOLUMETRIC_NONE) continue;
    const DrxMaterial material = DrxLawTypicalMaterial(*law);
    DrxLawPoint batch = {0};
    DRX_LANE(batch.strain[1], DRX_LANES - 1) = -0.6;
    assert_false(DRX_PER_ISA(DrxLawRespond)(&material, NULL, false, 1, &batch));
  }
}

int main(void) {
#if DRX_LANES > 2
  if (!(DRX_LANES == 8 ? __builtin_cpu_supports("avx512dq") : __builtin_cpu_supports("avx2"))) return 77;
#endif
  const struct CMUnitTest tests[] = {cmocka_unit_test(LanesMatchTheScalarBuild),
                                     cmocka_unit_test(HistoriesMatchTheScalarBuild),
                                     cmocka_unit_test(OneInvertedLaneFailsTheBatch)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
