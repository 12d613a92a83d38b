// Whether the plastic strains lie within the materials' tables of hardening.
#pragma once

#include "solver/system/measure/resolution.h"

// Collective: the largest plastic strain at any point of a section, over the last of its table.
PetscErrorCode DrxMeasureTableRange(const DrxSystem *system, DrxLargest *largest);
