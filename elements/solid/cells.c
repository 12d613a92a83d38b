#include "elements/solid/cells.h"

#include "geometry/perpendicular.h"
#include "geometry/search.h"

// Vertices this close, in units of the smallest angle between stubs, are one.
static const double merging_distance = 0.04;
// A crease that runs this many radii along the stubs counts as a turn of one radian, as it skews the bricks.
// Towards the tip of a sharp fork, where stresses peak, it counts up to twice that.
static const double run_per_radian = 0.75;

enum { MOST_EDGES = DRX_MAX_STUBS * (DRX_MAX_STUBS - 1) / 2, SAMPLES = 24 };

// An arc of the great circle cos(t) basis[0] + sin(t) basis[1]. It runs anticlockwise about its first stub.
typedef struct {
  int stubs[2];
  double basis[2][3], bounds[2];
  int ends[2], first_inner, inner_count; // among the rays
} Edge;

typedef struct {
  const DrxJunction *junction;
  DrxArena *arena;
  DrxError *error;
  DrxCells *cells;
  int edge_count;
  Edge edges[MOST_EDGES];
} Diagram;

static void OnCircle(const Edge *edge, double t, double direction[3]) {
  for (int i = 0; i < 3; i++) direction[i] = cos(t) * edge->basis[0][i] + sin(t) * edge->basis[1][i];
}

// Each further stub leaves half of the bisecting circle.
static Edge EdgeBetween(const DrxJunction *junction, int a, int b) {
  const double *axis = junction->stubs[a].axis;
  Edge edge = {.stubs = {a, b}, .bounds = {-M_PI, M_PI}};
  double normal[3];
  DrxSubtract(axis, junction->stubs[b].axis, normal);
  DrxNormalize(normal);
  if (!DrxProjectUp(normal, axis, edge.basis[0])) DrxProjectUp(normal, NULL, edge.basis[0]);
  DrxCross(normal, edge.basis[0], edge.basis[1]);
  for (int other = 0, cuts = 0; other < junction->count; other++) {
    if (other == a || other == b) continue;
    double away[3];
    DrxSubtract(axis, junction->stubs[other].axis, away);
    const double middle = (edge.bounds[0] + edge.bounds[1]) / 2;
    const double centre =
        middle +
        remainder(atan2(DrxDot(away, edge.basis[1]), DrxDot(away, edge.basis[0])) - middle, 2 * M_PI);
    edge.bounds[0] = cuts ? fmax(edge.bounds[0], centre - M_PI_2) : centre - M_PI_2;
    edge.bounds[1] = cuts++ ? fmin(edge.bounds[1], centre + M_PI_2) : centre + M_PI_2;
    if (edge.bounds[1] <= edge.bounds[0]) break;
  }
  return edge;
}

// The whole circle between two lone stubs is taken in halves.
static void FindEdges(Diagram *diagram) {
  for (int a = 0; a < diagram->junction->count; a++)
    for (int b = a + 1; b < diagram->junction->count; b++) {
      const Edge edge = EdgeBetween(diagram->junction, a, b);
      if (edge.bounds[1] > edge.bounds[0]) diagram->edges[diagram->edge_count++] = edge;
    }
  if (diagram->junction->count > 2) return;
  diagram->edges[diagram->edge_count++] = diagram->edges[0];
  diagram->edges[0].bounds[1] = diagram->edges[1].bounds[0] = 0;
}

static DrxStatus AddRay(Diagram *diagram, const double direction[3]) {
  DrxCells *cells = diagram->cells;
  cells->rays = DrxArenaGrow(diagram->arena, cells->rays, cells->ray_count, sizeof *cells->rays);
  DRX_NEED(cells->rays, diagram->error);
  DrxCopy(direction, cells->rays[cells->ray_count++]);
  return DRX_OK;
}

// Where four cells nearly meet, as in most lattices they do exactly, the short edge between them goes.
static DrxStatus FindVertices(Diagram *diagram) {
  const int count = 2 * diagram->edge_count;
  double ends[2 * MOST_EDGES][3], tolerance = merging_distance;
  int parent[2 * MOST_EDGES], ray[2 * MOST_EDGES];
  for (int s = 0; s < diagram->junction->count; s++)
    tolerance = fmin(tolerance, merging_distance * DrxJunctionClearance(diagram->junction, s));
  for (int k = 0; k < count; k++) {
    OnCircle(&diagram->edges[k / 2], diagram->edges[k / 2].bounds[k % 2], ends[k]);
    parent[k] = k;
    for (int earlier = 0; earlier < k; earlier++) {
      if (DrxDistance(ends[k], ends[earlier]) > tolerance) continue;
      const int a = DrxFindRoot(parent, k), b = DrxFindRoot(parent, earlier);
      parent[a > b ? a : b] = a > b ? b : a;
    }
  }
  for (int k = 0; k < count; k++) {
    const int root = DrxFindRoot(parent, k);
    const Edge *edge = &diagram->edges[k / 2];
    ray[k] = root == k ? diagram->cells->ray_count : ray[root];
    if (root == k) DRX_TRY(AddRay(diagram, (const double[3]){0}));
    // By length, so that an edge which only round-off has made counts for nothing.
    DrxAddScaled(edge->bounds[1] - edge->bounds[0], ends[k], diagram->cells->rays[ray[k]]);
    diagram->edges[k / 2].ends[k % 2] = ray[k];
  }
  for (int r = 0; r < diagram->cells->ray_count; r++) DrxNormalize(diagram->cells->rays[r]);
  return DRX_OK;
}

