#include "elements/lanes/loads.h"

static void SubtractForce(const DrxChainLoad *load, const DrxEvaluation *evaluation, DrxShare *share) {
  for (int i = 0; i < 3 * share->count; i++) {
    DRX_LANE(share->force[i], load->lane) -= evaluation->factors[load->amplitude] * load->values[i];
    DRX_LANE(share->rate[i], load->lane) -= evaluation->rates[load->amplitude] * load->values[i];
  }
}

// A pressure on a closed beam has the potential p V, with V = the integral of A phi'.(d1 x d2). Each factor
// of that product is a field of the control points. weight and rate are p A ds and its derivative by t.
static void AddPressure(const DrxLanes *table, const DrxLanes z[DRX_Z_ROWS][3], DrxLanes weight,
                        DrxLanes rate, DrxShare *share) {
  const int points = share->count / 3;
  const DrxLanes *fields[3] = {z[DRX_Z_TANGENT], z[DRX_Z_D1], z[DRX_Z_D2]}, *values = table + DRX_TABLE_SHAPE;
  const DrxLanes *shapes[3] = {values + points, values, values};
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3;
    const DrxLanes *next = fields[b], *last = fields[(a + 2) % 3];
    for (int i = 0; i < 3; i++) {
      const int j = (i + 1) % 3, k = (i + 2) % 3;
      const DrxLanes cross = next[j] * last[k] - next[k] * last[j];
      for (int p = 0; p < points; p++) {
        share->force[9 * p + 3 * a + i] += weight * shapes[a][p] * cross;
        share->rate[9 * p + 3 * a + i] += rate * shapes[a][p] * cross;
      }
    }
    for (int p = 0; p < points && share->matrix; p++)
      for (int q = 0; q < points; q++) {
        const int row = 3 * p + a, column = 3 * q + b;
        const DrxLanes factor = (row > column ? weight : -weight) * shapes[a][p] * shapes[b][q];
        DrxBlock *block =
            row > column ? DrxShareBlock(share, row, column) : DrxShareBlock(share, column, row);
        DRX_UNROLL for (int k = 0; k < 3; k++) {
          block->m[(k + 1) % 3][(k + 2) % 3] += factor * last[k];
          block->m[(k + 2) % 3][(k + 1) % 3] -= factor * last[k];
        }
      }
  }
}

void DRX_PER_ISA(DrxApplyLoads)(const DrxBatch *batch, const DrxEvaluation *evaluation, int index,
                                const DrxElement *element, const DrxChainLoad **next, DrxShare *share) {
  DrxLanes weights[DRX_MAX_ELEMENT_POINTS] = {0}, rates[DRX_MAX_ELEMENT_POINTS] = {0};
  bool presses = false;
  for (; *next < batch->loads + batch->load_count && (*next)->element == index; ++*next) {
    const DrxChainLoad *load = *next;
    presses |= load->presses;
    if (!load->presses) SubtractForce(load, evaluation, share);
    for (int g = 0; g < batch->gauss_count && load->presses; g++) {
      DRX_LANE(weights[g], load->lane) += evaluation->factors[load->amplitude] * load->values[g];
      DRX_LANE(rates[g], load->lane) += evaluation->rates[load->amplitude] * load->values[g];
    }
  }
  for (int g = 0; g < batch->gauss_count && presses; g++) {
    const DrxLanes *table =
        (const DrxLanes *)batch->tables + ((size_t)index * batch->gauss_count + g) * batch->table_size;
    AddPressure(table, element->kinematics[g].z, weights[g] * table[DRX_TABLE_WEIGHT],
                rates[g] * table[DRX_TABLE_WEIGHT], share);
  }
}
