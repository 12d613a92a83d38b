// The routines of BLAS and LAPACK that are in use. Matrices lie column by column.
#pragma once

#include <stddef.h>

// Fortran passes the length of each character argument at the end.
void dpotrf_(const char *triangle, const int *size, double *a, const int *stride, int *info, size_t length);
void dtrsm_(const char *side, const char *triangle, const char *transpose, const char *unit, const int *rows,
            const int *columns, const double *factor, const double *a, const int *a_stride, double *b,
            const int *b_stride, size_t, size_t, size_t, size_t);
void dsyrk_(const char *triangle, const char *transpose, const int *size, const int *rank,
            const double *factor, const double *a, const int *a_stride, const double *kept, double *c,
            const int *c_stride, size_t, size_t);
void dgemm_(const char *transpose_a, const char *transpose_b, const int *rows, const int *columns,
            const int *inner, const double *factor, const double *a, const int *a_stride, const double *b,
            const int *b_stride, const double *kept, double *c, const int *c_stride, size_t, size_t);
void dgetrf_(const int *rows, const int *columns, double *a, const int *stride, int *pivots, int *info);
void dgetri_(const int *size, double *a, const int *stride, const int *pivots, double *work,
             const int *work_size, int *info);
void dsyev_(const char *job, const char *triangle, const int *size, double *a, const int *stride,
            double *values, double *work, const int *work_size, int *info, size_t, size_t);
void dsyr_(const char *triangle, const int *size, const double *factor, const double *x, const int *step,
           double *a, const int *stride, size_t);
void dgemv_(const char *transpose, const int *rows, const int *columns, const double *factor, const double *a,
            const int *stride, const double *x, const int *x_step, const double *kept, double *y,
            const int *y_step, size_t);
void dtrsv_(const char *triangle, const char *transpose, const char *unit, const int *size, const double *a,
            const int *stride, double *x, const int *step, size_t, size_t, size_t);
