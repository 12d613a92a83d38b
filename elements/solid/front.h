// A frontal matrix (Irons 1970): the stiffness of some nodes, after all that lies behind them is eliminated.
#pragma once

#include <stddef.h>

#include "geometry/error.h"

// It starts as zeros. Each node has three unknowns.
typedef struct {
  int count, pivots; // of nodes; the first pivots are to be eliminated, or have been
  int *nodes;
  double *matrix; // as DrxDenseEliminate takes it
  size_t capacity;
} DrxFront;

// Empties it for these nodes. places gets the place of each in it.
DrxStatus DrxFrontStart(DrxFront *front, int count, int pivots, const int nodes[], int places[],
                        DrxError *error);
void DrxFrontDestroy(DrxFront *front);

// Adds the rows of some nodes in the columns of others, row by row. Nodes may repeat. Entries above the
// diagonal are left out, so the rows must be those of a symmetric matrix, or of nodes that come later than
// the columns.
void DrxFrontAdd(DrxFront *front, const int places[], int row_count, const int rows[], int column_count,
                 const int columns[], const double *values);
// Adds what elimination has left of another front.
void DrxFrontAddRest(DrxFront *front, const int places[], const DrxFront *other);
// An entry, for any two unknowns as 3 place + component.
double DrxFrontEntry(const DrxFront *front, int row, int column);
