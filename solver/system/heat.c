#include "solver/system/heat.h"

#include "geometry/arena.h"

bool DrxModelIsHeated(const DrxModel *model) {
  DRX_FOR_EACH (applied, model->beam_loads, model->beam_load_count)
    if (applied->load.kind == DRX_LOAD_TEMPERATURE) return true;
  return false;
}

void DrxHeatBeams(const DrxModel *model, const DrxLoading *loading, DrxThermalStrain beams[],
                  DrxChains *chains) {
  memset(beams, 0, model->beam_count * sizeof *beams);
  DRX_FOR_EACH (applied, model->beam_loads, model->beam_load_count) {
    if (applied->load.kind != DRX_LOAD_TEMPERATURE) continue;
    for (int beam = applied->first_beam; beam < applied->first_beam + applied->beam_count; beam++) {
      const double strain = DrxModelMaterial(model, beam)->expansion * applied->load.temperature;
      beams[beam].strain += strain * DrxLoadingFactor(loading, applied->amplitude);
      beams[beam].rate += strain * DrxLoadingRate(loading, applied->amplitude);
    }
  }
  for (int b = 0; b < chains->batch_count; b++)
    for (int lane = 0; lane < chains->batches[b].used; lane++) {
      const DrxThermalStrain *own = &beams[chains->lane_beams[b * DRX_MAX_LANES + lane]];
      chains->batches[b].heat.strain[lane] = own->strain;
      chains->batches[b].heat.rate[lane] = own->rate;
    }
}
