#include "solver/analysis/follow.h"

#include "solver/analysis/descent.h"

// How far a descent has moved the structure.
typedef struct {
  bool jump;
  double largest;
} Move;

// A branch that grew out of a bifurcation, a change of t ago, has come at most twice as far as its present
// tangent would take it.
static PetscErrorCode MeasureMove(const DrxStepper *stepper, const DrxEquilibrium *from,
                                  const DrxEquilibrium *to, double ago, Move *move) {
  DrxSecant secant;
  PetscFunctionBeginUser;
  PetscCall(DrxPathSecant(stepper->path, from, to, &secant));
  *move = (Move){sqrt(secant.square) > 4 * ago * to->tangent_norm, secant.largest};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfJump(const DrxStepper *stepper, const DrxEquilibrium *to, Move move) {
  if (!move.jump) return PETSC_SUCCESS;
  if (DrxFindingsHaveWarned(stepper->findings, "jump at step"))
    return DrxFindingsWarnOnce(stepper->findings,
                               "further jumps: they follow critical points that the summary lists");
  return DrxFindingsWarn(stepper->findings,
                         "jump at step %d, load %.6g: no stable equilibrium is near, and the structure "
                         "snaps by up to %.3g to one",
                         stepper->controller.steps + 1, to->t, move.largest);
}

PetscErrorCode DrxFollowBranch(DrxStepper *stepper, const DrxBracket *bracket, DrxSolveResult *result) {
  const DrxCriticalPoint critical = DrxBracketCritical(stepper, bracket);
  const double way = 0.01 * DrxStepperLoadScale(stepper, critical.load), end = stepper->path->trial.t;
  const double t =
      fabs(end - critical.load) < 2 * way ? end : critical.load + bracket->after->direction * way;
  DrxEquilibrium *stable = DrxPathSpare(stepper->path, bracket->before, bracket->after);
  Move move;
  PetscFunctionBeginUser;
  PetscCall(DrxDescend(stepper, bracket->after, t, stable, result));
  if (*result != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DrxStepperAddCritical(stepper, bracket->after, critical, bracket->before->negative_modes));
  PetscCall(
      MeasureMove(stepper, bracket->after, stable, fabs(t - critical.load) + critical.uncertainty, &move));
  PetscCall(WarnOfJump(stepper, stable, move));
  stepper->controller.size =
      stepper->ops->size_for(stepper, stable, way * (stepper->ops->passes_limit_points ? 0.5 : 2));
  DrxStepperEndAt(stepper, stable);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A buckled branch that is unloaded ends on the one that it grew from, which is unstable just before that
// point. The branch that a structure has snapped to is stable there. The probe takes the loads back to those
// of t, but no time passes for the material.
static PetscErrorCode HasRejoined(const DrxStepper *stepper, double t, bool *rejoined,
                                  DrxSolveResult *result) {
  DrxPath *path = stepper->path;
  DrxSolveResult back;
  PetscFunctionBeginUser;
  PetscCall(DrxPathStepTo(path, &path->trial, fmax(t, path->conditions.schedule.origin), DRX_FOR_PROBE,
                          path->spare, &back));
  *rejoined = back == DRX_SOLVED && path->spare->negative_modes > 0;
  if (back == DRX_INTERRUPTED) *result = back;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxJumpAtLimit(DrxStepper *stepper, double uncertainty, DrxSolveResult *result) {
  DrxEquilibrium *from = &stepper->path->committed, *to = &stepper->path->trial;
  const double t = fmin(DrxStepperNextOutput(stepper), from->t + 4 * uncertainty);
  DrxSolveResult descent;
  Move move;
  bool rejoined = false;
  PetscFunctionBeginUser;
  PetscCall(DrxDescend(stepper, from, t, to, &descent));
  if (descent == DRX_SOLVED || descent == DRX_INTERRUPTED) *result = descent;
  if (descent != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  stepper->controller.size = 8 * uncertainty;
  PetscCall(MeasureMove(stepper, from, to, t - from->t, &move));
  if (!move.jump) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HasRejoined(stepper, from->t - uncertainty, &rejoined, result));
  if (*result != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  const DrxCriticalPoint critical = {from->t, rejoined ? DRX_BIFURCATION : DRX_LIMIT_POINT,
                                     stepper->controller.steps + 1, rejoined ? 0 : 1, 2 * uncertainty};
  PetscCall(DrxStepperAddCritical(stepper, from, critical, 0));
  if (!rejoined) PetscCall(WarnOfJump(stepper, to, move));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxReportSnap(const DrxStepper *stepper, double largest) {
  const DrxEquilibrium *from = &stepper->path->committed, *to = &stepper->path->trial;
  const DrxCriticalPoint critical = {(from->t + to->t) / 2, DRX_LIMIT_POINT, stepper->controller.steps + 1, 1,
                                     (to->t - from->t) / 2};
  PetscFunctionBeginUser;
  PetscCall(DrxStepperAddCritical(stepper, from, critical, 0));
  PetscCall(WarnOfJump(stepper, to, (Move){true, largest}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Finds a stable equilibrium at a slightly higher load, from which arc-length control goes on.
static PetscErrorCode DescendOnwards(DrxStepper *stepper, const DrxEquilibrium *from, DrxEquilibrium *to,
                                     Move *move, DrxSolveResult *result) {
  const double way = 0.01 * DrxStepperLoadScale(stepper, from->t);
  PetscFunctionBeginUser;
  PetscCall(
      DrxDescend(stepper, from, fmin(from->t + way, DrxStepperNextBreakpoint(stepper, from->t)), to, result));
  if (*result != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  stepper->controller.size = stepper->ops->size_for(stepper, to, way);
  PetscCall(MeasureMove(stepper, from, to, to->t - from->t, move));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxRejoinBranch(DrxStepper *stepper, const DrxBracket *bracket, DrxSolveResult *result) {
  DrxCriticalPoint critical = DrxBracketCritical(stepper, bracket);
  DrxEquilibrium *stable = DrxPathSpare(stepper->path, bracket->before, bracket->after);
  Move move = {0};
  PetscFunctionBeginUser;
  PetscCall(DescendOnwards(stepper, bracket->before, stable, &move, result));
  if (*result != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  // A limit point can show in the load just before it does in the count.
  critical.kind = move.jump ? DRX_LIMIT_POINT : DRX_BIFURCATION;
  critical.negative_modes = move.jump;
  PetscCall(DrxStepperAddCritical(stepper, bracket->before, critical, 0));
  PetscCall(WarnOfJump(stepper, stable, move));
  DrxStepperEndAt(stepper, stable);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxLeaveDeadEnd(DrxStepper *stepper, DrxSolveResult *result) {
  DrxEquilibrium *from = &stepper->path->committed, *to = &stepper->path->trial;
  DrxSolveResult descent = DRX_NOT_CONVERGED;
  Move move = {0};
  PetscFunctionBeginUser;
  PetscCall(DescendOnwards(stepper, from, to, &move, &descent));
  if (descent == DRX_SOLVED || descent == DRX_INTERRUPTED) *result = descent;
  // From a stable equilibrium the structure has drifted along a mode that is almost neutral, or straightened.
  if (from->negative_modes > 0) PetscCall(WarnOfJump(stepper, to, move));
  if (from->negative_modes > 0 || descent != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  const double uncertainty = 1e-3 * DrxStepperLoadScale(stepper, from->t);
  const DrxCriticalPoint critical = {from->t, DRX_BIFURCATION, stepper->controller.steps + 1, 0, uncertainty};
  bool rejoined;
  PetscCall(HasRejoined(stepper, from->t - uncertainty, &rejoined, result));
  if (rejoined) PetscCall(DrxStepperAddCritical(stepper, from, critical, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxFall(DrxStepper *stepper, double uncertainty, DrxSolveResult *result) {
  DrxEquilibrium *from = &stepper->path->committed, *to = &stepper->path->trial;
  DrxSolveResult descent;
  Move move;
  PetscFunctionBeginUser;
  stepper->controller.fallen = true;
  DrxStepperRegularise(stepper);
  PetscCall(
      DrxDescend(stepper, from, fmin(DrxStepperNextOutput(stepper), from->t + uncertainty), to, &descent));
  if (descent == DRX_SOLVED || descent == DRX_INTERRUPTED) *result = descent;
  stepper->controller.fallen = descent == DRX_SOLVED;
  if (descent != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  stepper->controller.size = 0.1 * DrxStepperLoadScale(stepper, to->t);
  PetscCall(MeasureMove(stepper, from, to, 0, &move));
  PetscCall(
      DrxFindingsWarn(stepper->findings,
                      "the unstable path ends at load %.6g: the structure moves by up to %.3g to a stable "
                      "state, and the run keeps to stable ones from there",
                      from->t, move.largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
