// Ties each node of a periodic cell to its master: u = u_master + sum of periods_k u_k, where u_k is the
// motion of the node one period along axis k, and both turn alike. The ties are springs that add 1e-6 of a
// strut's flexibility. The position's is linear, and the rotation's is strained by no common turn, so
// Newton's method does not feel their stiffness.
#include <stdlib.h>

#include "geometry/vec3.h"
#include "solver/system/terms/term.h"

static const double stiffness_ratio = 1e6;

typedef struct {
  int count, nodes[5]; // the node, its master, and those of the periods between them
  double shares[5];    // of each in the gap
  double stretching, turning;
} Tie;

static void Stencil(const void *data, int index, DrxStencil *stencil) {
  const Tie *tie = (const Tie *)data + index;
  stencil->count = tie->count;
  stencil->dead = false;
  for (int s = 0; s < tie->count; s++) stencil->sites[s] = DrxNodeSite(tie->nodes[s]);
}

// With the quaternion (s, v) that turns the master's rotation into the node's, the energy is 2 k v.v and the
// moment on the node -2 k s v. Spins w and w_m change s by -v.(w - w_m) / 2, and v by (s (w - w_m) + (w +
// w_m) x v) / 2.
static void Turn(const Tie *tie, const DrxSiteState *states, const DrxTermForces *forces) {
  const double *own = states[0] + DRX_SITE_ROTATION, *master = states[1] + DRX_SITE_ROTATION;
  const size_t size = DRX_NODE_FORCES * (size_t)tie->count;
  const double s = own[0] * master[0] + DrxDot(own + 1, master + 1);
  double v[3];
  DrxCross(master + 1, own + 1, v);
  for (int i = 0; i < 3; i++) v[i] += master[0] * own[1 + i] - own[0] * master[1 + i];
  for (size_t row = 0; row < 6; row++) {
    const size_t i = row % 3, place = DRX_NODE_FORCES * (row / 3) + 3 + i;
    const double k = -tie->shares[row / 3] * tie->turning;
    forces->force[place] = 2 * k * s * v[i];
    for (size_t column = 0; column < 6 && forces->stiffness; column++) {
      const size_t j = column % 3;
      const double crossed = i == j ? 0 : (j == (i + 1) % 3 ? 1 : -1) * v[3 - i - j];
      forces->stiffness[place * size + DRX_NODE_FORCES * (column / 3) + 3 + j] =
          k * (tie->shares[column / 3] * ((i == j ? s * s : 0) - v[i] * v[j]) + s * crossed);
    }
  }
}

static void Evaluate(const void *data, const DrxLoading *loading, int index, const DrxSiteState *states,
                     const DrxTermForces *forces) {
  const Tie *tie = (const Tie *)data + index;
  const size_t size = DRX_NODE_FORCES * (size_t)tie->count;
  double gap[3] = {0};
  for (int s = 0; s < tie->count; s++) DrxAddScaled(tie->shares[s], states[s], gap);
  for (size_t a = 0; a < (size_t)tie->count; a++) {
    DrxAddScaled(-tie->stretching * tie->shares[a], gap, forces->force + DRX_NODE_FORCES * a);
    for (size_t k = 0; k < 3 * (size_t)tie->count && forces->stiffness; k++)
      forces->stiffness[(DRX_NODE_FORCES * a + k % 3) * size + DRX_NODE_FORCES * (k / 3) + k % 3] =
          -tie->stretching * tie->shares[a] * tie->shares[k / 3];
  }
  if (tie->turning > 0) Turn(tie, states, forces);
}

static Tie TieOf(const DrxTermSource *source, int node) {
  const DrxModel *model = source->model;
  const int master = DrxNodeMaster(model, node), end = source->partition->node_end[node];
  const DrxSection *section = &model->sections[model->beams[end / 2].section[end % 2]];
  const double factor = stiffness_ratio * DrxMaterialElasticity(DrxModelMaterial(model, end / 2)).young /
                        DrxAxisLength(DrxPartitionPiece(source->partition, end / 2)->mesh->axis);
  double inertia[2];
  DrxSectionInertia(section, inertia);
  Tie tie = {
      2, {node, master}, {1, -1}, factor * DrxSectionArea(section), factor * (inertia[0] + inertia[1])};
  if (DrxModelStyle(model, end / 2)->released[end % 2]) tie.turning = 0;
  for (int axis = 0; axis < 3; axis++) {
    const int periods = DrxPeriodsBetween(&model->period->box, model->nodes[master].position,
                                          model->nodes[node].position, axis);
    if (periods == 0) continue;
    tie.nodes[tie.count] = DrxModelBeamNodes(model) + axis;
    tie.shares[tie.count++] = -periods;
  }
  return tie;
}

DrxStatus DrxPeriodicTiesCreate(const DrxTermSource *source, DrxTerm *term, DrxError *error) {
  static const DrxTermOps ops = {Stencil, Evaluate, .destroy = free};
  const DrxModel *model = source->model;
  term->ops = &ops;
  if (!model->period) return DRX_OK;
  term->data = calloc(model->node_count, sizeof(Tie));
  if (!term->data) return DrxFailMemory(error);
  for (int node = 0; node < model->node_count; node++)
    if (DrxNodeMaster(model, node) != node && DrxPartitionOwnsNode(source->partition, node))
      ((Tie *)term->data)[term->stencil_count++] = TieOf(source, node);
  return DRX_OK;
}
