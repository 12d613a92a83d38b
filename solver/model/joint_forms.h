// Finds the joints that are alike, so that each is worked out once. Joints of one form differ only by their
// place. Forms of one shape differ also by a turn, a mirror image, their size and their modulus.
#pragma once

#include "geometry/arena.h"
#include "geometry/intern.h"
#include "geometry/junction.h"
#include "materials/law.h"

// The struts at a node, as they are.
typedef struct {
  DrxJunction junction;
  DrxElasticity moduli[DRX_MAX_STUBS];
  int ends[DRX_MAX_STUBS]; // as 2 beam + side
} DrxJointDraft;

typedef struct {
  DrxStub stub;
  DrxElasticity moduli;
  double crease; // its last one
  double excess; // its share of what the union's volume has over that of the struts
  int place;     // among the stubs of the shape
} DrxFormStub;

typedef struct {
  int count, shape;
  double ball, young; // the shape's units: the ball's radius, and the largest modulus
  double frame[3][3]; // the shape's axes, which may be left-handed
  DrxFormStub *stubs;
} DrxJointForm;

// It starts as zeros but for the arena.
typedef struct {
  DrxArena *arena;
  DrxJointForm *items;
  int *first_of_shape; // the form that stands for each
  DrxInterned forms, shapes;
} DrxJointForms;

// Puts the draft's struts in the order of its form's.
DrxStatus DrxJointFormsAdd(DrxJointForms *forms, DrxJointDraft *draft, int *form, DrxError *error);
// Frees what only adding needs. The counts stay.
void DrxJointFormsFinish(DrxJointForms *forms);

// A shape in its own axes and units, with its tapers eased as the solid model needs them.
void DrxJointShape(const DrxJointForms *forms, int shape, DrxJunction *junction, DrxElasticity moduli[]);
