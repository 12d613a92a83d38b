// The checkpoints in a run's folder.
#pragma once

#include "io/folder/files.h"
#include "solver/analysis/run.h"

DrxFilePath DrxCheckpointFolder(const char *folder);

// These three are for one rank. The newest step is the greatest below the one given, or -1.
DrxStatus DrxCheckpointsNewest(const char *folder, int below, int *step, DrxError *error);
// Sets how many checkpoints stay. The folder remembers it, so that a restart removes none that were asked
// for.
DrxStatus DrxCheckpointsKeep(const char *folder, int count, DrxError *error);
// Removes drafts and the checkpoints after the step, newest first, and those before it but for those that
// stay.
DrxStatus DrxCheckpointsPrune(const char *folder, int step, DrxError *error);

// Collective: saves the run's step, and prunes.
PetscErrorCode DrxCheckpointsSave(DrxRun *run, const char *folder);
// Collective: loads the newest intact checkpoint, if there is one, and warns of the damaged ones.
PetscErrorCode DrxCheckpointsResume(DrxRun *run, const char *folder);
// Collective: DrxCheckpointIsUnclipped for the file, or without one for the folder's newest that is intact.
PetscErrorCode DrxCheckpointsAreUnclipped(MPI_Comm comm, const char *folder, const char *file,
                                          bool *unclipped);
