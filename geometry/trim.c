#include "geometry/trim.h"

#include "geometry/search.h"
#include "geometry/vec3.h"

// A piece or a gap is a sliver below this share of its strut, and below half the strut's thickness.
static const double SLIVER = 0.02;
// What runs within this share of the mean strut lies on the surface.
static const double ON_SURFACE = 1e-4;
// The round-off of a mesh in single precision, relative to its coordinates. No node moves by less.
static const double ROUND_OFF = 2e-7;

// With respect to the present surface.
typedef struct {
  enum { UNSEEN, FAR, NEAR, ON, LISTED } place;
  DrxSide side;
  double reach; // the farthest that it may move
} NodeState;

struct DrxTrimmer {
  DrxGraph *graph;
  DrxSectionPool *pool;
  DrxError *error;
  DrxGraphMark part;
  double merge, tolerance, round_off;
  int first_set, node_count, strut_count, end_count;
  NodeState *nodes;
  int *next_piece; // of each strut, or zero
  int *bodies;     // of each strut: a node that stands for all to which it was connected before
  DrxClipper clipper;
};

// Numbered within the part, and by its root.
static int EndOf(const DrxTrimmer *trimmer, int strut, int end) {
  return DrxGraphRoot(trimmer->graph, trimmer->graph->struts[strut].node[end]) - trimmer->part.node;
}

static double *PositionOf(const DrxTrimmer *trimmer, int node) {
  return trimmer->graph->nodes[trimmer->part.node + node].position;
}

// A forest of the part's nodes, with a tree for each connected body.
static DrxStatus Connect(const DrxTrimmer *trimmer, int **parent) {
  const DrxGraph *graph = trimmer->graph;
  DRX_NEW(graph->arena, *parent, graph->node_count - trimmer->part.node, trimmer->error);
  for (int n = 0; n < graph->node_count - trimmer->part.node; n++) (*parent)[n] = n;
  for (int s = trimmer->part.strut; s < graph->strut_count; s++) {
    if (!DrxStrutIsKept(graph, s)) continue;
    const int root = DrxFindRoot(*parent, EndOf(trimmer, s, 0));
    (*parent)[DrxFindRoot(*parent, EndOf(trimmer, s, 1))] = root;
  }
  return DRX_OK;
}

static DrxStatus AddRecord(DrxTrimmer *trimmer, int next_piece, int body) {
  int count = trimmer->strut_count;
  DRX_APPEND(trimmer->graph->arena, trimmer->next_piece, count, next_piece, trimmer->error);
  DRX_APPEND(trimmer->graph->arena, trimmer->bodies, trimmer->strut_count, body, trimmer->error);
  return DRX_OK;
}

DrxStatus DrxTrimmerCreate(DrxSectionPool *pool, DrxGraphMark part, double merge, DrxTrimmer **trimmer,
                           DrxError *error) {
  DrxGraph *graph = pool->graph;
  DrxTrimmer *made;
  int *parent;
  double length = 0, farthest = 0;
  DRX_NEW(graph->arena, made, 1, error);
  *made = (DrxTrimmer){graph, pool, error, part, merge, .first_set = graph->set_count};
  DRX_TRY(Connect(made, &parent));
  for (int s = part.strut; s < graph->strut_count; s++) {
    DRX_TRY(AddRecord(made, 0, DrxFindRoot(parent, EndOf(made, s, 0))));
    length += DrxStrutChord(graph, s);
    farthest = fmax(farthest, DrxNorm(PositionOf(made, EndOf(made, s, 0))));
  }
  made->tolerance = ON_SURFACE * length / made->strut_count;
  made->round_off = fmin(ROUND_OFF * farthest, made->tolerance);
  made->clipper = (DrxClipper){.tolerance = made->tolerance, .arena = graph->arena, .error = error};
  *trimmer = made;
  return DRX_OK;
}

static double SliverLength(const DrxTrimmer *trimmer, int strut) {
  const DrxGraph *graph = trimmer->graph;
  double length = SLIVER * DrxStrutChord(graph, strut), half[2];
  for (int end = 0; end < 2; end++) {
    DrxSectionHalfSizes(&graph->sections[graph->struts[strut].section[end]], half);
    length = fmin(length, fmax(half[0], half[1]));
  }
  return fmax(length, 2 * trimmer->tolerance);
}

