// Reads a model on all ranks, while only the first touches the file system.
#pragma once

#include "io/model_reader.h"
#include "solver/system/petsc_bridge.h"

// Collective. It supplies the source's loader itself.
PetscErrorCode DrxModelReadShared(MPI_Comm comm, DrxModelSource source, bool unclipped, DrxModel **model);
