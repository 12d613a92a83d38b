// An element's share of its chain, over its control blocks.
#pragma once

#include "elements/lanes/condense.h"

typedef struct {
  int count;
  const int *row; // in the chain's profile
  DrxLanes *force, *rate;
  DrxBlock *matrix; // NULL without a tangent
  int first;        // the first control block in matrix
} DrxShare;

static inline DrxBlock *DrxShareBlock(const DrxShare *share, int i, int j) {
  return &share->matrix[DrxPacked(share->first + i, share->first + j)];
}
