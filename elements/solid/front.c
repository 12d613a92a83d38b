#include "elements/solid/front.h"

#include <stdlib.h>
#include <string.h>

DrxStatus DrxFrontStart(DrxFront *front, int count, int pivots, const int nodes[], int places[],
                        DrxError *error) {
  const size_t size = 3 * (size_t)count;
  if (size > front->capacity) {
    DrxFrontDestroy(front);
    front->capacity = size + size / 4;
    front->nodes = malloc(front->capacity / 3 * sizeof *front->nodes);
    front->matrix = malloc(front->capacity * front->capacity * sizeof *front->matrix);
    if (!front->nodes || !front->matrix) return DrxFailMemory(error);
  }
  front->count = count;
  front->pivots = pivots;
  for (int k = 0; k < count; k++) places[front->nodes[k] = nodes[k]] = k;
  for (size_t j = 0; j < size; j++)
    memset(front->matrix + j * size + j / 3 * 3, 0, (size - j / 3 * 3) * sizeof *front->matrix);
  return DRX_OK;
}

void DrxFrontDestroy(DrxFront *front) {
  free(front->nodes);
  free(front->matrix);
  *front = (DrxFront){0};
}

// The block's entry (i, j) is at [i * down + j * across].
static inline void AddBlock(DrxFront *front, size_t row, size_t column, const double *block, size_t down,
                            size_t across) {
  const size_t size = 3 * (size_t)front->count;
  double *target = front->matrix + 3 * (column * size + row);
  for (size_t j = 0; j < 3; j++)
    for (size_t i = 0; i < 3; i++) target[j * size + i] += block[i * down + j * across];
}

void DrxFrontAdd(DrxFront *front, const int places[], int row_count, const int rows[], int column_count,
                 const int columns[], const double *values) {
  const size_t width = 3 * (size_t)column_count;
  for (int b = 0; b < column_count; b++)
    for (int a = 0; a < row_count; a++)
      if (places[rows[a]] >= places[columns[b]])
        AddBlock(front, places[rows[a]], places[columns[b]], values + 3 * (a * width + b), width, 1);
}

// Nodes keep their order in long runs, which are added at once. Above the diagonal, the blocks on it hold
// values that nothing reads.
void DrxFrontAddRest(DrxFront *front, const int places[], const DrxFront *other) {
  const size_t size = 3 * (size_t)other->count, target_size = 3 * (size_t)front->count;
  for (int first = other->pivots, last; first < other->count; first = last) {
    const int row = places[other->nodes[first]];
    for (last = first + 1; last < other->count && places[other->nodes[last]] == row + last - first;) last++;
    for (int b = other->pivots; b < last; b++) {
      const int column = places[other->nodes[b]], start = b > first ? b : first;
      for (int a = start; a < last && row + start - first < column; a++)
        AddBlock(front, column, row + a - first, other->matrix + 3 * (b * size + a), size, 1);
      for (size_t j = 0; j < 3 && row + start - first >= column; j++) {
        double *restrict target =
            front->matrix + (3 * (size_t)column + j) * target_size + 3 * (size_t)(row + start - first);
        const double *restrict source = other->matrix + (3 * (size_t)b + j) * size + 3 * (size_t)start;
        for (int i = 0; i < 3 * (last - start); i++) target[i] += source[i];
      }
    }
  }
}

double DrxFrontEntry(const DrxFront *front, int row, int column) {
  const size_t size = 3 * (size_t)front->count;
  return row >= column ? front->matrix[column * size + row] : front->matrix[row * size + column];
}
