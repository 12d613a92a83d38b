// Incomplete factors of this rank's rows, (D + L) D^-1 (D + U), that change only the diagonal blocks
// (Pommerell 1992). For a symmetric matrix they are positive definite, even if it is not.
#pragma once

#include "solver/equilibrium/block_rows.h"

// inverses has a block for each row, and gets D^-1.
void DrxSmootherFactor(const DrxBlockRows *rows, double *inverses);
void DrxSmootherApply(const DrxBlockRows *rows, const double *inverses, const double *right,
                      double *solution);
