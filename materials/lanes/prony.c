// The step of materials/prony.h. The energy is W0 - sum g_i (q_i:E - r_i), where r_i follows S0:E - W0 as q_i
// follows S0: the free energy of Graffi and Volterra, whose derivative by E at fixed variables is S.
#include "materials/prony.h"
#include "materials/point.h"

// Fills the first row of the variables. Returns the volumetric term's energy; stress gets its stress.
static inline DrxLanes RecordInstant(const DrxMaterial *instant, const DrxKinematics *at,
                                     const DrxResponse *out, DrxLanes stress[6],
                                     DrxLanes row[DRX_PRONY_ROW]) {
  const DrxLaw *law = instant->law;
  const double bulk = law->volumetric == DRX_VOLUMETRIC_NONE ? 0 : law->bulk(instant->parameters);
  DrxLanes slope = DrxSplat(0);
  const DrxLanes theta = bulk == 0 ? DrxSplat(0) : DrxDilatation(law->volumetric, at, &slope);
  const DrxLanes energy = bulk / 2 * theta * theta;
  row[6] = -out->energy - energy;
  for (int i = 0; i < 6; i++) {
    stress[i] = bulk == 0 ? DrxSplat(0) : bulk * theta * slope * at->inverse[i];
    row[i] = out->stress[i] + stress[i];
    row[6] += row[i] * at->strain[i];
  }
  return energy;
}

// The caller adds share times the volumetric term.
void DRX_PER_ISA(DrxPronyRespond)(const DrxMaterial *material, const DrxKinematics *at,
                                  const DrxLawHistory *history, DrxResponse *out) {
  const DrxProny *series = material->law->context;
  series->instant.law->respond[DRX_THIS_ISA](&series->instant, at, NULL, out);
  if (!history) return;
  DrxLanes *end = history->end, pressure[6], relaxed[DRX_PRONY_ROW];
  const DrxLanes volumetric_energy = RecordInstant(&series->instant, at, out, pressure, end);
  const double share = DrxPronyAdvance(series, history->dt, at->strain, history->start, end, relaxed);
  out->dissipated = DrxPronyDissipated(series, end);
  out->energy += (1 - share) * volumetric_energy + relaxed[6];
  out->inverse_factor *= share;
  for (int i = 0; i < 6; i++) {
    out->energy -= relaxed[i] * at->strain[i];
    out->stress[i] += (1 - share) * pressure[i] - relaxed[i];
    for (int j = 0; j <= i; j++) out->moduli[i][j] *= share;
  }
}
