// What a 3MF package describes: objects with beam lattices, and the build that places them.
#pragma once

#include "io/import/importer.h"

typedef struct {
  int vertex[2], line;
  double radius[2];
} DrxLatticeBeam;

typedef struct {
  int vertex;
  double radius;
} DrxLatticeBall;

typedef struct {
  const char *name;
  int count;
  int *beams;
} DrxBeamSet;

// A build item, or a component of an object.
typedef struct {
  DrxOrigin at;
  const char *object; // its key
  DrxPlacement placement;
} DrxUse;

typedef struct {
  DrxOrigin at;
  int vertex_count, beam_count, set_count, use_count, ball_count, triangle_count;
  double (*vertices)[3];
  DrxLatticeBeam *beams;
  DrxLatticeBall *balls;
  int (*triangles)[3]; // less those that name no vertices
  DrxBeamSet *sets;
  DrxUse *uses;
  double radius, min_length, ball_radius;
  enum { DRX_BALLS_NONE, DRX_BALLS_MIXED, DRX_BALLS_ALL } ball_mode;
  const char *clipping_mesh; // its key; NULL where the file names none
  bool has_triangles, is_clipped, keeps_outside, is_support;
  bool butt_by_default, has_butt_caps;
} DrxObject;

typedef struct {
  int count;
  DrxObject *objects;
  DrxNames keys;   // "part#id"
  DrxObject build; // uses alone
} DrxObjects;

// Also sets the import's unit.
DrxStatus DrxObjectsRead(DrxImport *import, DrxObjects *objects);
