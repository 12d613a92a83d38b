// Checks a law's stress and moduli against differences of its energy and stress.
#pragma once

#include "materials/law.h"

// The largest errors, relative to the largest entry of the stress and of the moduli.
typedef struct {
  double stress, moduli;
  int states; // those tried that lay inside the law's domain
} DrxLawErrors;

DrxMaterial DrxLawTypicalMaterial(const DrxLaw *law);

// Tries repeatable random strains of up to 30%, which a law with a history takes as its steps. A failure
// names the worst component.
DrxStatus DrxLawCheckDerivatives(const DrxMaterial *material, DrxLawErrors *errors, DrxError *error);
