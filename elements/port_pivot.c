#include "elements/port_pivot.h"

#include <string.h>

enum { N = DRX_PORT_STRAINS, WIDTH = DRX_PIVOT_VALUES };

// Moves the port's rows out of the matrix, into its own block and its coupling.
static void TakeRows(double spring[DRX_PORT_VALUES][DRX_PORT_VALUES], size_t size, size_t first,
                     double *matrix, double block[N][N], double rows[N][WIDTH]) {
  for (size_t i = 0; i < N; i++) {
    double *row = matrix + (first + i) * size;
    for (size_t j = 0; j < WIDTH; j++) rows[i][j] = j < size ? row[j] : 0;
    for (size_t j = 0; j < N; j++) {
      block[i][j] = rows[i][first + j] + spring[N + i][N + j];
      rows[i][first + j] = spring[N + i][j];
    }
    memset(row, 0, size * sizeof *row);
  }
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j < N; j++) matrix[i * size + first + j] = i - first < N ? spring[i - first][j] : 0;
}

int DrxPortEliminate(double spring[DRX_PORT_VALUES][DRX_PORT_VALUES], int size, int first, double *matrix,
                     DrxPortPivot *pivot) {
  double block[N][N], rows[N][WIDTH], scaled[N][WIDTH];
  int negative = 0;
  TakeRows(spring, size, first, matrix, block, rows);
  for (int k = 0; k < N; k++) {
    const double inverse = pivot->lower[k][k] = 1 / block[k][k];
    negative += !(inverse > 0);
    for (int j = 0; j < WIDTH; j++) scaled[k][j] = inverse * rows[k][j];
    for (int i = k + 1; i < N; i++) {
      const double factor = block[i][k];
      pivot->lower[i][k] = factor * inverse;
      for (int j = k + 1; j <= i; j++) block[i][j] -= factor * pivot->lower[j][k];
      for (int j = 0; j < WIDTH; j++) rows[i][j] -= factor * scaled[k][j];
    }
  }
  memcpy(pivot->coupling, scaled, sizeof scaled);
  for (int i = 0; i < size; i++, matrix += size) {
    double sums[WIDTH] = {0};
    for (int k = 0; k < N; k++)
      for (int j = 0; j < WIDTH; j++) sums[j] += rows[k][i] * scaled[k][j];
    for (int j = 0; j < size; j++) matrix[j] -= sums[j];
  }
  return negative;
}

void DrxPortForward(const DrxPortPivot *pivot, double own[N], double others[WIDTH]) {
  double sums[WIDTH] = {0};
  for (int k = 0; k < N; k++) {
    const double value = own[k];
    for (int i = k + 1; i < N; i++) own[i] -= pivot->lower[i][k] * value;
    for (int j = 0; j < WIDTH; j++) sums[j] -= pivot->coupling[k][j] * value;
    own[k] = value * pivot->lower[k][k];
  }
  memcpy(others, sums, sizeof sums);
}

void DrxPortBackward(const DrxPortPivot *pivot, const double others[WIDTH], double own[N]) {
  for (int k = N - 1; k >= 0; k--) {
    double sums[4] = {0};
    for (int j = 0; j < WIDTH; j += 4)
      for (int lane = 0; lane < 4; lane++) sums[lane] += pivot->coupling[k][j + lane] * others[j + lane];
    own[k] -= (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (int i = k + 1; i < N; i++) own[k] -= pivot->lower[i][k] * own[i];
  }
}
