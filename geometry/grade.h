// A factor that varies in space: linear along a direction, or interpolated between points.
#pragma once

#include "geometry/point_tree.h"

// A point has the coordinates axes (x - origin). Axes along which nothing varies are zero.
typedef struct {
  double origin[3], axes[3][3];
  double *factors;   // at the grid's points, with the first coordinate fastest; or at the scattered ones
  int counts[3];     // of the grid's levels; zero where the points are scattered
  double *levels[3]; // ascending
  DrxPointTree tree;
  double offset, slope[3]; // of the scattered factors' linear trend
  double range[2];         // their least and greatest
} DrxGrade;

// From one factor to the other as direction . x goes through the extent, which must have a length.
DrxStatus DrxGradeCreateLinear(DrxArena *arena, const double direction[3], const double extent[2],
                               const double factors[2], DrxGrade *grade, DrxError *error);

// Each row is x, y, z and a positive factor. Two rows with different factors in one place are refused without
// a message, and given in clash.
DrxStatus DrxGradeCreate(DrxArena *arena, int count, const double (*rows)[4], DrxGrade *grade, int clash[2],
                         DrxError *error);

// It is continuous, takes the given values, stays within their range, and within that reproduces a linear
// field.
double DrxGradeFactor(const DrxGrade *grade, const double position[3]);

// grade_scatter.c, for grade.c. Points have the grade's coordinates, and the index of their factor.
void DrxScatterFindTrend(DrxGrade *grade);
double DrxScatterFactor(const DrxGrade *grade, const double point[3]);
