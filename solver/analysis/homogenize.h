// The effective elasticity of the model's periodic cell, unloaded.
#pragma once

#include "solver/analysis/findings.h"
#include "solver/equilibrium/newton.h"

// Collective. It builds a system like the given one, in which all six mean strains are prescribed.
PetscErrorCode DrxHomogenize(DrxSystem *like, const DrxStrategy *strategy, DrxFindings *findings);
