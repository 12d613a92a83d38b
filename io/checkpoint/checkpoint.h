// One checkpoint file: the run's state and warnings, and the fingerprint of its model.
#pragma once

#include "solver/analysis/run.h"

enum { DRX_CHECKPOINT_VERSION = 1 };

// Collective. The file appears under its name only when it is complete and on the disk.
PetscErrorCode DrxCheckpointWrite(DrxRun *run, const char *path);

// Collective. For a damaged file, damage gets DRX_BAD_INPUT and the cause, and the run is left as it was.
// An intact file that does not suit the model or this program raises DRX_ERR_INPUT.
PetscErrorCode DrxCheckpointRead(DrxRun *run, const char *path, DrxError *damage);
// Collective: whether its run was begun by a release that ignored clipping meshes. damage is as above.
PetscErrorCode DrxCheckpointIsUnclipped(MPI_Comm comm, const char *path, bool *unclipped, DrxError *damage);
