// The stiffness of each type of solid joint, worked out when it is first asked for. It does not depend on the
// mesh, so the systems of one run share the library.
#pragma once

#include "elements/port.h"
#include "solver/model/solid_joints.h"

// A spring from each port to the core. Together they come close to the joint, from one side.
typedef struct {
  double (*moduli)[DRX_PORT_STRAINS][DRX_PORT_STRAINS];
  double *slack; // their flexibility less the joint's, which is definite
} DrxPortSprings;
typedef enum { DRX_SPRINGS_SOFTER, DRX_SPRINGS_STIFFER } DrxSpringBound;

// For the strains of elements/port.h.
typedef struct {
  double *matrix; // between all ports, row by row
  DrxPortSprings springs[2];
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
