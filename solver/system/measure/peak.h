// The largest von Mises stress of a run, from the 3D stresses on the outlines of the sections.
#pragma once

#include "solver/system/readout.h"

// It starts as zeros, and is the same on all ranks.
typedef struct {
  double von_mises; // zero while nothing has been stressed; the place then means nothing
  int beam;
  double s; // the fraction of the beam's length
  int step; // zero for the loads that act at t = 0
  double load;
  int first_step; // that it covers, after a restart from a checkpoint without a peak; else zero
} DrxPeak;

// Collective: raises the peak to that of the system's state, if that is higher.
PetscErrorCode DrxPeakUpdate(const DrxSystem *system, int step, double load, DrxPeak *peak);

// Collective: in place of a stress, the peak gets the largest ratio of the stress that an unused material
// would have to that of its first yield.
PetscErrorCode DrxFindUtilisation(const DrxSystem *system, DrxPeak *peak);
