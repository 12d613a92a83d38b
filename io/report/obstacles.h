// The obstacles for the viewer, as members of its JSON objects. A model without any gets none.
#pragma once

#include "io/report/pack.h"
#include "io/report/scene.h"

// Their triangles and motions.
DrxStatus DrxPackObstacles(DrxPacker *packer, const DrxScene *scene, DrxError *error);
// The factors of those motions at t.
void DrxPackObstacleFactors(DrxPacker *packer, const DrxModel *model, double t);
