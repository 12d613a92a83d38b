// With each port's B = d strain / d unknowns, and its geometric stiffness G, the tangent is B^T K B + G.
#include "solver/system/ports/stiffness.h"

enum { N = DRX_PORT_STRAINS, VALUES = DRX_PORT_VALUES };

static int Place(int count, const int blocks[], int block) {
  int place = 0;
  while (place < count && blocks[place] != block) place++;
  return place;
}

int DrxPortsCoupledBlocks(const DrxPorts *ports, const DrxPortGroup *group,
                          int blocks[DRX_MAX_JOINT_BLOCKS]) {
  int count = 0;
  DRX_FOR_EACH (port, ports->items + group->first, group->count)
    DRX_FOR_EACH (block, port->blocks, DRX_PORT_BLOCKS)
      if (Place(count, blocks, *block) == count) blocks[count++] = *block;
  return count;
}

// Adds half of a port's rows in another's columns, and its transpose.
static void AddSymmetric(const size_t rows[VALUES], const size_t columns[VALUES], double part[VALUES][VALUES],
                         size_t size, double *matrix) {
  for (int i = 0; i < VALUES; i++)
    for (int j = 0; j < VALUES; j++) {
      matrix[rows[i] * size + columns[j]] += part[i][j] / 2;
      matrix[columns[j] * size + rows[i]] += part[i][j] / 2;
    }
}

void DrxPortsMatrix(const DrxPorts *ports, const DrxPortGroup *group, const double *free, double *matrix) {
  const DrxPort *own = ports->items + group->first;
  int blocks[DRX_MAX_JOINT_BLOCKS];
  const int count = DrxPortsCoupledBlocks(ports, group, blocks);
  const size_t size = DRX_BLOCK_SIZE * (size_t)count, width = N * (size_t)group->count;
  double maps[DRX_MAX_STUBS][N][VALUES], part[VALUES][VALUES];
  size_t places[DRX_MAX_STUBS][VALUES];
  memset(matrix, 0, size * size * sizeof *matrix);
  for (int k = 0; k < group->count; k++) {
    DrxPortMap(&own[k].shape, &ports->tangents[group->first + k].pose, maps[k]);
    for (int i = 0; i < VALUES; i++)
      places[k][i] =
          DRX_BLOCK_SIZE * Place(count, blocks, own[k].blocks[i / DRX_BLOCK_SIZE]) + i % DRX_BLOCK_SIZE;
  }
  for (size_t a = 0; a < (size_t)group->count; a++)
    for (size_t b = 0; b < (size_t)group->count && own[a].own; b++) {
      memset(part, 0, sizeof part);
      if (a == b) DrxPortsGeometricStiffness(ports, group->first + (int)a, part);
      DrxPortAddStiffness(maps[a], group->share, group->stiffness->matrix + N * (a * width + b), width,
                          maps[b], part);
      AddSymmetric(places[a], places[b], part, size, matrix);
    }
  for (size_t i = 0; i < size; i++)
    if (free[DRX_BLOCK_SIZE * (size_t)blocks[i / DRX_BLOCK_SIZE] + i % DRX_BLOCK_SIZE] == 0)
      for (size_t j = 0; j < size; j++) matrix[i * size + j] = matrix[j * size + i] = 0;
}

void DrxPortsMultiply(const DrxPorts *ports, const DrxPortGroup *group, const double *vector,
                      double *product) {
  double strains[N * DRX_MAX_STUBS], stress[N], change[VALUES], forces[VALUES], geometric[VALUES][VALUES];
  for (size_t k = 0; k < (size_t)group->count; k++) {
    const DrxPort *port = &ports->items[group->first + k];
    DrxPortGather(port, vector, NULL, change);
    DrxPortStrainChange(&port->shape, &ports->tangents[group->first + k].pose, change, strains + N * k);
    for (int i = 0; i < N; i++) strains[N * k + i] *= group->share;
  }
  for (int k = group->first; k < group->first + group->count; k++) {
    const DrxPort *port = &ports->items[k];
    if (!port->own) continue;
    DrxPortRowsTimes(group->count, group->stiffness->matrix, k - group->first, strains, stress);
    DrxPortForces(&port->shape, &ports->tangents[k].pose, stress, forces);
    DrxPortGather(port, vector, NULL, change);
    DrxPortsGeometricStiffness(ports, k, geometric);
    for (int i = 0; i < VALUES * VALUES; i++)
      forces[i / VALUES] += geometric[i / VALUES][i % VALUES] * change[i % VALUES];
    DrxPortScatter(port, forces, NULL, product);
  }
}
