// The gap between two sweeps, as the saddle point
//
//   G = min over eta, max over n of  n . (x_0 - x_1) - h_0(n) - h_1(n) + sum of (eta - centre)^2 / 2 mobility
//
// with the unit normal n from side 1 to side 0. Without mobility a point stays at its centre, as suits
// contact along a line; with much it slides to the nearest point, as suits crossing wires. G is smooth in
// between (Moreau 1965), and its derivative is the work of a unit force along n.
#pragma once

#include "elements/contact/sweep.h"

typedef struct {
  const DrxSweep *sweeps[2];
  int freedom; // of the normal: 2 for any, 1 across the direction, 0 for the direction itself
  double direction[3];
  bool hollow;   // side 1 surrounds side 0, and n minimises
  double offset; // is added to the gap
  double recess; // is added at the end of an overhang
  double size;   // the thinner section's thickness
  double centre[2], mobility[2];
} DrxGapProblem;

// One side at the saddle point. Its point counts with the side's sign, so that the two add up to x_0 - x_1.
typedef struct {
  DrxSweepRows rows;
  double lever[3], lever_change[3][3];
  double point[3];
  double slopes[3];        // of m by eta
  double turning[3];       // d point / d eta
  double slope, curvature; // of G by eta, at a fixed normal
} DrxGapSide;

typedef struct {
  double value, bare; // with and without what mobility and overhangs add
  double eta[2], normal[3];
  bool beyond; // it is held at the end of an overhang
  DrxGapSide sides[2];
  double turning_compliance[3][3], sliding_compliance[2][2]; // the inverse Hessians in n and eta
} DrxGap;

// Where the sections are more than a thickness apart, it settles for a lower bound unless exact is set.
void DrxFindGap(const DrxGapProblem *problem, bool exact, DrxGap *gap);

static inline double DrxSideSign(int side) {
  return side ? -1 : 1;
}

// A motion of one side: each row, and its slope by eta, changes by a factor times a common vector.
typedef struct {
  int side;
  double factors[2][DRX_SWEEP_ROWS];
} DrxSweepMode;

// The mode's factor in the side's point (order 0), or in its slope.
static inline double DrxModeWeight(const DrxGap *gap, const DrxSweepMode *mode, int order) {
  const double *factors = mode->factors[order], *lever = gap->sides[mode->side].lever;
  return DrxSideSign(mode->side) * factors[0] - lever[0] * factors[1] - lever[1] * factors[2] -
         lever[2] * factors[3];
}

typedef struct {
  double value, eta[2], normal[3], lever[2][3];
} DrxGapChange;

// To first order, with the saddle point moving along.
void DrxVaryGap(const DrxGap *gap, const DrxSweepMode *mode, const double vector[3], DrxGapChange *change);
