// The obstacles' datasets, in the group `obstacles` of the grid's file and of each step's. Collective.
#pragma once

#include "io/hdf/file.h"
#include "io/results/shells.h"

PetscErrorCode DrxAddObstacleGrid(const DrxShells *shells, DrxHdfContent *content);
PetscErrorCode DrxAddObstacleStep(const DrxModel *model, const DrxShells *shells, double t,
                                  DrxHdfContent *content);
