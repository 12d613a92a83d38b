// The dense algebra of one front, without pivoting. Matrices lie column by column.
//
// A symmetric front becomes L S L^T, with signs S, and uses only its lower triangle. Another becomes L U,
// where L has a unit diagonal.
#pragma once

#include <stdbool.h>

typedef struct {
  int pivots, rest;
  double *lower;  // the pivots' columns, of all rows
  double *upper;  // the pivots' rows beyond them, transposed; NULL for a symmetric front
  double *signs;  // per pivot of a symmetric front
  double *update; // rest square
} DrxFront;

// Sets the update to what the elimination adds to the rest. Returns false at a pivot that is zero or not
// finite.
bool DrxFrontFactor(const DrxFront *front);
// The two halves of a solve, on a value for each row. Between them the rest is replaced by the solution.
void DrxFrontForward(const DrxFront *front, double *x);
void DrxFrontBackward(const DrxFront *front, double *x);
