// C_ab = v_a . K v_b / volume, where v_a is the linear solution for a unit mean strain a (Hill 1963). In this
// form the solver's error counts only to second order.
#include "solver/analysis/homogenize.h"

#include "solver/analysis/checks.h"

enum { N = DRX_MEAN_STRAINS };

// So small a strain is linear to round-off, since all strains are formed from changes.
static const double tiny = 1e-20;

// Mean strain a is support a, which grows with amplitude a.
typedef struct {
  DrxModel model;
  DrxSupport supports[N + 2];
  DrxAmplitude amplitudes[N];
  int nodes[3];
  DrxSystem system;
  DrxNewton newton;
  Vec motions[N];
} Cell;

// The model's first support holds the cell in place.
static void Prescribe(const DrxModel *model, Cell *cell) {
  static double unused[1][2];
  cell->model = *model;
  cell->model.supports = cell->supports;
  cell->model.support_count = N + 2;
  cell->model.amplitudes = cell->amplitudes;
  cell->model.amplitude_count = N;
  for (int axis = 0; axis < 3; axis++) cell->nodes[axis] = DrxModelBeamNodes(model) + axis;
  for (int a = 0; a < N; a++) {
    const int along = DrxMeanStrainAxes[a][0], axis = DrxMeanStrainAxes[a][1];
    cell->amplitudes[a] = (DrxAmplitude){1, unused};
    cell->supports[a] = (DrxSupport){.nodes = {1, &cell->nodes[axis]}, .fixed = 1U << along, .amplitude = a};
    if (model->period->joined[along] && model->period->joined[axis])
      cell->supports[a].motion[along] = model->period->box.size[axis];
  }
  cell->supports[N] =
      (DrxSupport){.nodes = {3, cell->nodes}, .fixed = DRX_FIX_POSITION, .amplitude = DRX_PROPORTIONAL};
  cell->supports[N + 1] = model->supports[0];
}

// The shift holds what a mechanism leaves free.
static DrxRequest Request(Cell *cell, DrxForm form, DrxPass pass) {
  DrxLoading *loading = &cell->newton.loading;
  DrxScheduleAt((const DrxSchedule[]){DrxAmplitudeSchedule(&cell->model)}, 0, 0, loading);
  return (DrxRequest){form,  pass,    DRX_VARIANT_PLAIN,
                      false, loading, .regularisation = {.shift = 1e-14 * cell->system.scales.roughness}};
}

// Linearises the system at a tiny multiple of these mean strains.
static PetscErrorCode Deform(Cell *cell, const double strains[N]) {
  DrxLinearisation *at = &cell->newton.at;
  const DrxRequest request = Request(cell, DRX_FORM_LINEARISE, DRX_PASS_ITERATE);
  double *factors = cell->newton.loading.factors + 1;
  PetscFunctionBeginUser;
  for (int a = 0; a < N; a++) factors[a] = tiny * strains[a];
  PetscCall(VecZeroEntries(at->x));
  PetscCall(VecMAXPY(at->x, N, factors, cell->motions));
  PetscCall(DrxSystemEvaluate(&cell->system, &request, at->x, at->residual, NULL, &at->status));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAll(Cell *cell) {
  DrxLinearisation *at = &cell->newton.at;
  bool failed = false;
  PetscFunctionBeginUser;
  for (int a = 0; a < N; a++) {
    PetscCall(VecDuplicate(cell->system.x, &cell->motions[a]));
    const DrxRequest request = Request(cell, DRX_FORM_TANGENT, DRX_PASS_RESTORE);
    cell->newton.loading.rates[a + 1] = 1;
    PetscCall(DrxTangentEvaluate(&cell->newton.tangent, request, cell->system.x, at->residual,
                                 cell->motions[a], &at->status));
  }
  for (int a = 0; a < N && !failed; a++) {
    PetscCall(VecAXPBY(at->rate, -1, 0, cell->motions[a]));
    PetscCall(DrxTangentSolve(&cell->newton.tangent, at->rate, cell->motions[a], &failed));
  }
  PetscCheck(!failed, cell->system.comm, DRX_ERR_SYSTEM, "the linear solver failed on the periodic cell");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindColumn(Cell *cell, int b, DrxFindings *findings) {
  DrxSystem *system = &cell->system;
  DrxLinearisation *at = &cell->newton.at;
  const double *size = cell->model.period->box.size;
  double strains[N] = {0}, column[N];
  PetscFunctionBeginUser;
  strains[b] = 1;
  PetscCall(Deform(cell, strains));
  PetscCall(DrxSystemGlobalize(system, system->forces, at->residual));
  PetscCall(VecMDot(at->residual, N, cell->motions, column));
  for (int a = 0; a < N; a++) {
    const double half = column[a] / (2 * tiny * size[0] * size[1] * size[2]);
    findings->effective.stiffness[a][b] += half;
    findings->effective.stiffness[b][a] += half;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// By the worst of the six simple stresses that the cell can bear.
static PetscErrorCode CheckOverlap(Cell *cell, DrxFindings *findings) {
  const DrxEffective *effective = &findings->effective;
  DrxOverlap worst = {0}, overlap;
  PetscFunctionBeginUser;
  for (int b = 0; b < N; b++) {
    double strains[N];
    if (effective->compliance[b][b] * effective->least >= 1) continue;
    for (int a = 0; a < N; a++) strains[a] = effective->compliance[b][a] / effective->compliance[b][b];
    PetscCall(Deform(cell, strains));
    PetscCall(DrxMeasureOverlap(&cell->system, cell->newton.at.status.integrals.energy, &overlap));
    if (overlap.flexibility >= worst.flexibility) worst = overlap;
  }
  PetscCall(DrxWarnOfOverlap(worst, findings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyse(DrxSystem *like, const DrxStrategy *strategy, Cell *cell,
                              DrxFindings *findings) {
  const DrxSystemPlan plan = {
      .model = &cell->model, .mesh = *DrxMesherPlan(like->mesher), .library = like->ports.library};
  const double *size = like->model->period->box.size;
  PetscFunctionBeginUser;
  Prescribe(like->model, cell);
  PetscCall(DrxSystemCreate(like->comm, &plan, &cell->system));
  PetscCall(DrxNewtonCreate(&cell->system, strategy, &cell->newton));
  PetscCall(SolveAll(cell));
  findings->effective = (DrxEffective){.density = like->size.initial_volume / (size[0] * size[1] * size[2])};
  for (int b = 0; b < N; b++) PetscCall(FindColumn(cell, b, findings));
  PetscCheck(DrxEffectiveComplete(&findings->effective), like->comm, DRX_ERR_SYSTEM,
             "the cell's stiffness could not be inverted");
  if (!like->model->solid) PetscCall(CheckOverlap(cell, findings));
  like->cost.element_passes += cell->system.cost.element_passes;
  like->cost.factorisations += cell->system.cost.factorisations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxHomogenize(DrxSystem *like, const DrxStrategy *strategy, DrxFindings *findings) {
  Cell cell = {0};
  PetscFunctionBeginUser;
  const PetscErrorCode code = Analyse(like, strategy, &cell, findings);
  for (int a = 0; a < N; a++) PetscCall(VecDestroy(&cell.motions[a]));
  PetscCall(DrxNewtonDestroy(&cell.newton));
  PetscCall(DrxSystemDestroy(&cell.system));
  PetscFunctionReturn(code);
}
