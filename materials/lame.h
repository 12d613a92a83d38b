// The parameters (E, nu) and the Lame constants that they give.
#pragma once

#include <math.h>

// clang-format off
#define DRX_YOUNG {"E", "Young's modulus", 0, INFINITY, 1e7}
#define DRX_POISSON {"nu", "Poisson's ratio", -1, 0.5, 0.3}
// clang-format on

static inline double DrxLameMu(const double parameters[]) {
  return parameters[0] / (2 + 2 * parameters[1]);
}

static inline double DrxLameLambda(const double parameters[]) {
  return 2 * DrxLameMu(parameters) * parameters[1] / (1 - 2 * parameters[1]);
}

static inline double DrxLameBulk(const double parameters[]) {
  return parameters[0] / (3 - 6 * parameters[1]);
}
