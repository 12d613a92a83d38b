// The beams as chains of capsules, which move evenly from one state to another, and the search for those that
// come near each other.
#pragma once

#include "geometry/point_tree.h"
#include "solver/system/system.h"

typedef struct {
  int beam, element;
  double range[2], span[2]; // its own fractions of the beam's length, and those of its segment
  double ends[2][2][3];     // by time, then by end
  double radii[2];          // of what the beam surely fills, and of what surely holds it
  double size;              // the beam's least thickness
} DrxCapsule;

typedef struct {
  const double *unknowns[2]; // local arrays at the two times; NULL for the initial state
  double stretch;            // the motion goes on to so many times its length
  double margin;             // in thicknesses: what comes this near counts
  bool fine;                 // there are more capsules, which fit the axes closely
  bool sparse;               // of elements far shorter than they are thick, a few stand for all
} DrxCapsuleMotion;

typedef struct {
  DrxArena *arena;
  int own_count, count; // those of higher ranks follow this one's
  DrxCapsule *items;
  double margin;
} DrxCapsules;

// Lists this rank's. They start as zeros.
PetscErrorCode DrxCapsulesCreate(const DrxSystem *system, const DrxCapsuleMotion *motion,
                                 DrxCapsules *capsules);
PetscErrorCode DrxCapsulesDestroy(DrxCapsules *capsules);

// It gets two of different segments, cut down to what is clear of the joints between their beams.
typedef PetscErrorCode DrxCapsuleVisitor(void *context, const DrxCapsule pair[2]);
// Collective. Visits all that may come within the margin, each on one rank.
PetscErrorCode DrxCapsulesMeet(MPI_Comm comm, const DrxAdjacency *adjacency, DrxCapsules *capsules,
                               DrxCapsuleVisitor *visit, void *context);

// The axis at a time from zero to one.
void DrxCapsuleAt(const DrxCapsule *capsule, double time, double ends[2][3]);
double DrxCapsuleDistance(const DrxCapsule pair[2], double time);
// How far any point of one moves against the other.
double DrxCapsuleTravel(const DrxCapsule pair[2]);