// Moves a strut's end onto the surface if it lies barely beyond, or the strut would leave a sliver at it.
static void Snap(DrxTrimmer *trimmer, const DrxTrim *trim, int strut, int end, bool *changed) {
  NodeState *node = &trimmer->nodes[EndOf(trimmer, strut, end)];
  double *position = PositionOf(trimmer, EndOf(trimmer, strut, end)), nearest[3], probe[3];
  if (node->place != UNSEEN && node->place != NEAR) return;
  const bool unseen = node->place == UNSEEN;
  node->place = DrxSurfaceNearest(trim->surface, position, node->reach, nearest) ? ON : FAR;
  if (node->place == FAR || DrxDistance(position, nearest) <= trimmer->round_off) return;
  const double *other = PositionOf(trimmer, EndOf(trimmer, strut, 1 - end));
  DrxBetween(position, other, fmin(1, SliverLength(trimmer, strut) / DrxDistance(position, other)), probe);
  if ((!unseen || DrxSurfaceHolds(trim->surface, position) == trim->inside) &&
      DrxSurfaceHolds(trim->surface, probe) == trim->inside) {
    node->place = NEAR;
    return;
  }
  DrxCopy(nearest, position);
  *changed = true;
}

static DrxStatus SnapNodes(DrxTrimmer *trimmer, const DrxTrim *trim, bool *changed) {
  const DrxGraph *graph = trimmer->graph;
  while (trimmer->node_count < graph->node_count - trimmer->part.node)
    DRX_APPEND(graph->arena, trimmer->nodes, trimmer->node_count, (NodeState){0}, trimmer->error);
  for (int pass = 0; pass < 3; pass++)
    for (int s = trim->first_strut; s < trim->end_strut; s++) {
      if (!DrxStrutIsKept(graph, s)) continue;
      const double sliver = pass == 1 ? SliverLength(trimmer, s) : 0;
      for (int end = 0; end < 2; end++) {
        NodeState *node = &trimmer->nodes[EndOf(trimmer, s, end)];
        if (pass == 0) *node = (NodeState){.reach = INFINITY};
        if (pass == 1) node->reach = fmin(node->reach, sliver);
        if (pass == 2) Snap(trimmer, trim, s, end, changed);
      }
    }
  return DRX_OK;
}

static DrxStatus List(const DrxTrimmer *trimmer, const DrxTrim *trim, int node) {
  DrxGraphSet *set = &trimmer->graph->sets[trim->set];
  DRX_APPEND(trimmer->graph->arena, set->nodes, set->node_count, node, trimmer->error);
  return DRX_OK;
}

static bool IsWhole(const DrxClipper *clipper) {
  return clipper->count == 1 && clipper->spans[0].from == 0 && clipper->spans[0].to == 1;
}

// Closes the gaps below a fraction of the strut, and then drops the pieces below it. An end at which either
// happens counts as lying on the surface.
static void RemoveSlivers(DrxClipper *clipper, double least, NodeState *const ends[2]) {
  DrxSpan *spans = clipper->spans;
  int count = 0;
  if (clipper->count == 0) return;
  const double gaps[2] = {spans[0].from, 1 - spans[clipper->count - 1].to};
  for (int k = 0; k < clipper->count; k++) {
    if (count == 0 || spans[k].from - spans[count - 1].to >= least) spans[count++] = spans[k];
    spans[count - 1].to = spans[k].to;
  }
  const double lengths[2] = {spans[0].to - spans[0].from, spans[count - 1].to - spans[count - 1].from};
  for (int end = 0; end < 2; end++)
    if (gaps[end] < least && (gaps[end] > 0 || lengths[end] < least) && ends[end]->place != LISTED)
      ends[end]->place = ON;
  clipper->count = 0;
  for (int k = 0; k < count; k++) {
    const DrxSpan span = spans[k];
    if (span.to - span.from < least) continue;
    spans[clipper->count++] = (DrxSpan){span.from < least ? 0 : span.from, span.to > 1 - least ? 1 : span.to};
  }
}

