#include "elements/dense.h"

#include <stdlib.h>

#include "elements/blas.h"

static const double one = 1, minus_one = -1, zero = 0;

// Narrow panels leave nearly all the work to dsyrk, which is several times faster than the other two.
bool DrxDenseEliminate(int size, int pivots, double *matrix) {
  enum { PANEL = 48 };
  int info = 0;
  for (int first = 0; first < pivots && info == 0; first += PANEL) {
    const int width = pivots - first < PANEL ? pivots - first : PANEL, rest = size - first - width;
    double *corner = matrix + (size_t)first * (size + 1), *below = corner + width;
    dpotrf_("L", &width, corner, &size, &info, 1);
    if (info != 0 || rest == 0) break;
    dtrsm_("R", "L", "T", "N", &rest, &width, &one, corner, &size, below, &size, 1, 1, 1, 1);
    dsyrk_("L", "N", &rest, &width, &minus_one, below, &size, &one, below + (size_t)width * size, &size, 1,
           1);
  }
  return info == 0;
}

bool DrxDenseInvert(int size, double *matrix) {
  double *work = malloc(size * sizeof *work);
  int *pivots = malloc(size * sizeof *pivots), info = !work || !pivots;
  if (info == 0) dgetrf_(&size, &size, matrix, &size, pivots, &info);
  if (info == 0) dgetri_(&size, matrix, &size, pivots, work, &size, &info);
  free(work);
  free(pivots);
  return info == 0;
}

bool DrxDenseEigen(int size, double *matrix, double *values) {
  const int work_size = 34 * size;
  double *work = malloc(work_size * sizeof *work);
  int info = !work;
  if (work) dsyev_("V", "L", &size, matrix, &size, values, work, &work_size, &info, 1, 1);
  free(work);
  return info == 0;
}

// LAPACK sees the transposes of all three.
void DrxDenseMultiply(int size, const double *a, bool transpose_a, const double *b, bool transpose_b,
                      double *product) {
  dgemm_(transpose_b ? "T" : "N", transpose_a ? "T" : "N", &size, &size, &size, &one, b, &size, a, &size,
         &zero, product, &size, 1, 1);
}

void DrxDenseGram(int rows, int columns, const double *a, double *product) {
  dgemm_("N", "T", &columns, &columns, &rows, &one, a, &columns, a, &columns, &zero, product, &columns, 1, 1);
}
