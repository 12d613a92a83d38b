// Surfaces that divide space in two, and the stretches of a segment on one side of them.
#pragma once

#include "geometry/triangle_mesh.h"

typedef enum { DRX_SURFACE_PLANE, DRX_SURFACE_CYLINDER, DRX_SURFACE_SPHERE, DRX_SURFACE_MESH } DrxSurfaceKind;

// A cylinder has no ends. The inside of a plane is where its normal points.
typedef struct {
  DrxSurfaceKind kind;
  double point[3];     // on the plane, on the axis, or the centre
  double direction[3]; // the unit normal or axis
  double radius;
  DrxTriangleMesh mesh;
} DrxSurface;

bool DrxSurfaceHolds(const DrxSurface *surface, const double point[3]);
// Whether a point of the surface lies within reach. Then it gives the nearest.
bool DrxSurfaceNearest(const DrxSurface *surface, const double point[3], double reach, double nearest[3]);

// In fractions of a segment.
typedef struct {
  double from, to;
} DrxSpan;

typedef enum { DRX_SIDE_UNKNOWN, DRX_SIDE_KEPT, DRX_SIDE_REMOVED } DrxSide;

typedef struct DrxSurfaceHit DrxSurfaceHit;

// Start with the first five and zeros. It serves for any number of segments.
typedef struct {
  const DrxSurface *surface;
  bool inside;      // the side to keep
  double tolerance; // what runs this close to the surface is kept too
  DrxArena *arena;
  DrxError *error;
  int count, room, touch_count, touch_room;
  DrxSpan *spans; // the result, in ascending order
  DrxSurfaceHit *touches;
} DrxClipper;

// Finds the spans to keep. sides has what is known of the ends, and gains what a mesh has to find out:
// segments that pass this on to each other need few rays.
DrxStatus DrxClip(DrxClipper *clipper, const double from[3], const double to[3], DrxSide sides[2]);

// For the two files that clip. Keeping a span joins it to the last one if they meet.
DrxStatus DrxClipKeep(DrxClipper *clipper, double from, double to);
DrxStatus DrxClipByMesh(DrxClipper *clipper, const double from[3], const double to[3], DrxSide sides[2]);
