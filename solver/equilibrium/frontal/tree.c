#include "solver/equilibrium/frontal/tree.h"

// A place of the order in the elimination tree, with the descendants that have joined its front.
typedef struct {
  int parent, child, sibling; // -1 for none
  int pivots, rest;
  int top; // the last place of its front
  int mark;
  double work;
} Column;

typedef struct {
  int *order, *place;
  Column *columns; // and one more, whose children are the roots
  double work;
} Elimination;

static double Work(const DrxBlockGraph *graph, double pivots, double rest) {
  return pow(graph->size, 3) * pivots * (pivots * pivots / 3 + pivots * rest + rest * rest);
}

// Row i of the factor has the columns on the ways from those of the matrix up to i (Liu 1990).
static void CountRows(const DrxBlockGraph *graph, Elimination *plan) {
  Column *columns = plan->columns;
  for (int i = 0; i < graph->count; i++) plan->place[plan->order[i]] = i;
  for (int i = 0; i <= graph->count; i++) columns[i] = (Column){graph->count, -1, -1, 1, 0, i, i, 0};
  for (int i = 0; i < graph->count; i++)
    for (int e = graph->start[plan->order[i]]; e < graph->start[plan->order[i] + 1]; e++)
      for (int j = plan->place[graph->neighbours[e]]; j < i && columns[j].mark != i; j = columns[j].parent) {
        columns[j].mark = i;
        columns[j].rest++;
        columns[j].parent = PetscMin(columns[j].parent, i);
      }
  plan->work = 0;
  for (int i = 0; i < graph->count; i++) plan->work += Work(graph, 1, columns[i].rest);
}

static PetscErrorCode Eliminate(const DrxBlockGraph *graph,
                                PetscErrorCode (*order)(const DrxBlockGraph *, int *), Elimination *plan) {
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(graph->count + 1, &plan->order, graph->count + 1, &plan->place, graph->count + 1,
                         &plan->columns));
  if (graph->count > 0) PetscCall(order(graph, plan->order));
  CountRows(graph, plan);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Dissection wins on solid lattices, and is not worth its own time where the fronts are small anyway.
