#include "solver/equilibrium/frontal/front.h"

#include <math.h>

#include "elements/blas.h"

enum { LEAF = 12 }; // so few pivots are eliminated by plain loops
static const double one = 1, zero = 0, minus_one = -1;
static const int unit = 1;

static bool IsPivot(double value) {
  return value != 0 && isfinite(value);
}

static bool FactorSymmetricLeaf(int size, double *a, ptrdiff_t stride, double *signs) {
  for (int j = 0; j < size; j++) {
    double *column = a + j * stride;
    if (!IsPivot(column[j])) return false;
    signs[j] = copysign(1, column[j]);
    const double scale = signs[j] / sqrt(fabs(column[j]));
    for (int i = j; i < size; i++) column[i] *= scale;
    for (int k = j + 1; k < size; k++)
      for (int i = k; i < size; i++) a[k * stride + i] -= signs[j] * column[k] * column[i];
  }
  return true;
}

// b <- b L^-T, for the lower triangle L of a. By halves most of the work is in dgemm, which is far faster
// than dtrsm.
static void DivideByLower(int rows, int size, const double *a, double *b, int stride) {
  const int half = (size / 2 + 5) / 6 * 6, other = size - half;
  if (size <= 4 * LEAF) {
    dtrsm_("R", "L", "T", "N", &rows, &size, &one, a, &stride, b, &stride, 1, 1, 1, 1);
    return;
  }
  double *second = b + (ptrdiff_t)half * stride;
  DivideByLower(rows, half, a, b, stride);
  dgemm_("N", "T", &rows, &other, &half, &minus_one, b, &stride, a + half, &stride, &one, second, &stride, 1,
         1);
  DivideByLower(rows, other, a + half + (ptrdiff_t)half * stride, second, stride);
}

// Below the factored pivots of a, finds the rows of L, and makes c <- kept c - L S L^T. Few signs are
// negative.
static void EliminateSymmetric(int pivots, int rest, double *a, int stride, const double *signs, double kept,
                               double *c, int c_stride) {
  const double two = 2;
  DivideByLower(rest, pivots, a, a + pivots, stride);
  dsyrk_("L", "N", &rest, &pivots, &minus_one, a + pivots, &stride, &kept, c, &c_stride, 1, 1);
  for (int j = 0; j < pivots; j++) {
    double *column = a + (ptrdiff_t)j * stride + pivots;
    if (signs[j] > 0) continue;
    for (int i = 0; i < rest; i++) column[i] = -column[i];
    dsyr_("L", &rest, &two, column, &unit, c, &c_stride, 1);
  }
}

static bool FactorSymmetric(int size, double *a, int stride, double *signs) {
  if (size <= LEAF) return FactorSymmetricLeaf(size, a, stride, signs);
  const int half = (size / 2 + 5) / 6 * 6;
  double *second = a + half + (ptrdiff_t)half * stride;
  if (!FactorSymmetric(half, a, stride, signs)) return false;
  EliminateSymmetric(half, size - half, a, stride, signs, 1, second, stride);
  return FactorSymmetric(size - half, second, stride, signs + half);
}

static bool FactorGeneralLeaf(int size, double *a, ptrdiff_t stride) {
  for (int j = 0; j < size; j++) {
    double *column = a + j * stride;
    if (!IsPivot(column[j])) return false;
    for (int i = j + 1; i < size; i++) column[i] /= column[j];
    for (int k = j + 1; k < size; k++)
      for (int i = j + 1; i < size; i++) a[k * stride + i] -= a[k * stride + j] * column[i];
  }
  return true;
}

static bool FactorGeneral(int size, double *a, int stride) {
  if (size <= LEAF) return FactorGeneralLeaf(size, a, stride);
  const int half = (size / 2 + 5) / 6 * 6, other = size - half;
  double *right = a + (ptrdiff_t)half * stride;
  if (!FactorGeneral(half, a, stride)) return false;
  dtrsm_("R", "U", "N", "N", &other, &half, &one, a, &stride, a + half, &stride, 1, 1, 1, 1);
  dtrsm_("L", "L", "N", "U", &half, &other, &one, a, &stride, right, &stride, 1, 1, 1, 1);
  dgemm_("N", "N", &other, &other, &half, &minus_one, a + half, &stride, right, &stride, &one, right + half,
         &stride, 1, 1);
  return FactorGeneral(other, right + half, stride);
}

bool DrxFrontFactor(const DrxFront *front) {
  const int pivots = front->pivots, rest = front->rest, rows = pivots + rest;
  double *a = front->lower;
  if (!(front->upper ? FactorGeneral(pivots, a, rows) : FactorSymmetric(pivots, a, rows, front->signs)))
    return false;
  if (rest == 0) return true;
  if (!front->upper) {
    EliminateSymmetric(pivots, rest, a, rows, front->signs, 0, front->update, rest);
    return true;
  }
  dtrsm_("R", "U", "N", "N", &rest, &pivots, &one, a, &rows, a + pivots, &rows, 1, 1, 1, 1);
  dtrsm_("R", "L", "T", "U", &rest, &pivots, &one, a, &rows, front->upper, &rest, 1, 1, 1, 1);
  dgemm_("N", "T", &rest, &rest, &pivots, &minus_one, a + pivots, &rows, front->upper, &rest, &zero,
         front->update, &rest, 1, 1);
  return true;
}

void DrxFrontForward(const DrxFront *front, double *x) {
  const int pivots = front->pivots, rows = pivots + front->rest;
  dtrsv_("L", "N", front->upper ? "U" : "N", &pivots, front->lower, &rows, x, &unit, 1, 1, 1);
  dgemv_("N", &front->rest, &pivots, &minus_one, front->lower + pivots, &rows, x, &unit, &one, x + pivots,
         &unit, 1);
  for (int j = 0; j < pivots && !front->upper; j++) x[j] *= front->signs[j];
}

void DrxFrontBackward(const DrxFront *front, double *x) {
  const int pivots = front->pivots, rows = pivots + front->rest;
  if (front->rest > 0)
    dgemv_("T", &front->rest, &pivots, &minus_one, front->upper ? front->upper : front->lower + pivots,
           front->upper ? &front->rest : &rows, x + pivots, &unit, &one, x, &unit, 1);
  dtrsv_(front->upper ? "U" : "L", front->upper ? "N" : "T", "N", &pivots, front->lower, &rows, x, &unit, 1,
         1, 1);
}
