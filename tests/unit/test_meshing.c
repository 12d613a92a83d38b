// Meshes of one beam, built through the mesher from a model made in memory.
#include <string.h>

#include "geometry/curves.h"
#include "geometry/quadrature.h"
#include "geometry/vec3.h"
#include "solver/model/meshing.h"
#include "testing.h"

static DrxError error;

typedef struct {
  DrxModel model;
  DrxNamedMaterial material;
  DrxSection section;
  DrxNode nodes[2];
  DrxBeamStyle style;
  DrxBeam beam;
  int counts[2], root;
  DrxSupport support;
  DrxAppliedLoad load;
} Fixture;

// A beam from (10, 0, 0) to (-10, 0, 0): straight, or a half circle.
static void Prepare(Fixture *f, DrxFormulation formulation, bool curved, int degree, int elements) {
  *f = (Fixture){.material = {"steel", {DrxLawFind("svk"), {1, 0.3}, 0}},
                 .section = {DrxShapeFind("rectangle"), {0.5, 1}, {0}},
                 .nodes = {{"a", {10}}, {"b", {-10}}},
                 .style = {.origin = {"m.yaml", 7},
                           .formulation = formulation,
                           .degree = degree,
                           .count_length = elements > 0,
                           .element_counts = f->counts},
                 .beam = {.name = "rod", .node = {0, 1}},
                 .counts = {elements},
                 .support = {.nodes = {1, &f->root}},
                 .load = {.beam_count = 1, .load = {.kind = DRX_LOAD_LINE, .range = {0, 1}}}};
  f->model = (DrxModel){.material_count = 1,
                        .section_count = 1,
                        .node_count = 2,
                        .style_count = 1,
                        .beam_count = 1,
                        .support_count = 1,
                        .beam_load_count = 1,
                        .materials = &f->material,
                        .sections = &f->section,
                        .nodes = f->nodes,
                        .styles = &f->style,
                        .beams = &f->beam,
                        .supports = &f->support,
                        .beam_loads = &f->load};
  if (curved)
    assert_int_equal(DrxCurveArc(f->nodes[0].position, (double[3]){0, 10}, f->nodes[1].position, NULL,
                                 &f->beam.curve, &error),
                     DRX_OK);
}

static DrxMesh *Build(Fixture *f, int refine) {
  DrxMesher *mesher;
  DrxMesh *mesh;
  if (DrxMesherCreate(&f->model, &(DrxMeshPlan){.refine = refine}, &mesher, &error) != DRX_OK)
    fail_msg("%s", error.message);
  const DrxMeshSize size = DrxMesherSize(mesher, 0);
  assert_int_equal(DrxMesherBuild(mesher, 0, &mesh, &error), DRX_OK);
  assert_int_equal(size.point_count, mesh->point_count);
  assert_int_equal(DrxMeshFirstPoint(mesh, size.element_count - 1) + size.degree + 1, size.point_count);
  DrxMesherDestroy(&mesher);
  DrxNurbsDestroy(&f->beam.curve);
  return mesh;
}

static double IntegratedLength(const DrxMesh *mesh) {
  double points[10], weights[10], length = 0;
  DrxGaussLegendre(10, points, weights);
  for (int i = 0; i < 10 * mesh->element_count; i++) {
    DrxStation station;
    DrxMeshStation(mesh, i / 10, points[i % 10], &station);
    length += weights[i % 10] * station.jacobian;
  }
  return length;
}

// The basis must give the first rows of z from the references: then a rigid motion strains nothing.
static void AssertInterpolates(const DrxMesh *mesh, int rows) {
  for (int element = 0; element < mesh->element_count; element++) {
    DrxStation station;
    DrxMeshStation(mesh, element, 0.3, &station);
    double z[DRX_Z_ROWS][3] = {{0}}, reference[DRX_POINT_VALUES];
    for (int i = 0; i <= mesh->degree; i++) {
      DrxMeshReference(mesh, DrxMeshFirstPoint(mesh, element) + i, reference);
      for (size_t k = 0; k < 3; k++) DrxAddScaled(station.slope[i], reference + 3 * k, z[k]);
      for (size_t k = 1; k < 3; k++) DrxAddScaled(station.shape[i], reference + 3 * k, z[2 + k]);
    }
    for (int row = 0; row < rows; row++) assert_near(DrxDistance(z[row], station.z[row]), 0, 1e-12);
    int located;
    double eta;
    DrxMeshLocate(mesh, station.fraction, &located, &eta);
    assert_int_equal(located, element);
    assert_near(eta, 0.3, 1e-11);
  }
}

