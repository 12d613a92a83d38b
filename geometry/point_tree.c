#include "geometry/point_tree.h"

#include <stdint.h>

#include "geometry/vec3.h"

enum { LEAF_POINTS = 8, MAX_DEPTH = 32 };

// The points first <= p < last lie in the box.
typedef struct {
  int box, first, last;
} Branch;

static int Middle(Branch branch) {
  return branch.first + (branch.last - branch.first) / 2;
}

static void PushHalves(Branch branch, Branch *stack, int *count) {
  stack[(*count)++] = (Branch){2 * branch.box + 2, Middle(branch), branch.last};
  stack[(*count)++] = (Branch){2 * branch.box + 1, branch.first, Middle(branch)};
}

// Hoare's selection of the median. Scattered pivots keep it linear on ordered points.
static void Halve(DrxTreePoint *points, Branch branch, int axis) {
  const int middle = Middle(branch);
  int low = branch.first, high = branch.last - 1;
  for (uint64_t round = 1; low < high; round++) {
    const uint64_t scatter = round * 0x9E3779B97F4A7C15ULL >> 32;
    const double pivot = points[low + (int)(scatter % (uint64_t)(high - low + 1))].position[axis];
    int i = low, j = high;
    while (i <= j) {
      while (points[i].position[axis] < pivot) i++;
      while (points[j].position[axis] > pivot) j--;
      if (i > j) break;
      const DrxTreePoint point = points[i];
      points[i++] = points[j];
      points[j--] = point;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

static void Enclose(const DrxTreePoint *points, Branch branch, double box[2][3]) {
  for (int side = 0; side < 2; side++) DrxCopy(points[branch.first].position, box[side]);
  for (int p = branch.first + 1; p < branch.last; p++) DrxBoxExtend(box, points[p].position);
}

DrxStatus DrxPointTreeCreate(DrxArena *arena, int count, DrxTreePoint *points, DrxPointTree *tree,
                             DrxError *error) {
  size_t leaves = 1;
  while (leaves * LEAF_POINTS < (size_t)count) leaves *= 2;
  *tree = (DrxPointTree){.count = count, .points = points};
  DRX_NEW(arena, tree->boxes, 2 * leaves, error);
  Branch stack[MAX_DEPTH] = {{0, 0, count}};
  for (int waiting = 1; waiting > 0;) {
    const Branch branch = stack[--waiting];
    double(*box)[3] = tree->boxes[branch.box], size[3];
    Enclose(points, branch, box);
    if (branch.last - branch.first <= LEAF_POINTS) continue;
    DrxSubtract(box[1], box[0], size);
    Halve(points, branch, DrxLargestComponent(size));
    PushHalves(branch, stack, &waiting);
  }
  return DRX_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is limited
static void Cover(DrxPointTree *tree, Branch branch, DrxItemEncloser *enclose, const void *context) {
  Branch halves[2];
  int count = 0;
  if (branch.last - branch.first > LEAF_POINTS) PushHalves(branch, halves, &count);
  for (int p = branch.first; p < branch.last && count == 0; p++)
    enclose(tree->points[p].id, context, tree->boxes[branch.box]);
  for (int k = 0; k < count; k++) {
    Cover(tree, halves[k], enclose, context);
    for (int side = 0; side < 2; side++)
      DrxBoxExtend(tree->boxes[branch.box], tree->boxes[halves[k].box][side]);
  }
}

void DrxPointTreeCover(DrxPointTree *tree, DrxItemEncloser *enclose, const void *context) {
  Cover(tree, (Branch){0, 0, tree->count}, enclose, context);
  tree->covers = true;
}

typedef struct {
  double from[3], chord[3], distance;
  double inverse[3]; // of the chord's components, and huge for zero
} Capsule;

// Clips the segment to the box, which is widened by the distance.
static bool MayTouch(const Capsule *capsule, double box[2][3]) {
  double enter = 0, leave = 1;
  for (int i = 0; i < 3; i++) {
    const double a = (box[0][i] - capsule->from[i] - capsule->distance) * capsule->inverse[i];
    const double b = (box[1][i] - capsule->from[i] + capsule->distance) * capsule->inverse[i];
    const double first = a < b ? a : b, last = a < b ? b : a;
    enter = first > enter ? first : enter;
    leave = last < leave ? last : leave;
  }
  return enter <= leave;
}

static bool Holds(const Capsule *capsule, const double point[3]) {
  double offset[3];
  DrxSubtract(point, capsule->from, offset);
  const double along = DrxDot(offset, capsule->chord), square = DrxDot(capsule->chord, capsule->chord);
  if (along > 0) DrxAddScaled(along < square ? -along / square : -1, capsule->chord, offset);
  return DrxDot(offset, offset) <= capsule->distance * capsule->distance;
}

void DrxPointTreeSearch(const DrxPointTree *tree, const double from[3], const double to[3], double distance,
                        DrxPointVisitor *visit, void *context) {
  Capsule capsule = {.distance = distance};
  DrxCopy(from, capsule.from);
  DrxSubtract(to, from, capsule.chord);
  for (int i = 0; i < 3; i++)
    capsule.inverse[i] = fabs(capsule.chord[i]) > 1e-200 ? 1 / capsule.chord[i] : 1e200;
  Branch stack[MAX_DEPTH] = {{0, 0, tree->count}};
  for (int waiting = 1; waiting > 0;) {
    const Branch branch = stack[--waiting];
    if (!MayTouch(&capsule, tree->boxes[branch.box])) continue;
    if (branch.last - branch.first > LEAF_POINTS) {
      PushHalves(branch, stack, &waiting);
      continue;
    }
    for (int p = branch.first; p < branch.last; p++)
      if ((tree->covers || Holds(&capsule, tree->points[p].position)) && !visit(tree->points[p].id, context))
        return;
  }
}

void DrxPointTreeOverlap(const DrxPointTree *tree, double box[2][3], DrxPointVisitor *visit, void *context) {
  Branch stack[MAX_DEPTH] = {{0, 0, tree->count}};
  for (int waiting = 1; waiting > 0;) {
    const Branch branch = stack[--waiting];
    if (!DrxBoxesMeet(box, tree->boxes[branch.box])) continue;
    if (branch.last - branch.first > LEAF_POINTS) PushHalves(branch, stack, &waiting);
    for (int p = branch.first; p < branch.last && branch.last - branch.first <= LEAF_POINTS; p++)
      if (!visit(tree->points[p].id, context)) return;
  }
}

static double SquareToBox(double box[2][3], const double place[3]) {
  double gap[3];
  for (int i = 0; i < 3; i++)
    gap[i] = place[i] < box[0][i] ? box[0][i] - place[i] : place[i] > box[1][i] ? place[i] - box[1][i] : 0;
  return DrxDot(gap, gap);
}

// Distances are squares until the end. The nearer half of a box is searched first.
int DrxPointTreeNearest(const DrxPointTree *tree, const double place[3], int count,
                        DrxNeighbour neighbours[]) {
  Branch stack[MAX_DEPTH] = {{0, 0, tree->count}};
  int found = 0;
  for (int waiting = 1; waiting > 0;) {
    const Branch branch = stack[--waiting];
    if (found == count && SquareToBox(tree->boxes[branch.box], place) >= neighbours[count - 1].distance)
      continue;
    if (branch.last - branch.first > LEAF_POINTS) {
      PushHalves(branch, stack, &waiting);
      const Branch a = stack[waiting - 1], b = stack[waiting - 2];
      if (SquareToBox(tree->boxes[a.box], place) <= SquareToBox(tree->boxes[b.box], place)) continue;
      stack[waiting - 1] = b;
      stack[waiting - 2] = a;
      continue;
    }
    for (const DrxTreePoint *point = tree->points + branch.first; point < tree->points + branch.last;
         point++) {
      double offset[3];
      DrxSubtract(point->position, place, offset);
      const double square = DrxDot(offset, offset);
      if (found == count && square >= neighbours[count - 1].distance) continue;
      int k = found < count ? found++ : count - 1;
      for (; k > 0 && neighbours[k - 1].distance > square; k--) neighbours[k] = neighbours[k - 1];
      neighbours[k] = (DrxNeighbour){point, square};
    }
  }
  for (int k = 0; k < found; k++) neighbours[k].distance = sqrt(neighbours[k].distance);
  return found;
}
