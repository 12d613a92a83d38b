#include "solver/model/strategy.h"

#include <math.h>
#include <strings.h>

enum { FRAME, LATTICE, STOCKY_LATTICE, STRATEGIES };

// In a lattice the tangent and its factors cost several times the residual, and every halving of a bracket
// costs a solve. It has hundreds of bifurcations on a branch that is unstable anyway.
static const DrxStrategy strategies[STRATEGIES] = {
    [FRAME] = {"frame", false, true, false, {1e-5, 1e-5, 1e-5}, 1e-3, false, false, {0}},
    [LATTICE] = {"lattice", true, true, true, {5e-2, 1e-4, 1e-2}, INFINITY, true, false, {0}},
    [STOCKY_LATTICE] = {"stocky-lattice", true, false, true, {5e-2, 1e-4, 1e-2}, INFINITY, true, false, {0}},
};

// Stocky, compressible struts gain little from linearised joints. Short beams that lie end to end, with about
// as many nodes as beams, make slender members.
static int BySize(const DrxModel *model, double contrast) {
  if (model->beam_count <= 256) return FRAME;
  return contrast < 1e3 && model->beam_count > 1.5 * model->node_count ? STOCKY_LATTICE : LATTICE;
}

DrxStatus DrxStrategyChoose(const DrxModel *model, const DrxCircumstances *given, const char *name,
                            DrxStrategy *strategy, DrxError *error) {
  int chosen = name[0] ? 0 : BySize(model, given->contrast);
  while (name[0] && chosen < STRATEGIES && strcasecmp(strategies[chosen].name, name) != 0) chosen++;
  if (chosen == STRATEGIES)
    return DrxFail(error, DRX_BAD_INPUT, "-strategy %s: the choices are frame, lattice and stocky-lattice",
                   name);
  *strategy = strategies[chosen];
  strategy->tolerant = BySize(model, given->contrast) != FRAME;
  return DrxJointSolverChoose(model, given, &strategy->joints, error);
}
