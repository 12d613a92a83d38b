// How much more a junction yields as a solid than as beams that meet in a point. docs/joints.md has the
// method.
//
// A flexibility has six rows and columns for each stub. It gives the motion of each stub's end against that
// of the core, for wrenches on the ends that the core takes. Both are referred to the origin.
#pragma once

#include "elements/solid/loads.h"

// moduli has those of each stub. The correction is indefinite, and does not depend on the stubs' length.
// refine is one but for checks. A junction that cannot be meshed is bad input, with the cause only.
DrxStatus DrxJunctionCorrection(const DrxJunction *junction, const DrxElasticity moduli[], int refine,
                                double *correction, DrxError *error);

// Adds factor times the flexibility of a stub up to a length, as a Timoshenko beam, to a block whose rows lie
// stride apart.
void DrxAddStubFlexibility(const DrxStub *stub, const DrxElasticity *moduli, double length, double factor,
                           int stride, double *block);
