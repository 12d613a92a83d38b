// One vector of doubles, as wide as the instruction set that this file is being compiled for.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifndef DRX_LANES
#define DRX_LANES 1
#endif

// DRX_PER_ISA gives a function a name of its own in each build.
#if DRX_LANES == 1
#define DRX_THIS_ISA DRX_ISA_SCALAR
#define DRX_PER_ISA(name) name##Scalar
#elif DRX_LANES == 2
#define DRX_THIS_ISA DRX_ISA_PAIR
#define DRX_PER_ISA(name) name##Pair
#elif DRX_LANES == 4
#define DRX_THIS_ISA DRX_ISA_AVX2
#define DRX_PER_ISA(name) name##Avx2
#else
#define DRX_THIS_ISA DRX_ISA_AVX512
#define DRX_PER_ISA(name) name##Avx512
#endif

// DRX_EACH_ISA lists those names in the order of DrxIsa.
#ifdef DRX_X86_KERNELS
#define DRX_EACH_ISA(prefix, name)                                                                           \
  prefix name##Scalar, prefix name##Pair, prefix name##Avx2, prefix name##Avx512
#else
#define DRX_EACH_ISA(prefix, name) prefix name##Scalar, prefix name##Pair
#endif

// A comparison of lanes gives a DrxLaneBits that is not zero where it holds.
#if DRX_LANES == 1
typedef double DrxLanes;
typedef int64_t DrxLaneBits;
#define DRX_LANE(lanes, lane) (lanes)
#else
typedef double DrxLanes __attribute__((vector_size(8 * DRX_LANES)));
typedef int64_t DrxLaneBits __attribute__((vector_size(8 * DRX_LANES)));
#define DRX_LANE(lanes, lane) ((lanes)[lane])
#endif

static inline DrxLanes DrxSplat(double value) {
  return value - (DrxLanes){0};
}

static inline DrxLaneBits DrxBitsOf(DrxLanes value) {
  DrxLaneBits bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static inline DrxLanes DrxFromBits(DrxLaneBits bits) {
  DrxLanes value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static inline DrxLanes DrxSelect(DrxLaneBits condition, DrxLanes yes, DrxLanes no) {
#if DRX_LANES == 1
  return condition ? yes : no;
#else
  return DrxFromBits((condition & DrxBitsOf(yes)) | (~condition & DrxBitsOf(no)));
#endif
}

static inline DrxLanes DrxAbs(DrxLanes value) {
  return DrxFromBits(DrxBitsOf(value) & INT64_MAX);
}

static inline DrxLanes DrxMax(DrxLanes a, DrxLanes b) {
  return DrxSelect(a < b, b, a);
}

static inline DrxLanes DrxMin(DrxLanes a, DrxLanes b) {
  return DrxSelect(b < a, b, a);
}

static inline DrxLanes DrxSqrt(DrxLanes value) {
  for (int lane = 0; lane < DRX_LANES; lane++) DRX_LANE(value, lane) = sqrt(DRX_LANE(value, lane));
  return value;
}

static inline bool DrxAll(DrxLaneBits condition) {
  bool all = true;
  for (int lane = 0; lane < DRX_LANES; lane++) all &= DRX_LANE(condition, lane) != 0;
  return all;
}

// ln(1 + x) for x > -1. *excess gets x - ln(1 + x), without cancellation at small x.
static inline DrxLanes DrxLog1p(DrxLanes x, DrxLanes *excess) {
  // 1 + x = 2^k (1 + f) with 1 + f in [sqrt(1/2), sqrt(2)), and ln(1 + f) = 2 atanh(f / (2 + f)).
  const int64_t sqrt_half = 0x3fe6a09e667f3bcd, one = 0x3ff0000000000000, mantissa = 0x000fffffffffffff;
  // The bits of NaN would overflow, so it is left to f, which is x where k is zero.
  const DrxLaneBits shifted = DrxBitsOf(DrxSelect(x < INFINITY, 1 + x, DrxSplat(1))) + (one - sqrt_half);
  const DrxLanes k = DrxFromBits(((shifted >> 52) & 0x7ff) | 0x4330000000000000) - (0x1p52 + 1023);
  const DrxLanes f = DrxSelect(k == 0, x, DrxFromBits((shifted & mantissa) + sqrt_half) - 1);
  const DrxLanes z = f / (2 + f), z2 = z * z;
  DrxLanes series = DrxSplat(2.0 / 21);
#pragma GCC unroll 9
  for (int n = 19; n >= 3; n -= 2) series = series * z2 + 2.0 / n;
  const DrxLanes shortfall = z * (f - z2 * series); // f - ln(1 + f)
  const DrxLanes logarithm = k * 0.6931471805599453 + (f - shortfall);
  *excess = DrxSelect(k == 0, shortfall, x - logarithm);
  return logarithm;
}
