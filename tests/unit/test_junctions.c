// Junctions, their solid models, and the ports at which beams meet them.
#include <stdlib.h>
#include <string.h>

#include "elements/port.h"
#include "elements/solid/flexibility.h"
#include "geometry/vec3.h"
#include "tests/unit/testing.h"

static const DrxElasticity unit_moduli = {1, 1 / 2.6, 1 / 1.2};

static DrxJunction Star(int count, const double axes[][3], double ball) {
  DrxJunction junction = {.count = count, .ball = ball};
  for (int s = 0; s < count; s++) {
    junction.stubs[s].radius = 1;
    DrxCopy(axes[s], junction.stubs[s].axis);
    DrxNormalize(junction.stubs[s].axis);
  }
  DrxJunctionComplete(&junction);
  return junction;
}

static double Excess(const DrxJunction *junction) {
  double excess = DrxJunctionBallGain(junction);
  for (int s = 0; s < junction->count; s++) excess -= DrxJunctionOverlap(junction, s);
  return excess;
}

static const double cubic[6][3] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};

// Two crossing cylinders share 16 / 3 (Steinmetz), and three 8 (2 - sqrt 2). A ball on a bar adds a napkin
// ring.
static void VolumesAreThoseOfGeometry(void **state) {
  const DrxJunction cross = Star(4, cubic, 0), three = Star(6, cubic, 0), bead = Star(2, cubic, 2);
  assert_near(Excess(&cross), -16.0 / 3, 2e-3);
  assert_near(Excess(&three), 8 * (2 - M_SQRT2) - 16, 2e-3);
  assert_near(Excess(&bead), M_PI / 6 * pow(2 * sqrt(3), 3), 1e-3 * 32 * M_PI / 3);
  assert_near(DrxJunctionLastCrease(&bead, 0), sqrt(3), 1e-12);
  const DrxJunction fork = Star(2, (const double[][3]){{cos(0.2), sin(0.2), 0}, {cos(0.2), -sin(0.2), 0}}, 0);
  assert_near(DrxJunctionLastCrease(&fork, 1), 1 / tan(0.2), 1e-12);
}

// Saint-Venant's solutions hold all through a straight bar, so for forces that pass along it the solid is the
// beam.
static void ABarNeedsNoCorrection(void **state) {
  const DrxJunction bar = Star(2, (const double[][3]){{1, 2, 3}, {-1, -2, -3}}, 0);
  double correction[12][12], beam[6][6] = {0};
  DrxError error;
  assert_int_equal(DrxJunctionCorrection(&bar, (const DrxElasticity[]){unit_moduli, unit_moduli}, 2,
                                         (double *)correction, &error),
                   DRX_OK);
  DrxAddStubFlexibility(&bar.stubs[0], &unit_moduli, 1, 1, 6, (double *)beam);
  for (int i = 0; i < 6; i++)
    for (int j = 0; j < 6; j++)
      assert_near(correction[i][j] - correction[i][6 + j] - correction[6 + i][j] + correction[6 + i][6 + j],
                  0, 0.015 * sqrt(beam[i][i] * beam[j][j]));
}

static DrxJunction RandomJunction(int count, uint64_t *seed) {
  DrxJunction junction = {.ball = 1 + TestRandom(seed) / 2};
  while (junction.count < count) {
    DrxStub *stub = &junction.stubs[junction.count++];
    *stub = (DrxStub){{TestRandom(seed), TestRandom(seed), TestRandom(seed)},
                      0.75 + TestRandom(seed) / 4,
                      TestRandom(seed) / 20};
    DrxNormalize(stub->axis);
    junction.count -= DrxJunctionClearance(&junction, junction.count - 1) < 0.3;
  }
  DrxJunctionComplete(&junction);
  return junction;
}