// Ends a piece at a fraction of the whole strut.
static DrxStatus CutEnd(DrxTrimmer *trimmer, const DrxTrim *trim, const DrxStrut *whole, double fraction,
                        int end, DrxStrut *piece) {
  DrxGraph *graph = trimmer->graph;
  const DrxSection sections[2] = {graph->sections[whole->section[0]], graph->sections[whole->section[1]]};
  const char *name = DrxArenaPrint(graph->arena, "end%d", ++trimmer->end_count);
  double position[3];
  DRX_NEED(name, trimmer->error);
  DrxBetween(graph->nodes[DrxGraphRoot(graph, whole->node[0])].position,
             graph->nodes[DrxGraphRoot(graph, whole->node[1])].position, fraction, position);
  piece->node[end] = graph->node_count;
  piece->pinned[end] = false;
  piece->span[end] = whole->span[0] + fraction * (whole->span[1] - whole->span[0]);
  DRX_TRY(DrxGraphAddNode(graph, name, position, trimmer->error));
  graph->nodes[piece->node[end]].is_cut = true;
  DRX_TRY(List(trimmer, trim, piece->node[end]));
  return DrxSectionPoolAdd(trimmer->pool, DrxSectionBlend(sections, fraction), &piece->section[end],
                           trimmer->error);
}

// A further piece of the strut 17 is called 17-2, 17-3 and so on.
static DrxStatus AddPiece(DrxTrimmer *trimmer, int strut, DrxStrut piece) {
  DrxGraph *graph = trimmer->graph;
  const int first = trimmer->part.strut;
  int last = strut, number = 2;
  for (; trimmer->next_piece[last - first] > 0; number++) last = trimmer->next_piece[last - first];
  piece.name = piece.name ? DrxArenaPrint(graph->arena, "%s-%d", piece.name, number)
                          : DrxArenaPrint(graph->arena, "%d-%d", strut - first + 1, number);
  DRX_NEED(piece.name, trimmer->error);
  piece.same = trimmer->next_piece[last - first] = graph->strut_count;
  DRX_APPEND(graph->arena, graph->struts, graph->strut_count, piece, trimmer->error);
  return AddRecord(trimmer, 0, trimmer->bodies[strut - first]);
}

static DrxStatus Divide(DrxTrimmer *trimmer, const DrxTrim *trim, int strut) {
  DrxGraph *graph = trimmer->graph;
  const DrxStrut whole = graph->struts[strut];
  graph->struts[strut].same = DRX_NONE;
  for (int k = 0; k < trimmer->clipper.count; k++) {
    const DrxSpan span = trimmer->clipper.spans[k];
    DrxStrut piece = whole;
    if (span.from > 0) DRX_TRY(CutEnd(trimmer, trim, &whole, span.from, 0, &piece));
    if (span.to < 1) DRX_TRY(CutEnd(trimmer, trim, &whole, span.to, 1, &piece));
    if (k == 0) graph->struts[strut] = piece;
    if (k > 0) DRX_TRY(AddPiece(trimmer, strut, piece));
  }
  return DRX_OK;
}

// An arc stays or goes as a whole, as the two chords to its middle do.
static DrxStatus ClipArc(DrxTrimmer *trimmer, int strut, double least, NodeState *const ends[2]) {
  const double *middle = trimmer->graph->nodes[trimmer->graph->struts[strut].middle].position;
  int whole = 0, gone = 0;
  for (int end = 0; end < 2; end++) {
    DRX_TRY(DrxClip(&trimmer->clipper, PositionOf(trimmer, EndOf(trimmer, strut, end)), middle,
                    (DrxSide[2]){DRX_SIDE_UNKNOWN}));
    RemoveSlivers(&trimmer->clipper, least, (NodeState *[]){ends[end], &(NodeState){0}});
    whole += IsWhole(&trimmer->clipper);
    gone += trimmer->clipper.count == 0;
  }
  if (whole == 2 || gone == 2) return DRX_OK;
  return DrxFail(
      trimmer->error, DRX_BAD_INPUT,
      "the curved strut through [%g, %g, %g] crosses the surface, and only straight ones can be cut; "
      "export it as straight segments",
      middle[0], middle[1], middle[2]);
}

static DrxStatus TrimStrut(DrxTrimmer *trimmer, const DrxTrim *trim, int strut, bool *changed) {
  const int nodes[2] = {EndOf(trimmer, strut, 0), EndOf(trimmer, strut, 1)};
  const double *from = PositionOf(trimmer, nodes[0]), *to = PositionOf(trimmer, nodes[1]);
  NodeState *const ends[2] = {&trimmer->nodes[nodes[0]], &trimmer->nodes[nodes[1]]};
  DrxSide sides[2] = {ends[0]->side, ends[1]->side};
  DrxClipper *clipper = &trimmer->clipper;
  if (trimmer->graph->struts[strut].middle != DRX_NONE) {
    DRX_TRY(ClipArc(trimmer, strut, SLIVER, ends));
  } else {
    DRX_TRY(DrxClip(clipper, from, to, sides));
    if (clipper->count > 0 && !IsWhole(clipper))
      RemoveSlivers(clipper, fmax(SliverLength(trimmer, strut), trimmer->merge) / DrxDistance(from, to),
                    ends);
  }
  for (int end = 0; end < 2; end++) {
    ends[end]->side = sides[end];
    if (ends[end]->place != ON) continue;
    ends[end]->place = LISTED;
    DRX_TRY(List(trimmer, trim, trimmer->part.node + nodes[end]));
  }
  if (IsWhole(clipper)) return DRX_OK;
  *changed = true;
  return Divide(trimmer, trim, strut);
}

