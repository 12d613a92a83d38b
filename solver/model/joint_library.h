// The stiffness of each type of solid joint, worked out when it is first asked for. It does not depend on the
// mesh, so the systems of one run share the library.
#pragma once

#include "elements/port.h"
#include "solver/model/solid_joints.h"

// For the strains of elements/port.h.
typedef struct {
  double *matrix; // between all ports, row by row
  // Per port: a spring to the core. Together the springs are as close to the joint as may be, but never
  // stiffer.
  double (*springs)[DRX_PORT_STRAINS][DRX_PORT_STRAINS];
  double *bent_lengths; // per port: of a beam that a moment turns as far
  bool meshed;          // if not, it has the flexibility of its struts joined in a point
} DrxSolidStiffness;

typedef struct DrxJointLibrary DrxJointLibrary;

DrxStatus DrxJointLibraryCreate(const DrxSolidJoints *solid, DrxJointLibrary **library, DrxError *error);
// Each creation and each share needs a release. Both take NULL.
DrxJointLibrary *DrxJointLibraryShare(DrxJointLibrary *library);
void DrxJointLibraryRelease(DrxJointLibrary **library);

DrxStatus DrxJointLibraryGet(DrxJointLibrary *library, int type, const DrxSolidStiffness **stiffness,
                             DrxError *error);
