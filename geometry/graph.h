// Nodes and the struts between them, as lattices and imported files give them, and their clean-up.
#pragma once

#include "geometry/arena.h"
#include "geometry/section.h"

enum { DRX_NONE = -1 };

typedef struct {
  const char *name;
  double position[3];
  int same;    // itself, or the earlier node into which it was merged
  bool is_cut; // a trim made it, as the end of a piece
  double ball; // its radius, or zero
} DrxGraphNode;

typedef struct {
  const char *name;
  int node[2];
  int middle;     // a node through which it passes, or DRX_NONE
  int section[2]; // among the graph's own, or DRX_NONE
  int same;       // itself, the strut that it repeats, or DRX_NONE once it is dropped
  bool pinned[2];
  double up[3];      // zero where none is given
  double span[2];    // of a piece that a trim has left, in fractions of the whole strut; else 0 and 1
  int given_section; // section[0] before any grade or trim, in a part that has one
} DrxStrut;

typedef struct {
  const char *name;
  int node_count, strut_count;
  int *nodes, *struts;
} DrxGraphSet;

// Start with the arena and zeros. Nothing is ever removed, so that indices and names stay valid.
typedef struct {
  DrxArena *arena;
  int node_count, strut_count, section_count, set_count;
  DrxGraphNode *nodes;
  DrxStrut *struts;
  DrxSection *sections;
  DrxGraphSet *sets;
} DrxGraph;

// The part of a graph that was added after some moment. {0} is the whole.
typedef struct {
  int node, strut, set;
} DrxGraphMark;
DrxGraphMark DrxGraphMarkEnd(const DrxGraph *graph);

// A name may be NULL. The new item is the last.
DrxStatus DrxGraphAddNode(DrxGraph *graph, const char *name, const double position[3], DrxError *error);
DrxStatus DrxGraphAddStrut(DrxGraph *graph, const char *name, int from, int to, DrxError *error);

// The node that stands for this one.
int DrxGraphRoot(DrxGraph *graph, int node);
void DrxGraphMerge(DrxGraph *graph, int a, int b);

static inline bool DrxStrutIsKept(const DrxGraph *graph, int strut) {
  return graph->struts[strut].same == strut;
}
double DrxStrutChord(const DrxGraph *graph, int strut);
// The median of the chords that are not zero, or zero.
DrxStatus DrxGraphTypicalLength(const DrxGraph *graph, DrxGraphMark part, double *length, DrxError *error);

// How many of some kind were found, and the first of them.
typedef struct {
  int count, first;
} DrxTally;
static inline void DrxTallyAdd(DrxTally *tally, int item) {
  if (tally->count++ == 0) tally->first = item;
}

// Merges each node into an earlier one within the tolerance.
DrxStatus DrxGraphWeld(DrxGraph *graph, DrxGraphMark part, double tolerance, DrxTally *merged,
                       DrxError *error);
// Drops the struts that welding has left with no length, and of those in one place all but the thickest, or
// the first of equals. areas has the mean area of each of the part's struts, or is NULL if all are alike.
DrxStatus DrxGraphPrune(DrxGraph *graph, DrxGraphMark part, const double *areas, DrxTally *collapsed,
                        DrxTally *repeated, DrxError *error);

// Cuts a strut in two where another ends on its middle node, or a set holds that node without the ends.
// Afterwards only the curved struts have a middle.
DrxStatus DrxGraphResolveMiddles(DrxGraph *graph, DrxGraphMark part, DrxError *error);

// Gives the part's sets the further pieces of their struts. next_piece has an entry for each of the part's
// struts, which is zero where none follows.
DrxStatus DrxGraphExtendSets(DrxGraph *graph, DrxGraphMark part, const int *next_piece, DrxError *error);

// Finds the connected pieces other than the largest: a node of each, and their struts. May drop those.
DrxStatus DrxGraphFindLoose(DrxGraph *graph, DrxGraphMark part, bool drop, DrxTally *pieces, DrxTally *struts,
                            DrxError *error);
