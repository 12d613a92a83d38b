// Eliminates a port from its chain's matrix, by L D L^T without pivoting, as the chain does its interior.
#pragma once

#include "elements/port.h"

// The most that the chain may retain: the port and a control point. Rows are padded with zeros.
enum { DRX_PIVOT_BLOCKS = 5, DRX_PIVOT_VALUES = 16 };

typedef struct {
  double lower[DRX_PORT_STRAINS][DRX_PORT_STRAINS];    // L, with 1 / D on its diagonal
  double coupling[DRX_PORT_STRAINS][DRX_PIVOT_VALUES]; // (L D)^-1 times the port's rows
} DrxPortPivot;

// The chain's matrix lies row by row, with the port's unknowns from first on. spring joins them to the node,
// whose unknowns take their place. Returns the number of negative pivots.
int DrxPortEliminate(double spring[DRX_PORT_VALUES][DRX_PORT_VALUES], int size, int first, double *matrix,
                     DrxPortPivot *pivot);

// Forward gives what is to be added to the other unknowns' right side. Backward takes their solution.
void DrxPortForward(const DrxPortPivot *pivot, double own[DRX_PORT_STRAINS], double others[DRX_PIVOT_VALUES]);
void DrxPortBackward(const DrxPortPivot *pivot, const double others[DRX_PIVOT_VALUES],
                     double own[DRX_PORT_STRAINS]);
