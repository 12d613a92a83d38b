#include "solver/system/ports/sprung.h"

enum { N = DRX_PORT_STRAINS, VALUES = DRX_PORT_VALUES };

void DrxPortsSpringMatrix(const DrxSprungJoints *joints, const DrxPortGroup *group, int k,
                          double matrix[VALUES][VALUES]) {
  const DrxPorts *ports = joints->ports;
  const DrxPort *port = &ports->items[group->first + k];
  double map[N][VALUES], kept[VALUES];
  DrxPortMap(&port->shape, &ports->tangents[group->first + k].pose, map);
  DrxPortsGeometricStiffness(ports, group->first + k, matrix);
  DrxPortAddStiffness(map, group->share, (const double *)group->stiffness->springs[joints->bound].moduli[k],
                      N, map, matrix);
  DrxPortGather(port, joints->free, NULL, kept);
  for (int i = 0; i < VALUES; i++)
    for (int j = 0; j < VALUES && kept[i] == 0; j++) matrix[i][j] = matrix[j][i] = 0;
}

void DrxPortsTakeForces(const DrxSprungJoints *joints, const double *forces, double *stresses) {
  const DrxPorts *ports = joints->ports;
  for (int k = 0; k < ports->count; k++, stresses += N) {
    const double(*rotation)[3] = (const double(*)[3])ports->tangents[k].pose.rotation;
    double values[VALUES];
    if (!ports->items[k].own) continue;
    DrxPortGather(&ports->items[k], forces, joints->free, values);
    for (int i = 0; i < N; i++) {
      const double *vector = values + N + i / 3 * 3;
      stresses[i] =
          rotation[0][i % 3] * vector[0] + rotation[1][i % 3] * vector[1] + rotation[2][i % 3] * vector[2];
    }
  }
}

void DrxPortsSlack(const DrxSprungJoints *joints, const double *stresses, double *strains) {
  const DrxPorts *ports = joints->ports;
  DRX_FOR_EACH (group, ports->groups, ports->group_count)
    for (int k = 0; k < group->count; k++, strains += N) {
      if (!ports->items[group->first + k].own) continue;
      DrxPortRowsTimes(group->count, group->stiffness->springs[joints->bound].slack, k,
                       stresses + N * (size_t)group->first, strains);
      for (int i = 0; i < N && group->share != 1; i++) strains[i] /= group->share;
    }
}

static void SpringStress(const DrxSprungJoints *joints, const DrxPortGroup *group, int k,
                         const double strain[N], double stress[N]) {
  DrxPortRowsTimes(1, (const double *)group->stiffness->springs[joints->bound].moduli[k], 0, strain, stress);
  for (int i = 0; i < N; i++) stress[i] *= group->share;
}

void DrxPortsShortenSprings(const DrxSprungJoints *joints, const double *strains, double *stresses,
                            double *forces) {
  const DrxPorts *ports = joints->ports;
  DRX_FOR_EACH (group, ports->groups, ports->group_count)
    for (int k = 0; k < group->count; k++, strains += N, stresses += N) {
      const DrxPort *port = &ports->items[group->first + k];
      double values[VALUES];
      if (!port->own) continue;
      SpringStress(joints, group, k, strains, stresses);
      DrxPortForces(&port->shape, &ports->tangents[group->first + k].pose, stresses, values);
      for (int i = 0; i < VALUES; i++) values[i] = -values[i];
      DrxPortScatter(port, values, joints->free, forces);
    }
}

void DrxPortsStretchSprings(const DrxSprungJoints *joints, const double *motion, double *stresses) {
  const DrxPorts *ports = joints->ports;
  DRX_FOR_EACH (group, ports->groups, ports->group_count)
    for (int k = 0; k < group->count; k++, stresses += N) {
      const DrxPort *port = &ports->items[group->first + k];
      double values[VALUES], strain[N], stress[N];
      if (!port->own) continue;
      DrxPortGather(port, motion, joints->free, values);
      DrxPortStrainChange(&port->shape, &ports->tangents[group->first + k].pose, values, strain);
      SpringStress(joints, group, k, strain, stress);
      for (int i = 0; i < N; i++) stresses[i] += stress[i];
    }
}

void DrxPortsNoise(const DrxSprungJoints *joints, double *stresses) {
  const DrxPorts *ports = joints->ports;
  DRX_FOR_EACH (group, ports->groups, ports->group_count)
    for (int k = 0; k < N * group->count; k++) {
      const uint64_t hash = DrxHashMix(ports->items[group->first + k / N].end, (uint64_t)(k % N) << 32);
      *stresses++ = ((double)(hash >> 11) / 0x1p52 - 1) *
                    sqrt(group->stiffness->springs[DRX_SPRINGS_SOFTER].moduli[k / N][k % N][k % N]);
    }
}
