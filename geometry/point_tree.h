// A k-d tree, which finds the points near a segment whatever their spacing and its length.
#pragma once

#include <stdbool.h>

#include "geometry/arena.h"

typedef struct {
  double position[3];
  int id;
} DrxTreePoint;

typedef struct {
  int count;
  DrxTreePoint *points;
  double (*boxes)[2][3]; // lowest and highest corner; box k is halved into 2 k + 1 and 2 k + 2
  bool covers;           // the points stand for larger items
} DrxPointTree;

// Keeps the points, of which there must be some, and reorders them.
DrxStatus DrxPointTreeCreate(DrxArena *arena, int count, DrxTreePoint *points, DrxPointTree *tree,
                             DrxError *error);

// Extends a box by the item that a point stands for.
typedef void DrxItemEncloser(int id, const void *context, double box[2][3]);
// Makes the boxes cover such items. A search then visits all that may lie within its distance.
void DrxPointTreeCover(DrxPointTree *tree, DrxItemEncloser *enclose, const void *context);

// Returns whether the search goes on.
typedef bool DrxPointVisitor(int id, void *context);
// Visits the points within a distance of the segment.
void DrxPointTreeSearch(const DrxPointTree *tree, const double from[3], const double to[3], double distance,
                        DrxPointVisitor *visit, void *context);

// Visits the items of a covering tree that may reach into a box.
void DrxPointTreeOverlap(const DrxPointTree *tree, double box[2][3], DrxPointVisitor *visit, void *context);

typedef struct {
  const DrxTreePoint *point;
  double distance;
} DrxNeighbour;

// Finds so many points, or all if there are fewer, the nearest first. Returns their number.
int DrxPointTreeNearest(const DrxPointTree *tree, const double place[3], int count,
                        DrxNeighbour neighbours[]);