static PetscErrorCode ChooseOrder(const DrxBlockGraph *graph, Elimination *plan) {
  Elimination other;
  PetscFunctionBeginUser;
  PetscCall(Eliminate(graph, DrxOrderByDegree, plan));
  if (!graph->points || plan->work <= 1e5 * graph->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Eliminate(graph, DrxOrderByDissection, &other));
  Elimination worse = other.work < plan->work ? *plan : other;
  if (other.work < plan->work) *plan = other;
  PetscCall(PetscFree3(worse.order, worse.place, worse.columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A child joins its parent's front if the zeros that it gains cost fewer flops than passing its rest on.
static void JoinIfCheaper(const DrxBlockGraph *graph, Column *parent, Column *child) {
  const double per_entry = 8, per_front = 2e4;
  const double more =
      Work(graph, child->pivots, parent->pivots + parent->rest) - Work(graph, child->pivots, child->rest);
  if (more > per_entry * pow(graph->size * child->rest, 2) + per_front) return;
  parent->pivots += child->pivots;
  child->top = parent->top;
}

// Keeps a list of children in the order of falling work.
static void Adopt(Column *columns, int parent, int child) {
  int *link = &columns[parent].child;
  while (*link >= 0 && columns[*link].work > columns[child].work) link = &columns[*link].sibling;
  columns[child].sibling = *link;
  *link = child;
}

// Afterwards the tops alone form a tree. Returns their count.
static int Amalgamate(const DrxBlockGraph *graph, Column *columns) {
  int count = 0;
  for (int j = 0; j < graph->count; j++) {
    for (int child = columns[j].child; child >= 0; child = columns[child].sibling)
      JoinIfCheaper(graph, &columns[j], &columns[child]);
    columns[j].work = columns[j].rest;
    Adopt(columns, columns[j].parent, j);
  }
  for (int j = graph->count; j >= 0; j--) {
    columns[j].top = columns[columns[j].top].top;
    columns[j].parent = columns[columns[j].parent].top;
    columns[j].child = -1;
    columns[j].work = 0;
  }
  for (int j = 0; j < graph->count; j++) {
    if (columns[j].top != j) continue;
    columns[j].work += Work(graph, columns[j].pivots, columns[j].rest);
    columns[columns[j].parent].work += columns[j].work;
    Adopt(columns, columns[j].parent, j);
    count++;
  }
  return count;
}

static int FirstLeaf(const Column *columns, int j) {
  while (columns[j].child >= 0) j = columns[j].child;
  return j;
}

// Numbers the fronts in postorder, and the places anew. The marks become the fronts' numbers.
static void NumberFronts(const DrxBlockGraph *graph, const Elimination *plan, DrxFrontTree *tree) {
  Column *columns = plan->columns;
  columns[graph->count].mark = -1;
  for (int f = 0, first = 0, j = FirstLeaf(columns, graph->count); f < tree->count; f++) {
    tree->fronts[f] = (DrxFrontPlan){.first = first, .rest = columns[j].rest, .work = columns[j].work};
    columns[j].mark = f;
    first += columns[j].pivots;
    j = columns[j].sibling >= 0 ? FirstLeaf(columns, columns[j].sibling) : columns[j].parent;
  }
  for (int j = 0; j < graph->count; j++) {
    const Column *top = &columns[columns[j].top];
    DrxFrontPlan *front = &tree->fronts[top->mark];
    front->parent = columns[top->parent].mark;
    front->child = top->child < 0 ? -1 : columns[top->child].mark;
    front->sibling = top->sibling < 0 ? -1 : columns[top->sibling].mark;
    tree->front[front->first + front->pivots] = top->mark;
    tree->place[plan->order[j]] = front->first + front->pivots++;
  }
}

// The rows come in ascending order, as in CountRows.
static void ListRows(const DrxBlockGraph *graph, int *vertices, DrxFrontTree *tree) {
  int *next = tree->rows;
  for (int v = 0; v < graph->count; v++) vertices[tree->place[v]] = v;
  for (DrxFrontPlan *front = tree->fronts; front < tree->fronts + tree->count; front++) {
    front->rows = next;
    next += front->rest;
    tree->work += Work(graph, front->pivots, front->rest);
    tree->entries += (double)graph->size * graph->size * front->pivots * (front->pivots + front->rest);
    front->rest = 0;
  }
  for (int i = 0; i < graph->count; i++)
    for (int e = graph->start[vertices[i]]; e < graph->start[vertices[i] + 1]; e++)
      for (int f = tree->front[tree->place[graph->neighbours[e]]]; f < tree->front[i];
           f = tree->fronts[f].parent) {
        DrxFrontPlan *front = &tree->fronts[f];
        if (front->rest > 0 && front->rows[front->rest - 1] == i) break;
        front->rows[front->rest++] = i;
      }
}

// Siblings share their parent's span of ranks by their work (Pothen and Sun 1993). A subtree that is not
// worth the messages stays on one rank.
static PetscErrorCode MapToRanks(int ranks, DrxFrontTree *tree) {
  const double least = fmax(0.02 * tree->work / ranks, 2e6);
  struct {
    double end, per_flop; // of what a front still has to deal out to its children; first come the roots
  } * spans;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(tree->count + 1, &spans));
  if (tree->work > least) spans[0].end = ranks, spans[0].per_flop = ranks / tree->work;
  for (int f = tree->count - 1; f >= 0; f--) {
    DrxFrontPlan *front = &tree->fronts[f];
    const double end = spans[front->parent + 1].end, width = spans[front->parent + 1].per_flop * front->work;
    double children = 0;
    spans[front->parent + 1].end -= width;
    front->rank = PetscClipInterval((int)(end - width / 2), 0, ranks - 1);
    for (int child = front->child; child >= 0; child = tree->fronts[child].sibling)
      children += tree->fronts[child].work;
    spans[f + 1].end = children > least ? end : front->rank;
    spans[f + 1].per_flop = children > least ? width / children : 0;
  }
  PetscCall(PetscFree(spans));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxFrontTreeCreate(const DrxBlockGraph *graph, int ranks, DrxFrontTree *tree) {
  Elimination plan;
  size_t rows = 1;
  PetscFunctionBeginUser;
  PetscCall(ChooseOrder(graph, &plan));
  *tree = (DrxFrontTree){.count = Amalgamate(graph, plan.columns)};
  for (int j = 0; j < graph->count; j++) rows += plan.columns[j].top == j ? plan.columns[j].rest : 0;
  PetscCall(PetscCalloc4(tree->count + 1, &tree->fronts, graph->count + 1, &tree->place, graph->count + 1,
                         &tree->front, rows, &tree->rows));
  NumberFronts(graph, &plan, tree);
  ListRows(graph, plan.order, tree);
  PetscCall(PetscFree3(plan.order, plan.place, plan.columns));
  PetscCall(MapToRanks(ranks, tree));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxFrontTreeDestroy(DrxFrontTree *tree) {
  return PetscFree4(tree->fronts, tree->place, tree->front, tree->rows);
}

int DrxFrontRow(const DrxFrontPlan *front, int place) {
  if (place < front->first + front->pivots) return place - front->first;
  int low = 0;
  for (int high = front->rest - 1; low < high;) {
    const int middle = (low + high) / 2;
    if (front->rows[middle] < place)
      low = middle + 1;
    else
      high = middle;
  }
  return front->pivots + low;
}
