#include "solver/equilibrium/frontal/ordering.h"

#include "geometry/vec3.h"

#ifdef PETSC_HAVE_SUITESPARSE
#define LEAST_DEGREE MATORDERINGAMD
#else
#define LEAST_DEGREE MATORDERINGQMD
#endif

PetscErrorCode DrxOrderByDegree(const DrxBlockGraph *graph, int *order) {
  const int count = graph->count, entries = graph->start[count];
  PetscInt *start, *columns;
  const PetscInt *indices;
  double *zeros;
  Mat pattern;
  IS by_row, by_column;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(count + 1, &start, entries + 1, &columns, entries + 1, &zeros));
  for (int k = 0; k <= count; k++) start[k] = graph->start[k];
  for (int k = 0; k < entries; k++) columns[k] = graph->neighbours[k];
  for (int k = 0; k < count; k++) PetscCall(PetscSortInt(start[k + 1] - start[k], columns + start[k]));
  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, count, count, start, columns, zeros, &pattern));
  PetscCall(MatSetOption(pattern, MAT_STRUCTURALLY_SYMMETRIC, PETSC_TRUE));
  PetscCall(MatGetOrdering(pattern, LEAST_DEGREE, &by_row, &by_column));
  PetscCall(ISGetIndices(by_row, &indices));
  for (int k = 0; k < count; k++) order[k] = (int)indices[k];
  PetscCall(ISRestoreIndices(by_row, &indices));
  PetscCall(ISDestroy(&by_row));
  PetscCall(ISDestroy(&by_column));
  PetscCall(MatDestroy(&pattern));
  PetscCall(PetscFree3(start, columns, zeros));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  double height;
  int vertex;
} Key;

// The arrays but the first have a place for each vertex of the part that is being cut, lowest first.
typedef struct {
  const DrxBlockGraph *graph;
  int *place; // per vertex of the graph; -1 outside the part
  Key *keys;
  int (*reach)[2];  // the places of its lowest and its highest neighbour
  int (*growth)[2]; // of the two sides' borders, as a cut passes it
} Dissection;

// The separator is the border of the lower (0) or the upper side of a cut below a place.
typedef struct {
  int direction, place, side;
  double cost;
} Cut;

// The axes, then the diagonals of a cube's faces and of its body.
static const double directions[][3] = {{1, 0, 0},  {0, 1, 0},  {0, 0, 1}, {1, 1, 0},  {1, -1, 0},
                                       {1, 0, 1},  {1, 0, -1}, {0, 1, 1}, {0, 1, -1}, {1, 1, 1},
                                       {1, 1, -1}, {1, -1, 1}, {-1, 1, 1}};

static int CompareKeys(const void *left, const void *right) {
  const Key *a = left, *b = right;
  return a->height != b->height ? (a->height < b->height ? -1 : 1) : a->vertex - b->vertex;
}

static void Stack(const Dissection *work, int count, const int *part, int direction) {
  const DrxBlockGraph *graph = work->graph;
  for (int k = 0; k < count; k++)
    work->keys[k] = (Key){DrxDot(graph->points[part[k]], directions[direction]), part[k]};
  qsort(work->keys, count, sizeof *work->keys, CompareKeys);
  for (int k = 0; k < count; k++) work->place[work->keys[k].vertex] = k;
  for (int k = 0; k < count; k++) {
    int *reach = work->reach[k];
    reach[0] = reach[1] = k;
    for (int e = graph->start[work->keys[k].vertex]; e < graph->start[work->keys[k].vertex + 1]; e++) {
      const int other = work->place[graph->neighbours[e]];
      if (other >= 0 && other < reach[0]) reach[0] = other;
      if (other > reach[1]) reach[1] = other;
    }
  }
}

// A cut costs its separator over the product of the parts that it leaves.
static void TryCuts(const Dissection *work, int count, int direction, Cut *best) {
  int border[2] = {0};
  memset(work->growth, 0, count * sizeof *work->growth);
  for (int k = 0; k < count; k++) {
    work->growth[k][0]++, work->growth[work->reach[k][1]][0]--;
    work->growth[work->reach[k][0]][1]++, work->growth[k][1]--;
  }
  for (int place = 1; place < count; place++)
    for (int side = 0; side < 2; side++) {
      border[side] += work->growth[place - 1][side];
      const double below = place - (side ? 0 : border[0]), above = count - place - (side ? border[1] : 0);
      const double cost = (border[side] + 0.5) / (below * above);
      if (8 * fmin(below, above) >= count && cost < best->cost) *best = (Cut){direction, place, side, cost};
    }
}

// Sorts the part into the two sides and the separator, and gives the sides' sizes: zeros where it has no cut.
static void Bisect(const Dissection *work, int count, int *part, int sizes[2]) {
  const int tried = count < 100 ? 3 : sizeof directions / sizeof *directions;
  Cut cut = {.cost = INFINITY};
  for (int direction = 0; direction < tried; direction++) {
    Stack(work, count, part, direction);
    TryCuts(work, count, direction, &cut);
  }
  Stack(work, count, part, cut.direction);
  sizes[0] = sizes[1] = 0;
  for (int group = 0, next = 0; group < 3 && cut.place > 0; group++)
    for (int k = 0; k < count; k++) {
      const int side = k >= cut.place;
      const bool separates = side == cut.side && (work->reach[k][!side] >= cut.place) != side;
      if ((separates ? 2 : side) != group) continue;
      part[next++] = work->keys[k].vertex;
      if (!separates) sizes[side]++;
    }
  for (int k = 0; k < count; k++) work->place[part[k]] = -1;
}

static void Dissect(const Dissection *work, int count, int *part) {
  int sizes[2];
  if (count < 3) return;
  Bisect(work, count, part, sizes);
  Dissect(work, sizes[0], part);
  Dissect(work, sizes[1], part + sizes[0]);
}

PetscErrorCode DrxOrderByDissection(const DrxBlockGraph *graph, int *order) {
  const int count = graph->count;
  Dissection work = {.graph = graph};
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(count, &work.place, count, &work.keys, count, &work.reach, count, &work.growth));
  for (int k = 0; k < count; k++) order[k] = k, work.place[k] = -1;
  Dissect(&work, count, order);
  PetscCall(PetscFree4(work.place, work.keys, work.reach, work.growth));
  PetscFunctionReturn(PETSC_SUCCESS);
}
