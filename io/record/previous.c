#include "io/record/previous.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/record/names.h"
#include "io/record/summary.h"

// What runs write, but for the files of names.h. Checkpoints go first: the history must never end before the
// newest of them.
static const struct {
  const char *folder, *patterns[9];
} places[] = {
    {"checkpoints", {"step-[0-9]*.h5"}},
    {"results", {"surface-[0-9]*.h5", "surface.h5", "surface.csv", "axis-[0-9]*.h5", "axis.h5", "axis.csv"}},
    {".",
     {"history.csv", "results.xdmf", "results-surface.xdmf", "results-axis.xdmf", "obstacles.xdmf",
      "report.html", "summary.json", "model-to-step-[0-9]*.yaml", ".kept-checkpoints"}},
};
enum {
  PLACES = sizeof places / sizeof *places,
  PATTERNS = sizeof places->patterns / sizeof *places->patterns
};

static bool IsWritten(int place, const char *name) {
  for (int k = 0; k < PATTERNS && places[place].patterns[k]; k++)
    if (fnmatch(places[place].patterns[k], name, 0) == 0) return true;
  return false;
}

typedef struct {
  int place;
  bool found, moves;
  const char *input;
  DrxFilePath target;
} Walk;

static DrxStatus NoteFile(const char *path, const char *name, void *context, DrxError *error) {
  Walk *walk = context;
  walk->found |= IsWritten(walk->place, name);
  return DRX_OK;
}

static bool HasMoreThanHeader(const char *path) {
  FILE *file = fopen(path, "re");
  if (!file) return DrxFileExists(path);
  int c = 0;
  while (c != EOF && c != '\n' && c != '\r') c = fgetc(file);
  const bool more = fgetc(file) != EOF;
  fclose(file);
  return more;
}

bool DrxFolderHasRun(const char *folder) {
  DrxError error = {0};
  Walk walk = {0};
  for (; walk.place < PLACES - 1; walk.place++)
    DrxVisitFolder(DrxFilePathOf("%s/%s", folder, places[walk.place].folder).text, false, NoteFile, &walk,
                   &error);
  return walk.found || HasMoreThanHeader(DrxFilePathOf("%s/history.csv", folder).text);
}

// HDF5 files are never changed in place, so two runs can share one.
static DrxStatus Transfer(const Walk *walk, const char *path, DrxError *error) {
  const char *name = strrchr(path, '/') + 1;
  const DrxFilePath to = DrxFilePathOf("%s/%s", walk->target.text, name);
  if (!DrxFileExists(path)) return DRX_OK;
  DRX_TRY(DrxMakeFolder(walk->target.text, error));
  const bool moves = walk->moves && !DrxIsSameFile(path, walk->input);
  if (moves ? rename(path, to.text) == 0 : fnmatch("*.h5", name, 0) == 0 && link(path, to.text) == 0)
    return DRX_OK;
  DRX_TRY(DrxCopyFile(path, to.text, error));
  return moves ? DrxRemoveFile(path, error) : DRX_OK;
}

static DrxStatus TransferIfWritten(const char *path, const char *name, void *context, DrxError *error) {
  const Walk *walk = context;
  return IsWritten(walk->place, name) ? Transfer(walk, path, error) : DRX_OK;
}

static DrxStatus NoteNumber(const char *path, const char *name, void *context, DrxError *error) {
  int *next = context;
  const long number = strtol(name, NULL, 10);
  if (number >= *next && number < INT_MAX) *next = (int)number + 1;
  return DRX_OK;
}

static DrxStatus SetAside(const char *folder, Walk walk, int *number, DrxError *error) {
  const DrxFilePath all = DrxFilePathOf("%s/previous", folder);
  *number = 1;
  DRX_TRY(DrxVisitFolder(all.text, false, NoteNumber, number, error));
  DRX_TRY(DrxSummaryRestore(folder, error));
  for (; walk.place < PLACES; walk.place++) {
    const char *place = places[walk.place].folder;
    walk.target = walk.place < PLACES - 1 ? DrxFilePathOf("%s/%d/%s", all.text, *number, place)
                                          : DrxFilePathOf("%s/%d", all.text, *number);
    DRX_TRY(
        DrxVisitFolder(DrxFilePathOf("%s/%s", folder, place).text, true, TransferIfWritten, &walk, error));
    DRX_TRY(DrxSyncFile(walk.target.text, error));
  }
  for (DrxCommonFile file = 0; file < DRX_COMMON_FILES; file++) {
    DRX_TRY(Transfer(&walk, DrxCommonPath(folder, file, NULL).text, error));
    const DrxFilePath beside_input = DrxCommonPath(folder, file, walk.input);
    if (walk.moves) DRX_TRY(Transfer(&walk, beside_input.text, error));
  }
  return DRX_OK;
}

DrxStatus DrxMoveRunAside(const char *folder, const char *input, int *number, DrxError *error) {
  return SetAside(folder, (Walk){.moves = true, .input = input}, number, error);
}

DrxStatus DrxCopyRunAside(const char *folder, const char *input, int *number, DrxError *error) {
  return SetAside(folder, (Walk){.input = input}, number, error);
}
