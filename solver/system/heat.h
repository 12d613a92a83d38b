// The thermal strain of each beam under a loading.
#pragma once

#include "solver/model/schedule.h"
#include "solver/system/chains.h"

// The logarithm of a beam's thermal stretch, and its rate by t.
typedef struct {
  double strain, rate;
} DrxThermalStrain;

bool DrxModelIsHeated(const DrxModel *model);
// Fills a place for each beam of the model, and hands them to the batches.
void DrxHeatBeams(const DrxModel *model, const DrxLoading *loading, DrxThermalStrain beams[],
                  DrxChains *chains);