DrxStatus DrxTrimApply(DrxTrimmer *trimmer, const DrxTrim *trim, bool *changed) {
  trimmer->clipper.surface = trim->surface;
  trimmer->clipper.inside = trim->inside;
  DRX_TRY(SnapNodes(trimmer, trim, changed));
  for (int s = trim->first_strut; s < trim->end_strut; s++)
    if (DrxStrutIsKept(trimmer->graph, s)) DRX_TRY(TrimStrut(trimmer, trim, s, changed));
  return DRX_OK;
}

// By the node that stands for it.
typedef struct {
  double length;
  int longest_fragment; // of a former body, plus one
  bool stays, counted;
} Body;

static DrxStatus FindFloating(DrxTrimmer *trimmer, bool drop, DrxTally *fragments, DrxTally *struts) {
  DrxGraph *graph = trimmer->graph;
  const DrxGraphMark part = trimmer->part;
  int *parent;
  Body *bodies;
  DRX_TRY(Connect(trimmer, &parent));
  DRX_NEW(graph->arena, bodies, graph->node_count - part.node, trimmer->error);
  for (int pass = 0; pass < 4; pass++)
    for (int s = part.strut; s < graph->strut_count; s++) {
      if (!DrxStrutIsKept(graph, s)) continue;
      const int root = DrxFindRoot(parent, EndOf(trimmer, s, 0));
      int *longest = &bodies[trimmer->bodies[s - part.strut]].longest_fragment;
      if (pass == 0) bodies[root].length += DrxStrutChord(graph, s);
      if (pass == 1 && (*longest == 0 || bodies[root].length > (1 + 1e-9) * bodies[*longest - 1].length))
        *longest = root + 1;
      if (pass == 2) bodies[*longest - 1].stays = true;
      if (pass < 3 || bodies[root].stays) continue;
      if (!bodies[root].counted) DrxTallyAdd(fragments, part.node + root);
      bodies[root].counted = true;
      DrxTallyAdd(struts, s);
      if (drop) graph->struts[s].same = DRX_NONE;
    }
  return DRX_OK;
}

// Leaves in the trims' sets the nodes on which a strut still ends.
static DrxStatus WeedSets(const DrxTrimmer *trimmer) {
  DrxGraph *graph = trimmer->graph;
  bool *used;
  DRX_NEW(graph->arena, used, graph->node_count - trimmer->part.node, trimmer->error);
  for (int s = trimmer->part.strut; s < graph->strut_count; s++)
    for (int end = 0; end < 2 && DrxStrutIsKept(graph, s); end++) used[EndOf(trimmer, s, end)] = true;
  for (DrxGraphSet *set = graph->sets + trimmer->first_set; set < graph->sets + graph->set_count; set++) {
    int count = 0;
    for (int i = 0; i < set->node_count; i++)
      if (used[DrxGraphRoot(graph, set->nodes[i]) - trimmer->part.node]) set->nodes[count++] = set->nodes[i];
    set->node_count = count;
  }
  return DRX_OK;
}

DrxStatus DrxTrimFinish(DrxTrimmer *trimmer, bool drop, DrxTally *fragments, DrxTally *struts) {
  DrxTally ignored = {0};
  DRX_TRY(DrxGraphExtendSets(trimmer->graph, trimmer->part, trimmer->next_piece, trimmer->error));
  DRX_TRY(DrxGraphWeld(trimmer->graph, trimmer->part, trimmer->merge, &ignored, trimmer->error));
  DRX_TRY(DrxGraphPrune(trimmer->graph, trimmer->part, NULL, &ignored, &ignored, trimmer->error));
  DRX_TRY(FindFloating(trimmer, drop, fragments, struts));
  return WeedSets(trimmer);
}
