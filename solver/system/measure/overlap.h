// An estimate of what point joints leave out: the material that struts share.
#pragma once

#include "solver/system/readout.h"

// As shares of the model's own: how much less the real part would yield to the present stresses, and how much
// less volume it has.
typedef struct {
  double flexibility, volume;
  bool round; // all sections at joints are full circles
} DrxOverlap;

// Collective. energy is the system's, at its linearisation.
PetscErrorCode DrxMeasureOverlap(const DrxSystem *system, double energy, DrxOverlap *overlap);
