// Reads a model and the files that it names. Needs no PETSc; every rank reads alike.
#pragma once

#include <stddef.h>

#include "solver/model/model.h"

// Gives a file's bytes, from malloc, and refuses a file longer than limit.
typedef DrxStatus DrxFileLoader(void *context, const char *path, size_t limit, char **bytes, size_t *size,
                                DrxError *error);
DrxFileLoader DrxLoadLocalFile;

typedef struct {
  const char *path; // names the model in messages, and anchors relative paths
  const char *text; // where not NULL, the model itself, in place of the file's content
  int override_count;
  const char *const *overrides; // each "path.to.key=value,...", as -set takes them
  DrxFileLoader *load;          // NULL for DrxLoadLocalFile
  void *load_context;
} DrxModelSource;

DrxStatus DrxModelRead(const DrxModelSource *source, DrxModel **model, DrxError *error);
// With `clip: false` on each import that has a clipping mesh, and a warning: for a run of release 1.0.0.
DrxStatus DrxModelReadUnclipped(const DrxModelSource *source, DrxModel **model, DrxError *error);
