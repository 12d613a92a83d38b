// Dense matrices, through LAPACK. All are square.
#pragma once

#include <stdbool.h>

// Eliminates the first pivots unknowns of a symmetric matrix, of which only the entries [j * size + i] with
// i >= j are used. Their Schur complement takes the place of the others. Returns false unless the pivots are
// positive.
bool DrxDenseEliminate(int size, int pivots, double *matrix);

// Returns false for a singular matrix, or for lack of memory.
bool DrxDenseInvert(int size, double *matrix);

// Replaces a symmetric matrix by its unit eigenvectors, as rows, with the values ascending.
bool DrxDenseEigen(int size, double *matrix, double *values);

// product = a b, where each is transposed first if its flag says so. Matrices lie row by row.
void DrxDenseMultiply(int size, const double *a, bool transpose_a, const double *b, bool transpose_b,
                      double *product);

// product = a^T a, where a alone is not square.
void DrxDenseGram(int rows, int columns, const double *a, double *product);
