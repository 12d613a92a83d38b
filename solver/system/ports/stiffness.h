// The tangent of the solid joints, as of the last evaluation that formed a matrix. Each rank gives the share
// of its own ports. Vectors are local arrays, and free is the system's.
#pragma once

#include "solver/system/ports/ports.h"

enum { DRX_MAX_JOINT_BLOCKS = DRX_PORT_BLOCKS * DRX_MAX_STUBS };

// Lists the blocks that a joint couples, in pairs of a position and a rotation. Returns their count.
int DrxPortsCoupledBlocks(const DrxPorts *ports, const DrxPortGroup *group, int blocks[DRX_MAX_JOINT_BLOCKS]);
// Its matrix on those blocks, row by row, with zeros for constrained unknowns.
void DrxPortsMatrix(const DrxPorts *ports, const DrxPortGroup *group, const double *free, double *matrix);
// Adds its product with a vector, constrained unknowns included.
void DrxPortsMultiply(const DrxPorts *ports, const DrxPortGroup *group, const double *vector,
                      double *product);
