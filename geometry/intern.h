// Numbers things that are alike to some precision, by a hash of their rounded values.
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#include "geometry/error.h"

// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
static inline uint64_t DrxHashMix(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) + 0x9e3779b97f4a7c15ULL;
  hash = (hash ^ hash >> 30) * 0xbf58476d1ce4e5b9ULL;
  hash = (hash ^ hash >> 27) * 0x94d049bb133111ebULL;
  return hash ^ hash >> 31;
}

// Adds a value, rounded to so many steps a unit. A power of two keeps halves and thirds off the steps'
// borders.
static inline uint64_t DrxHashRounded(uint64_t hash, double value, double steps) {
  return DrxHashMix(hash, (uint64_t)llrint(value * steps));
}

// It starts as zeros.
typedef struct {
  int count;
  size_t capacity;
  struct DrxInternSlot *slots;
} DrxInterned;

// The first hash gets the number zero, and each new one the next.
DrxStatus DrxIntern(DrxInterned *table, uint64_t hash, int *number, DrxError *error);
void DrxInternedClear(DrxInterned *table);
