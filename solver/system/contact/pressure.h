// The normal forces of contact along the beams, at the last converged state.
#pragma once

#include "solver/system/contact/contact.h"

typedef struct {
  int beam;
  double fraction, force;
} DrxPatch;

// Those of this rank's beams, also where other ranks have them. It starts as zeros.
typedef struct {
  int count;
  DrxPatch *patches; // ascending
} DrxPressures;

// Collective.
PetscErrorCode DrxPressuresCreate(const DrxContact *contact, DrxPressures *pressures);
PetscErrorCode DrxPressuresDestroy(DrxPressures *pressures);

// The force per fraction of the beam's length: the mean under a hat function that reaches so far to each
// side.
double DrxPressuresAt(const DrxPressures *pressures, int beam, double fraction, double reach);
