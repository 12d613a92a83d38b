// The solid joints with a spring k at each port in their place, as of the last evaluation that formed a
// matrix. Stresses and strains have six values for each port, and are set for the rank's own. Forces and
// motions are local arrays, of which free leaves out the constrained unknowns.
#pragma once

#include "solver/system/ports/ports.h"

typedef struct {
  const DrxPorts *ports;
  const double *free;
  DrxSpringBound bound;
} DrxSprungJoints;

// B^T k B and the geometric stiffness of a joint's port k.
void DrxPortsSpringMatrix(const DrxSprungJoints *joints, const DrxPortGroup *group, int k,
                          double matrix[DRX_PORT_VALUES][DRX_PORT_VALUES]);

// The stresses that about balance the forces on the ports.
void DrxPortsTakeForces(const DrxSprungJoints *joints, const double *forces, double *stresses);
// The strains that the springs have beyond the joints', for the stresses of all ports.
void DrxPortsSlack(const DrxSprungJoints *joints, const double *stresses, double *strains);
// stresses = k strains, and forces -= B^T stresses.
void DrxPortsShortenSprings(const DrxSprungJoints *joints, const double *strains, double *stresses,
                            double *forces);
// stresses += k B motion
void DrxPortsStretchSprings(const DrxSprungJoints *joints, const double *motion, double *stresses);
// Stresses that do not depend on the partition, and give all the springs about the same energy.
void DrxPortsNoise(const DrxSprungJoints *joints, double *stresses);
