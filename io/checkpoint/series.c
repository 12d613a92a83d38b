#include "io/checkpoint/series.h"

#include "io/checkpoint/checkpoint.h"

enum { KEPT_BY_DEFAULT = 3 };
static const char stem[] = "step";

DrxFilePath DrxCheckpointFolder(const char *folder) {
  return DrxFilePathOf("%s/checkpoints", folder);
}

static DrxFilePath CheckpointPath(const char *folder, int step) {
  const DrxFilePath checkpoints = DrxCheckpointFolder(folder), name = DrxStepFile(stem, step);
  return DrxFilePathOf("%s/%s", checkpoints.text, name.text);
}

typedef struct {
  int limit, newest, keep;
} Search;

static DrxStatus NoteNewest(const char *path, const char *name, void *context, DrxError *error) {
  Search *search = context;
  const int step = DrxStepOfFile(name, stem);
  if (step < search->limit && step > search->newest) search->newest = step;
  return DRX_OK;
}

DrxStatus DrxCheckpointsNewest(const char *folder, int below, int *step, DrxError *error) {
  const DrxFilePath checkpoints = DrxCheckpointFolder(folder);
  Search search = {.limit = below, .newest = -1};
  DRX_TRY(DrxVisitFolder(checkpoints.text, false, NoteNewest, &search, error));
  *step = search.newest;
  return DRX_OK;
}

static DrxStatus RemoveUnlessKept(const char *path, const char *name, void *context, DrxError *error) {
  Search *search = context;
  const int step = DrxStepOfFile(name, stem);
  if (step < 0 || (step <= search->limit && search->keep-- > 0)) return DRX_OK;
  return DrxRemoveFile(path, error);
}

static DrxFilePath KeepPath(const char *folder) {
  return DrxFilePathOf("%s/.kept-checkpoints", folder);
}

static DrxStatus PrintCount(FILE *file, const void *context, DrxError *error) {
  fprintf(file, "%d\n", *(const int *)context);
  return DRX_OK;
}

DrxStatus DrxCheckpointsKeep(const char *folder, int count, DrxError *error) {
  return DrxReplaceFile(KeepPath(folder).text, true, PrintCount, &count, error);
}

static int KeptCount(const char *folder) {
  char text[32];
  DrxReadFileHead(KeepPath(folder).text, text, sizeof text);
  const long count = strtol(text, NULL, 10);
  return count > 0 && count <= INT_MAX ? (int)count : KEPT_BY_DEFAULT;
}

DrxStatus DrxCheckpointsPrune(const char *folder, int step, DrxError *error) {
  const DrxFilePath checkpoints = DrxCheckpointFolder(folder);
  DRX_TRY(DrxRemoveDrafts(checkpoints.text, error));
  // The new name must be on the disk before an old one goes.
  DRX_TRY(DrxSyncFile(checkpoints.text, error));
  return DrxVisitFolder(checkpoints.text, true, RemoveUnlessKept,
                        &(Search){.limit = step, .keep = KeptCount(folder)}, error);
}

PetscErrorCode DrxCheckpointsSave(DrxRun *run, const char *folder) {
  const int step = DrxRunStep(run)->step;
  const DrxFilePath path = CheckpointPath(folder, step);
  DrxError error = {0};
  int rank;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(DrxRunComm(run), &rank));
  PetscCall(DrxCheckpointWrite(run, path.text));
  if (rank == 0) DrxCheckpointsPrune(folder, step, &error);
  PetscCall(DrxAgree(DrxRunComm(run), &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Collective: moves to the next older checkpoint, or to -1.
static PetscErrorCode StepBack(MPI_Comm comm, const char *folder, int *step) {
  DrxError error = {0};
  int rank;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) DrxCheckpointsNewest(folder, *step, step, &error);
  PetscCall(DrxAgree(comm, &error));
  PetscCallMPI(MPI_Bcast(step, 1, MPI_INT, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxCheckpointsAreUnclipped(MPI_Comm comm, const char *folder, const char *file,
                                          bool *unclipped) {
  DrxError damage = {.status = DRX_BAD_INPUT};
  int exists = file && DrxFileExists(file); // a missing one is reported when the state is read
  PetscFunctionBeginUser;
  *unclipped = false;
  PetscCallMPI(MPI_Bcast(&exists, 1, MPI_INT, 0, comm));
  if (exists) PetscCall(DrxCheckpointIsUnclipped(comm, file, unclipped, &damage));
  for (int step = INT_MAX; !file && damage.status != DRX_OK;) {
    PetscCall(StepBack(comm, folder, &step));
    if (step < 0) break;
    PetscCall(DrxCheckpointIsUnclipped(comm, CheckpointPath(folder, step).text, unclipped, &damage));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxCheckpointsResume(DrxRun *run, const char *folder) {
  PetscFunctionBeginUser;
  for (int step = INT_MAX;;) {
    DrxError damage;
    PetscCall(StepBack(DrxRunComm(run), folder, &step));
    if (step < 0) break;
    const DrxFilePath path = CheckpointPath(folder, step);
    PetscCall(DrxCheckpointRead(run, path.text, &damage));
    if (damage.status == DRX_OK) break;
    PetscCall(DrxRunWarn(run, "passed over the damaged checkpoint %s: %s", path.text, damage.message));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
