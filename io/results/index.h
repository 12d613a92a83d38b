// The lists of a grid's steps: the XDMF file for ParaView and meshio, and a CSV file. One rank writes them.
#pragma once

#include "io/results/grid.h"
#include "io/results/shells.h"

typedef struct {
  int step;
  double load;
} DrxListedStep;

// The steps that have a file, ascending. It starts as zeros; free its items.
typedef struct {
  int count, capacity;
  DrxListedStep *items;
} DrxStepList;

DrxStatus DrxStepListAdd(DrxStepList *list, int step, double load, DrxError *error);

// Without any step, both files are removed.
DrxStatus DrxIndexWrite(const DrxGrid *grid, const DrxStepList *steps, const char *xdmf, const char *csv,
                        DrxError *error);
// The same times, for the obstacles.
DrxStatus DrxIndexWriteObstacles(const DrxGrid *grid, const DrxShells *shells, const DrxStepList *steps,
                                 const char *xdmf, DrxError *error);