// Bricks that left a gap or lay in each other would not have the union's volume.
static void RandomJunctionsAreMeshed(void **state) {
  uint64_t seed = 3;
  DrxBrickBasis bases[DRX_BRICK_POINTS];
  DrxBrickGaussBases(bases);
  for (int trial = 0; trial < 40; trial++) {
    const DrxJunction junction = RandomJunction(2 + trial % 6, &seed);
    DrxArena *arena = DrxArenaCreate();
    DrxSolidMesh mesh;
    DrxError error;
    double volume = 0, expected = Excess(&junction);
    assert_int_equal(DrxSolidMeshCreate(&junction, 1, arena, &mesh, &error), DRX_OK);
    DRX_FOR_EACH (brick, mesh.bricks, mesh.brick_count) {
      double nodes[DRX_BRICK_NODES][3], normal[3];
      for (int n = 0; n < DRX_BRICK_NODES; n++) DrxCopy(mesh.nodes[brick->nodes[n]], nodes[n]);
      DRX_FOR_EACH (basis, bases, DRX_BRICK_POINTS) {
        const DrxBrickPoint point = DrxBrickLocate(basis, (const double(*)[3])nodes);
        DrxCross(point.tangents[0], point.tangents[1], normal);
        volume += fabs(DrxDot(normal, point.tangents[2]));
      }
    }
    for (int s = 0; s < junction.count; s++) {
      const double near = junction.stubs[s].radius, far = DrxStubRadius(&junction.stubs[s], mesh.lengths[s]);
      expected += M_PI / 3 * mesh.lengths[s] * (near * near + near * far + far * far);
    }
    assert_near(volume / expected, 1, 0.015);
    DrxArenaDestroy(&arena);
  }
}

static const DrxPortShape shape = {{0.3, 0.4, 1.2}, {3.0 / 13, 4.0 / 13, 12.0 / 13}, 0.2};

static void Pose(const DrxJoint joints[2], const double unknowns[DRX_PORT_VALUES], DrxTurn turns[2],
                 DrxPortPose *pose) {
  double shift[3];
  DrxJointTurn(&joints[0], unknowns + 3, &turns[0]);
  DrxJointTurn(&joints[1], unknowns + 9, &turns[1]);
  DrxSubtract(unknowns + 6, unknowns, shift);
  DrxPortEvaluate(&shape, turns, shift, pose);
}

static void PortsMatchDifferences(void **state) {
  const DrxJoint joints[2] = {{{0.5, 0.5, -0.5, 0.5}, .fixed_axis = {0, 1, 0}},
                              {.rotation = {0.6, 0.48, -0.64, 0}}};
  const double h = 1e-6, stress[DRX_PORT_STRAINS] = {3, -1, 2, 0.5, 1.5, -2};
  double unknowns[DRX_PORT_VALUES], map[DRX_PORT_STRAINS][DRX_PORT_VALUES],
      geometric[DRX_PORT_VALUES][DRX_PORT_VALUES];
  uint64_t seed = 1;
  DrxTurn turns[2];
  DrxPortPose pose, moved[2];
  for (int i = 0; i < DRX_PORT_VALUES; i++) unknowns[i] = TestRandom(&seed) / 3;
  Pose(joints, unknowns, turns, &pose);
  DrxPortMap(&shape, &pose, map);
  DrxPortGeometricStiffness(&shape, turns, &pose, stress, geometric);
  for (int j = 0; j < DRX_PORT_VALUES; j++) {
    double forces[2][DRX_PORT_VALUES], change[DRX_PORT_VALUES] = {0}, strain[DRX_PORT_STRAINS];
    for (int side = 0; side < 2; side++) {
      memcpy(change, unknowns, sizeof change);
      change[j] += side ? h : -h;
      Pose(joints, change, turns, &moved[side]);
      DrxPortForces(&shape, &moved[side], stress, forces[side]);
    }
    for (int i = 0; i < DRX_PORT_VALUES; i++) {
      change[i] = i == j;
      assert_near(geometric[i][j], (forces[1][i] - forces[0][i]) / (2 * h), 1e-8);
    }
    DrxPortStrainChange(&shape, &pose, change, strain);
    for (int i = 0; i < DRX_PORT_STRAINS; i++) {
      assert_near(map[i][j], (moved[1].strain[i] - moved[0].strain[i]) / (2 * h), 1e-9);
      assert_near(strain[i], map[i][j], 1e-14);
    }
  }
}

static void ARigidMotionStrainsNoPort(void **state) {
  const DrxJoint joints[2] = {{.rotation = {0.6, 0.48, -0.64, 0}}, {.rotation = {-0.6, -0.48, 0.64, 0}}};
  double unknowns[DRX_PORT_VALUES] = {5, 6, 7};
  DrxTurn turns[2];
  DrxPortPose pose;
  DrxTurnChange(joints[0].rotation, shape.arm, unknowns + 6);
  DrxAddScaled(1, unknowns, unknowns + 6);
  Pose(joints, unknowns, turns, &pose);
  for (int i = 0; i < DRX_PORT_STRAINS; i++) assert_near(pose.strain[i], 0, 1e-14);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(VolumesAreThoseOfGeometry), cmocka_unit_test(ABarNeedsNoCorrection),
      cmocka_unit_test(RandomJunctionsAreMeshed),  cmocka_unit_test(PortsMatchDifferences),
      cmocka_unit_test(ARigidMotionStrainsNoPort),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
