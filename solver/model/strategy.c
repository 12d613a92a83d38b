#include "solver/model/strategy.h"

#include <math.h>
#include <strings.h>

enum { FRAME, LATTICE, STOCKY_LATTICE, STRATEGIES };

// In a lattice the tangent and its factors cost several times the residual, and every halving of a bracket
// costs a solve. It has hundreds of bifurcations on a branch that is unstable anyway.
static const DrxStrategy strategies[STRATEGIES] = {
    [FRAME] = {"frame", false, true, false, {1e-5, 1e-5, 1e-5}, 1e-3, false, false},
    [LATTICE] = {"lattice", true, true, true, {5e-2, 1e-4, 1e-2}, INFINITY, true, false},
    [STOCKY_LATTICE] = {"stocky-lattice", true, false, true, {5e-2, 1e-4, 1e-2}, INFINITY, true, false},
};

// Stocky, compressible struts gain little from linearised joints. Short beams that lie end to end, with about
// as many nodes as beams, make slender members.
static int BySize(const DrxModel *model, double contrast) {
  if (model->beam_count <= 256) return FRAME;
  return contrast < 1e3 && model->beam_count > 1.5 * model->node_count ? STOCKY_LATTICE : LATTICE;
}

// The factors' work grows with the square of a lattice's size, and multigrid's about linearly. But only
// factors tell whether a state is stable, so multigrid waits until they would take minutes each.
static bool NeedsMultigrid(const DrxModel *model) {
  return model->beam_count > 200000 && model->analysis.control == DRX_CONTROL_LOAD &&
         model->analysis.on_instability == DRX_INSTABILITY_WARN;
}

DrxStatus DrxStrategyChoose(const DrxModel *model, double contrast, const char *name, DrxStrategy *strategy,
                            DrxError *error) {
  int chosen = name[0] ? 0 : BySize(model, contrast);
  while (name[0] && chosen < STRATEGIES && strcasecmp(strategies[chosen].name, name) != 0) chosen++;
  if (chosen == STRATEGIES)
    return DrxFail(error, DRX_BAD_INPUT, "-strategy %s: the choices are frame, lattice and stocky-lattice",
                   name);
  *strategy = strategies[chosen];
  strategy->multigrid = NeedsMultigrid(model);
  return DRX_OK;
}
