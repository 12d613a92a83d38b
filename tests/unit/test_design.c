// Grades, trims and balls, as the reader gives them to the model.
#include "geometry/grade.h"
#include "tests/unit/reading.h"

typedef double Field(const double x[3]);

static double Linear(const double x[3]) {
  return 3 + 0.2 * x[0] - 0.1 * x[1] + 0.3 * x[2];
}

static double Wavy(const double x[3]) {
  return 2 + sin(3 * x[0]) * cos(2 * x[1]) * x[2];
}

static double Trilinear(const double x[3]) {
  return 1 + x[0] * x[1] * x[2];
}

// A sequence that fills the unit cube evenly.
static void Scatter(int k, double x[3]) {
  for (int i = 0; i < 3; i++) x[i] = fmod((k + 1) * sqrt(i + 2 + (i == 2)), 1);
}

static DrxGrade Sample(DrxArena *arena, int count, double (*rows)[4], Field *field) {
  DrxGrade grade;
  DrxError error;
  int clash[2];
  for (int r = 0; r < count; r++) rows[r][3] = field(rows[r]);
  assert_int_equal(DrxGradeCreate(arena, count, (const double(*)[4])rows, &grade, clash, &error), DRX_OK);
  for (int r = 0; r < count; r++) assert_near(DrxGradeFactor(&grade, rows[r]), rows[r][3], 1e-12);
  return grade;
}

// Between any two of the points, on a skew line, on a skew plane and in space.
static void LinearFieldsAreReproduced(void **state) {
  static const double axes[3][3] = {{1, 2, 0.5}, {-1, 0.3, 1}, {0.2, -1, 2}};
  DrxArena *arena = DrxArenaCreate();
  for (int rank = 1; rank <= 3; rank++)
    for (int count = rank + 1; count < 200; count *= 3) {
      double rows[200][4] = {0}, x[3];
      for (int r = 0; r < count; r++) {
        Scatter(r * r, x);
        for (int i = 0; i < rank; i++) DrxAddScaled(x[i], axes[i], rows[r]);
      }
      const DrxGrade grade = Sample(arena, count, rows, Linear);
      for (int r = 1; r < count; r++) {
        DrxBetween(rows[r - 1], rows[r], 0.37, x);
        assert_near(DrxGradeFactor(&grade, x), Linear(x), 1e-9);
      }
    }
  DrxArenaDestroy(&arena);
}

static void AGridIsTrilinear(void **state) {
  static const double levels[3] = {1, 0, 0.3};
  DrxArena *arena = DrxArenaCreate();
  double rows[27][4], x[3];
  for (int r = 0; r < 27; r++) DrxCopy((double[]){levels[r % 3], levels[r / 3 % 3], levels[r / 9]}, rows[r]);
  const DrxGrade grade = Sample(arena, 27, rows, Trilinear);
  for (int k = 0; k < 50; k++) {
    Scatter(k, x);
    assert_near(DrxGradeFactor(&grade, x), Trilinear(x), 1e-12);
  }
  assert_near(DrxGradeFactor(&grade, (double[]){5, 0.5, 1}), 1.5, 1e-12);
  DrxArenaDestroy(&arena);
}

// The field's slope is at most 3.2, and its second derivatives near 9, at a spacing of 0.1.
static void ScatteredFactorsAreContinuousAndBounded(void **state) {
  DrxArena *arena = DrxArenaCreate();
  double rows[1000][4], x[3], last = 0;
  for (int r = 0; r < 1000; r++) Scatter(r, rows[r]);
  const DrxGrade grade = Sample(arena, 1000, rows, Wavy);
  for (int k = 0; k <= 30000; k++) {
    const double t = 1e-4 * k - 1;
    DrxBetween((double[]){0.1, 0.2, 0.9}, (double[]){0.9, 0.7, 0.1}, t, x);
    const double factor = DrxGradeFactor(&grade, x);
    assert_true(factor >= grade.range[0] && factor <= grade.range[1]);
    if (k > 0) assert_near(factor, last, t >= 0 && t <= 1 ? 1e-3 : 2e-2);
    if (t >= 0 && t <= 1) assert_near(factor, Wavy(x), 0.03);
    last = factor;
  }
  DrxArenaDestroy(&arena);
}

static void EqualSectionsAreShared(void **state) {
  DrxModel *model =
      Read((Input){.model = PROPERTIES
                   "lattices: {p: {cell: bcc, counts: 6, size: 0.7, grade: {along: z, from: 1, to: 2}}}"});
  assert_int_equal(model->section_count, 1 + 13); // the model's, and one for each layer of nodes
  DrxModelDestroy(&model);
}