// The edge at a share of its length, bent to meet its vertices.
static void OnEdge(const Diagram *diagram, const Edge *edge, double share, double direction[3]) {
  OnCircle(edge, edge->bounds[0] + share * (edge->bounds[1] - edge->bounds[0]), direction);
  for (int end = 0; end < 2; end++) {
    double shift[3];
    OnCircle(edge, edge->bounds[end], shift);
    DrxSubtract(diagram->cells->rays[edge->ends[end]], shift, shift);
    DrxAddScaled(end ? share : 1 - share, shift, direction);
  }
  DrxNormalize(direction);
}

// How far the surface's normal turns between two directions: about the stub, or on the ball with them.
static double Turning(const Diagram *diagram, const Edge *edge, const double from[3], const double to[3]) {
  const double *axis = diagram->junction->stubs[edge->stubs[0]].axis;
  double middle[3], normal[3];
  int body;
  DrxCross(from, to, normal);
  const double around = atan2(DrxDot(normal, axis), DrxDot(from, to) - DrxDot(from, axis) * DrxDot(to, axis));
  for (int i = 0; i < 3; i++) middle[i] = from[i] + to[i];
  DrxNormalize(middle);
  DrxJunctionReach(diagram->junction, middle, &body);
  const double far = DrxJunctionReach(diagram->junction, to, NULL) / diagram->junction->ball;
  const double near = DrxJunctionReach(diagram->junction, from, NULL) / diagram->junction->ball;
  const double run = (far - near) * fmin(fmax(1, (far + near) / 4), 2);
  return hypot(fmax(fabs(around), body == DRX_BALL ? DrxNorm(normal) : 0), run / run_per_radian);
}

static DrxStatus CutEdge(Diagram *diagram, Edge *edge, double turn) {
  double turning[SAMPLES + 1] = {0}, directions[2][3];
  for (int k = 0; k <= SAMPLES; k++) {
    OnEdge(diagram, edge, (double)k / SAMPLES, directions[k % 2]);
    if (k > 0) turning[k] = turning[k - 1] + Turning(diagram, edge, directions[1 - k % 2], directions[k % 2]);
  }
  edge->first_inner = diagram->cells->ray_count;
  edge->inner_count = 2 * (int)ceil(turning[SAMPLES] / turn) - 1;
  for (int k = 1; k <= edge->inner_count; k++) {
    const double wanted = turning[SAMPLES] * k / (edge->inner_count + 1);
    const int before = DrxFindInterval(turning, 0, SAMPLES - 1, wanted);
    const double within = (wanted - turning[before]) / (turning[before + 1] - turning[before]);
    OnEdge(diagram, edge, (before + within) / SAMPLES, directions[0]);
    DRX_TRY(AddRay(diagram, directions[0]));
  }
  return DRX_OK;
}

// The edge on which a stub's loop goes on from a vertex, or any of its edges for a vertex of -1.
static const Edge *NextEdge(const Diagram *diagram, int stub, int vertex) {
  for (const Edge *edge = diagram->edges; edge < diagram->edges + diagram->edge_count; edge++)
    for (int side = 0; side < 2 && edge->inner_count > 0; side++)
      if (edge->stubs[side] == stub && (vertex < 0 || edge->ends[side] == vertex)) return edge;
  return NULL;
}

static DrxStatus FollowLoop(Diagram *diagram, int stub) {
  DrxCells *cells = diagram->cells;
  const Edge *first = NextEdge(diagram, stub, -1), *edge = first;
  while (edge && cells->counts[stub] <= cells->ray_count) {
    const int side = edge->stubs[1] == stub;
    DRX_APPEND(diagram->arena, cells->loops[stub], cells->counts[stub], edge->ends[side], diagram->error);
    for (int k = 0; k < edge->inner_count; k++)
      DRX_APPEND(diagram->arena, cells->loops[stub], cells->counts[stub],
                 edge->first_inner + (side ? edge->inner_count - 1 - k : k), diagram->error);
    edge = NextEdge(diagram, stub, edge->ends[1 - side]);
    if (edge == first) return DRX_OK;
  }
  return DrxFail(diagram->error, DRX_BAD_INPUT, "its struts cannot be told apart");
}

DrxStatus DrxCellsCreate(const DrxJunction *junction, double turn, DrxArena *arena, DrxCells *cells,
                         DrxError *error) {
  Diagram *diagram;
  DRX_NEW(arena, diagram, 1, error);
  *cells = (DrxCells){0};
  diagram->junction = junction;
  diagram->arena = arena;
  diagram->error = error;
  diagram->cells = cells;
  FindEdges(diagram);
  DRX_TRY(FindVertices(diagram));
  DRX_FOR_EACH (edge, diagram->edges, diagram->edge_count)
    if (edge->ends[0] != edge->ends[1]) DRX_TRY(CutEdge(diagram, edge, turn));
  for (int stub = 0; stub < junction->count; stub++) DRX_TRY(FollowLoop(diagram, stub));
  return DRX_OK;
}
