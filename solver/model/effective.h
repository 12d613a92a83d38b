// The effective elasticity of a periodic cell. Voigt's order is that of DrxMeanStrainNames, with engineering
// shear.
#pragma once

#include "solver/model/model.h"

typedef struct {
  double density; // relative; zero where there is no cell
  double stiffness[DRX_MEAN_STRAINS][DRX_MEAN_STRAINS], compliance[DRX_MEAN_STRAINS][DRX_MEAN_STRAINS];
  double young[3], shear[3], bulk;
  double poisson[3]; // yz, zx and xy: the contraction along the second axis for a stress along the first
  double least;      // a modulus below this is that of a mechanism, and zero
} DrxEffective;

// Takes all else from the stiffness. Returns false for lack of memory.
bool DrxEffectiveComplete(DrxEffective *effective);
// Young's modulus along a unit vector.
double DrxEffectiveYoung(const DrxEffective *effective, const double direction[3]);
