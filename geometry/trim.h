// Cuts the last part of a graph down to one side of surfaces. Its struts must have sections.
#pragma once

#include "geometry/section_pool.h"
#include "geometry/surface.h"

typedef struct DrxTrimmer DrxTrimmer;

// The trimmer lives in the graph's arena, and keeps the pool. merge is the distance within which nodes weld.
DrxStatus DrxTrimmerCreate(DrxSectionPool *pool, DrxGraphMark part, double merge, DrxTrimmer **trimmer,
                           DrxError *error);

typedef struct {
  const DrxSurface *surface;
  bool inside;                // the side to keep
  int first_strut, end_strut; // those to trim
  int set;                    // of the graph, made after the trimmer: it gains the nodes on the surface
} DrxTrim;

// A strut becomes its first piece, and further pieces are added. A node is moved onto the surface where it
// lies barely beyond, or would keep only a sliver of a strut. changed is set if that or any cut has happened.
DrxStatus DrxTrimApply(DrxTrimmer *trimmer, const DrxTrim *trim, bool *changed);

// Puts the new pieces in the sets of their struts, and joins ends that meet. Of what was connected before,
// all but the longest fragment is floating: it gives a node of each such fragment and their struts, and may
// drop those.
DrxStatus DrxTrimFinish(DrxTrimmer *trimmer, bool drop, DrxTally *fragments, DrxTally *struts);