static void APieceHasItsShareOfTaperAndTwist(void **state) {
  DrxModel *model = Read((Input){
      .model = "materials: {m: {law: svk, E: 1, nu: 0}}\n"
               "sections: {a: {shape: rectangle, height: 0.02, width: 0.01},"
               "           b: {shape: rectangle, height: 0.04, width: 0.01}}\n"
               "lattices: {p: {cell: [[0, 0, 0, 1, 0, 0]], counts: 1, material: m, section: [a, b], twist: 2,"
               "  release: {from: pin, to: pin}, grade: {along: x, from: 1, to: 2},"
               "  trim: {plane: {point: [0.25, 0, 0], normal: [1, 0, 0]}}}}"});
  const DrxBeamStyle *style = DrxModelStyle(model, 0);
  const DrxSection *start = &model->sections[model->beams[0].section[0]];
  assert_near(start->size[0], 0.75 * 0.02 + 0.25 * 0.08, 1e-15);
  assert_near(start->size[1], 0.75 * 0.01 + 0.25 * 0.02, 1e-15);
  assert_near(style->twist, 1.5, 1e-15);
  assert_vector(style->up, 0, -sin(0.5), cos(0.5));
  assert_true(!style->released[0] && style->released[1]);
  DrxModelDestroy(&model);
}

static void TheLargestBallCounts(void **state) {
  Input input = {.model = PROPERTIES "lattices: {p: {cell: bcc, counts: 1}}\nsets: {top: {z: max}}\n"
                                     "balls: [{at: top, radius: 0.3}, {at: p, radius: 0.1}]",
                 .set = "joints=solid"};
  DrxModel *model = Read(input);
  DRX_FOR_EACH (node, model->nodes, model->node_count)
    assert_near(node->ball, node->position[2] == 1 ? 0.3 : 0.1, 0);
  assert_false(HasWarning(model, "balls"));
  DrxModelDestroy(&model);
  input.set = NULL;
  model = Read(input);
  assert_true(HasWarning(model, "`joints: solid` takes the balls"));
  DrxModelDestroy(&model);
}

// The file's balls are 0.25 on its second vertex, and the default of 0.3 on its third.
static void BallsComeFrom3mf(void **state) {
  DrxModel *model =
      Read((Input){.model = PROPERTIES
                   "joints: solid\nimports: {p: {file: ../version1/clipped.3mf, clip: false, units: cm}}"});
  for (int n = 0; n < 3; n++) assert_near(model->nodes[n].ball, ((double[]){0, 0.025, 0.03})[n], 1e-15);
  DrxModelDestroy(&model);
  model = Read((Input){.model = PROPERTIES "joints: solid\nballs: {at: p, radius: 0.01}\n"
                                           "imports: {a: {file: ../version1/clipped.3mf, scale: 0.5},"
                                           "          p: {file: ../version1/clipped.3mf}}"});
  int found = 0;
  DRX_FOR_EACH (node, model->nodes, model->node_count) found += node->ball == 0.125 || node->ball == 0.25;
  assert_int_equal(found, 2); // the third vertex is clipped away with its ball
  DrxModelDestroy(&model);
}

static void BadInputIsExplained(void **state) {
  static const char *const cases[][3] = {
      {"grade={along: z, from: 0, to: 1}", "", "grade.from (from -set): must be positive"},
      {"grade={along: z, from: 1}", "", "'to' is missing"},
      {"grade={along: z, from: 1, to: 1e40}", "", "choose other units"},
      {"grade=2", "", "expected a grade such as"},
      {"grade=[[0, 0, 0, 1], [1, 0, 0, 1], [0, 0, 0, 2]]", "", "factor 2 here, but 1 in item 0"},
      {"grade={points: [[0, 0, 0], [1, 0, 0]], factors: [1]}", "", "each of the 2 points"},
      {"grade=first", "x,y,z,factor\n0,0,0,1\n1,1,1,-2\n", "first:3: the factor must be positive"},
      {"grade=first", "0,0,1\n1,1,2\n", "expected the four columns"},
      {"grade=first", "x [mm],y [m],z,factor\n0,0,0,1\n", "one unit of length"},
      {"trim={}", "", "give one of plane"},
      {"trim={sphere: {center: [9, 9, 9], radius: 1}}", "",
       "leaves nothing of the struts, which span [0, 0, 0]"},
      {"trim={mesh: first.obj}", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "not closed"},
      {"trim={mesh: first.obj}", "v 0 0 0\nv 1 0 0\nf 1 2 3\n", "first.obj:3: there is no vertex 3"},
      {"trim={mesh: first.obj}", "v 0 0 0\nv 1 0 0\nl 1 2\n", "holds no faces"},
      {"trim={mesh: first.stl}", "solid\nfacet\nouter loop\nvertex 0 0 nan\n", "first.stl:4: a vertex needs"},
      {"trim={mesh: first.stl}", "solid\nfacet\nouter loop\nvertex 0 0 0\n", "ends within a facet"},
  };
  for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
    char set[200];
    snprintf(set, sizeof set, "lattices.p.%s", cases[k][0]);
    AssertRefused((Input){PROPERTIES "lattices: {p: {cell: bcc, counts: 2}}", set, cases[k][1], NULL},
                  cases[k][2]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(LinearFieldsAreReproduced),
      cmocka_unit_test(AGridIsTrilinear),
      cmocka_unit_test(ScatteredFactorsAreContinuousAndBounded),
      cmocka_unit_test(EqualSectionsAreShared),
      cmocka_unit_test(APieceHasItsShareOfTaperAndTwist),
      cmocka_unit_test(TheLargestBallCounts),
      cmocka_unit_test(BallsComeFrom3mf),
      cmocka_unit_test(BadInputIsExplained),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
