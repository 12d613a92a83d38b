// Where a rigid obstacle is.
#pragma once

#include "solver/model/model.h"

// Its point has moved to origin, and it has turned about that.
typedef struct {
  const double *point;
  double origin[3], rotation[4], radius;
} DrxPlacing;

// At a factor of its amplitude.
DrxPlacing DrxObstaclePose(const DrxObstacle *obstacle, double factor);
// From an initial place to the present one, and back.
void DrxPoseApply(const DrxPlacing *pose, const double initial[3], double present[3]);
void DrxPoseUndo(const DrxPlacing *pose, const double present[3], double initial[3]);
// The motion of its material at a place, per unit of the factor, without growth.
void DrxObstacleVelocity(const DrxObstacle *obstacle, const DrxPlacing *pose, const double place[3],
                         double velocity[3]);

// Whether the beams lie on a side of it that is flat or hollow, so that they cannot pass through.
static inline bool DrxObstacleEncloses(const DrxObstacle *obstacle) {
  return obstacle->surface.kind == DRX_SURFACE_PLANE ||
         (obstacle->inside && obstacle->surface.kind != DRX_SURFACE_MESH);
}

// How far a point lies on the beams' side of a plane, a cylinder or a sphere.
double DrxObstacleClearance(const DrxObstacle *obstacle, const DrxPlacing *pose, const double point[3]);
bool DrxObstacleMoves(const DrxObstacle *obstacle);