static void BasesCarryTheirGeometry(void **state) {
  for (int k = 0; k < 8; k++) {
    const bool choi = k & 1, curved = k & 2;
    Fixture f;
    Prepare(&f, choi ? DRX_CHOI2021 : DRX_EXTENDED, curved, 4, k & 4 ? 0 : 7);
    f.style.twist = 0.8;
    DrxMesh *mesh = Build(&f, 2);
    assert_near(IntegratedLength(mesh), curved ? 10 * M_PI : 20, choi ? 1e-11 : 1e-8);
    AssertInterpolates(mesh, choi ? 1 : DRX_Z_ROWS);
    DrxMeshDestroy(&mesh);
  }
}

static void CountsPerSpanKeepTheCorner(void **state) {
  Fixture f;
  Prepare(&f, DRX_CHOI2021, true, 3, 2);
  f.style.count_length = 2;
  f.counts[1] = 5;
  DrxMesh *mesh = Build(&f, 1);
  assert_int_equal(mesh->point_count, (2 + 3) + (5 + 3) - 1);
  assert_near(DrxMeshElementStart(mesh, 2), 0.5, 1e-13);
  DrxMeshDestroy(&mesh);
}

static void StraightBeamsAreExactlyStraight(void **state) {
  Fixture f;
  Prepare(&f, DRX_EXTENDED, false, 0, 0);
  f.nodes[1] = (DrxNode){"b", .position = {0.3, 1.7, -2.9}};
  DrxMesh *mesh = Build(&f, 1);
  DrxStation station;
  DrxMeshStation(mesh, 1, 0.4, &station);
  assert_true(DrxNorm(station.z[DRX_Z_D1_SLOPE]) == 0 && DrxNorm(station.z[DRX_Z_D2_SLOPE]) == 0);
  AssertInterpolates(mesh, DRX_Z_ROWS);
  DrxMeshDestroy(&mesh);
}

static void PerturbationMovesTheAxis(void **state) {
  for (int choi = 0; choi < 2; choi++) {
    Fixture f;
    Prepare(&f, choi ? DRX_CHOI2021 : DRX_EXTENDED, false, 2, 1);
    DrxMesh *mesh = Build(&f, 1);
    const double offsets[3 * DRX_POINT_VALUES] = {[11] = 7.5, [20] = 15};
    assert_int_equal(DrxMeshPerturb(mesh, 0, 3, offsets, &error), DRX_OK);
    assert_near(IntegratedLength(mesh), 25, 1e-12);
    AssertInterpolates(mesh, DRX_Z_ROWS);
    DrxMeshDestroy(&mesh);
  }
}

static void AutomaticMeshGradesAndBreaks(void **state) {
  Fixture f;
  Prepare(&f, DRX_EXTENDED, false, 0, 0);
  f.support.fixed = DRX_FIX_SECTION;
  f.load.load.range[0] = 0.37;
  DrxMesh *mesh = Build(&f, 1), *refined = Build(&f, 3);
  assert_true(20 * DrxMeshElementStart(mesh, 1) <= 0.5);
  int element;
  double eta;
  DrxMeshLocate(mesh, 0.37, &element, &eta);
  assert_near(eta, -1, 0);
  assert_int_equal(refined->element_count, 3 * mesh->element_count);
  DrxMeshDestroy(&mesh);
  DrxMeshDestroy(&refined);
}

static void AssertRefused(Fixture *f, int refine, const char *cause) {
  DrxMesher *mesher;
  assert_int_equal(DrxMesherCreate(&f->model, &(DrxMeshPlan){.refine = refine}, &mesher, &error),
                   DRX_BAD_INPUT);
  if (!strstr(error.message, "m.yaml:7: ") || !strstr(error.message, cause)) fail_msg("%s", error.message);
  DrxNurbsDestroy(&f->beam.curve);
}

static void ImpossibleMeshesAreRefused(void **state) {
  Fixture f;
  Prepare(&f, DRX_EXTENDED, true, 0, 0);
  f.section.size[1] = 20.5;
  AssertRefused(&f, 1, "overlaps itself");
  Prepare(&f, DRX_EXTENDED, true, 1, 1);
  AssertRefused(&f, 1, "cannot follow");
  Prepare(&f, DRX_EXTENDED, false, 3, 1000000);
  AssertRefused(&f, 1000000, "above the limit");
  Prepare(&f, DRX_EXTENDED, false, 0, 0);
  f.style.twist = 1e30;
  AssertRefused(&f, 1, "above the limit");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(BasesCarryTheirGeometry),         cmocka_unit_test(CountsPerSpanKeepTheCorner),
      cmocka_unit_test(StraightBeamsAreExactlyStraight), cmocka_unit_test(PerturbationMovesTheAxis),
      cmocka_unit_test(AutomaticMeshGradesAndBreaks),    cmocka_unit_test(ImpossibleMeshesAreRefused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
