// What a run will take of the memory, before it takes it.
#pragma once

#include "solver/system/system.h"

// Collective, once the batches are planned. Lets them forget their factors if those would be large, and
// raises an error if the run cannot fit. It sets spare_bytes.
PetscErrorCode DrxSystemBudget(DrxSystem *system);
