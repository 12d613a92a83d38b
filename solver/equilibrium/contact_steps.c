#include "solver/equilibrium/contact_steps.h"

#include "solver/system/contact/search.h"
#include "solver/system/vectors.h"

// Of the trust region, as DrxCorrection's size. It starts as half the predictor, or without one as
// blind_radius.
static const double least_radius = 1e-5, least_first_radius = 3e-4, blind_radius = 0.03, most_radius = 0.3;
// How many gives a predictor may drag a point that sticks.
static const double longest_drag = 30;

// A body that contact alone holds is free until its points have their forces. It gets a shift on the scale
// of those, which fades as the iteration goes on.
static void Steady(DrxNewton *newton, bool converged) {
  const DrxSystem *system = newton->system;
  const double share = 0.01 + 0.25 * pow(0.5, newton->convergence.count - 1);
  const double hold = DrxSystemHasMechanism(system) ? share * system->contact.next_force *
                                                          system->scales.length * system->model->beam_count
                                                    : 0;
  newton->problem.conditions.regularisation.shift =
      converged ? newton->trust.shift : fmax(newton->trust.shift, hold) + newton->trust.brake;
}

static PetscErrorCode Search(DrxNewton *newton, Vec x, bool solution) {
  DrxWay way;
  PetscFunctionBeginUser;
  PetscCall(DrxSearchWay(newton->system, &newton->loading, x, solution, &way));
  if (way != DRX_WAY_CLEAR)
    newton->outcome.result = way == DRX_WAY_CROSSES ? DRX_NOT_CONVERGED : DRX_INTERRUPTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxContactJudgePredictor(DrxNewton *newton) {
  DrxSystem *system = newton->system;
  const bool predicts = newton->problem.predictor.rate != NULL;
  DrxContactTrial trial = {0};
  PetscFunctionBeginUser;
  newton->trust = (DrxTrustRegion){
      .shift = newton->problem.conditions.regularisation.shift,
      .radius = predicts ? fmax(least_first_radius, newton->convergence.first.size / 2) : blind_radius};
  if (!DrxModelHasContact(system->model) || !predicts) PetscFunctionReturn(PETSC_SUCCESS);
  if (DrxContactHasPairs(&system->contact))
    PetscCall(DrxSystemTryContact(system, &newton->loading, system->x, &trial));
  system->contact.next_force = fmax(system->contact.next_force, trial.force);
  Steady(newton, false);
  const double excess = fmax(trial.excess, trial.grip / longest_drag);
  if (excess <= 1.02) PetscFunctionReturn(Search(newton, system->x, false));
  newton->outcome.result = DRX_NOT_CONVERGED;
  newton->outcome.overshoot = excess;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The region shrinks where corrections swing to and fro, and grows where they go on in one direction. The
// one before is in work[1].
static PetscErrorCode Resize(DrxNewton *newton, Vec step, double square) {
  DrxTrustRegion *trust = &newton->trust;
  const double size = newton->convergence.last.size;
  double along = 0, before = 0;
  PetscFunctionBeginUser;
  if (newton->convergence.count > 2) {
    PetscCall(DrxSystemDot(newton->system, step, newton->work[1], &along));
    PetscCall(DrxSystemDot(newton->system, newton->work[1], newton->work[1], &before));
  }
  trust->cosine = before > 0 ? along / sqrt(before * square) : 0;
  const bool swings = trust->cosine < -0.5 && square > before / 2 && newton->convergence.count > 4;
  trust->swings += swings;
  if (swings) trust->radius = fmax(least_radius, fmin(trust->radius, size) / 2);
  if (trust->cosine > 0.7 && size > trust->radius / 2) trust->radius = fmin(most_radius, 2 * trust->radius);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Finds the share of a correction that is taken, and the brake for the next. One that climbs towards an
// unstable state is not taken at all. But friction can make a sound one seem to climb, so short ones that
// keep coming are.
static PetscErrorCode Trust(DrxNewton *newton, Vec step, double *share) {
  DrxTrustRegion *trust = &newton->trust;
  const double size = newton->convergence.last.size;
  double energy, square;
  Vec residual;
  PetscFunctionBeginUser;
  PetscCall(SNESGetFunction(newton->snes, &residual, NULL, NULL));
  PetscCall(DrxSystemWork(newton->system, step, residual, &energy));
  PetscCall(DrxSystemDot(newton->system, step, step, &square));
  PetscCall(Resize(newton, step, square));
  trust->descends = energy > 0;
  trust->held = trust->brake * sqrt(square) / newton->system->scales.length;
  const double excess = size / trust->radius;
  const bool climbs = energy < 0 && newton->convergence.count > 2 && !newton->converged &&
                      size > (trust->refusals < 2 ? least_radius : 0.01);
  trust->refusals += climbs;
  *share = climbs ? 0 : 1 / fmax(excess, 1);
  if (climbs)
    trust->brake = 1.5 * (trust->brake - energy / square * (2 + excess));
  else if (excess > 1)
    trust->brake += fabs(energy) / square * fmin(excess - 1, 10);
  else if (excess < 0.5)
    trust->brake /= 4;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Diverges(const DrxNewton *newton) {
  const DrxConvergence *history = &newton->convergence;
  if (newton->trust.brake > 1e3 * newton->system->scales.rigidity) return true;
  return history->count > 4 && history->last.energy > 1e4 * DrxEnergyScale(history) &&
         history->last.size > history->first.size && history->start_energy > 1e-3 * history->first.energy;
}

// After a whole correction. The points must obey their laws too, and the brake must hold next to nothing.
// Three iterations never converge, but leave no force of any account: a body that rolls on along a neutral
// mode, contacts that rattle where nothing is strained, and a point that swings over a kink of its law.
static bool Settles(const DrxNewton *newton, const DrxContactTrial *trial) {
  const DrxConvergence *history = &newton->convergence;
  const double energy = history->last.energy, force = trial->defect.force, length = trial->defect.length;
  const bool slight = energy <= 1e-6 * DrxEnergyScale(history) && force <= 1e-2 * trial->force && length <= 2;
  // A solution on a kink is enclosed by the swings, and the brake stands in for the kink's own force.
  if (slight && history->count > 15 && newton->trust.swings >= 4 && newton->trust.held <= 1e-2 * trial->force)
    return true;
  if (trial->force > 0 && newton->trust.held > 3e-4 * trial->force) return false;
  const bool stalls = history->count > 3 && energy > 0.1 * newton->trust.energy;
  const bool rolls = stalls && energy <= 1e-6 * DrxEnergyScale(history) && history->last.size <= 1e-3;
  if ((newton->converged || rolls) && force <= 1e-3 * trial->force && length <= 0.1) return true;
  if (history->count > 2 && history->energy < 0.1 * trial->rattle && energy < 100 * trial->rattle &&
      length <= 0.1)
    return true;
  return stalls && history->count > 6 && newton->trust.cosine < -0.5 && slight;
}

static PetscErrorCode Monitor(const DrxNewton *newton, const DrxContactTrial *trial) {
  return PetscPrintf(
      newton->system->comm, "contact %d %d load %.6g share %.2g force %.3e defect %.1e gap %.1e brake %.1e\n",
      newton->problem.step, newton->convergence.count, newton->loading.t, newton->system->contact.share,
      trial->force, trial->defect.force, trial->defect.length, newton->trust.brake);
}

static void Take(DrxNewton *newton, double share) {
  newton->system->contact.share = share;
  newton->trust.left = 1 - share;
}

// Points that yield and unload in turn can make whole corrections swing for ever.
static bool MaySwing(const DrxNewton *newton) {
  const DrxConvergence *history = &newton->convergence;
  return DrxModelYields(newton->system->model) && newton->trust.descends && history->count > 2 &&
         history->last.energy > fmax(0.2 * newton->trust.energy, 1e-8 * DrxEnergyScale(history));
}

// The work of the residual on the correction falls along it. The share ends near where that is zero.
static PetscErrorCode SearchLine(DrxNewton *newton, Vec x, Vec step) {
  enum { MOST_TRIES = 2 };
  DrxSystem *system = newton->system;
  const double start = newton->convergence.last.energy;
  PetscFunctionBeginUser;
  for (int k = 0; k < MOST_TRIES; k++) {
    const DrxRequest request = DrxNewtonRequest(newton, DRX_FORM_RESIDUAL, DRX_PASS_ITERATE);
    const double share = system->contact.share;
    DrxEvaluationStatus status;
    double work;
    PetscCall(VecWAXPY(newton->work[0], -share, step, x));
    PetscCall(DrxSystemEvaluate(system, &request, newton->work[0], newton->work[1], NULL, &status));
    PetscCall(DrxSystemWork(system, step, newton->work[1], &work));
    if (status.failed_beam < 0 && work > -0.5 * start) break;
    Take(newton, share * (status.failed_beam < 0 ? fmax(0.2, start / (start - work)) : 0.25));
    if (status.failed_beam < 0 && work > -2 * start) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Limit(DrxNewton *newton, Vec x, Vec next, Vec step) {
  DrxContact *contact = &newton->system->contact;
  DrxContactTrial trial;
  double share = 1;
  PetscFunctionBeginUser;
  PetscCall(DrxSystemTryContact(newton->system, &newton->loading, next, &trial));
  contact->next_force = contact->force > 0 ? fmin(trial.force, 10 * contact->force) : trial.force;
  newton->convergence.least_energy = trial.energy;
  PetscCall(Trust(newton, step, &share));
  Take(newton, fmin(share, 1 / fmax(trial.excess, 1)));
  if (share > 0 && MaySwing(newton)) PetscCall(SearchLine(newton, x, step));
  if (Diverges(newton)) newton->outcome.result = DRX_NOT_CONVERGED;
  if (contact->share < 1) PetscCall(VecScale(step, contact->share));
  PetscCall(VecCopy(step, newton->work[1]));
  newton->converged = contact->share == 1 && Settles(newton, &trial);
  newton->trust.energy = newton->convergence.last.energy;
  Steady(newton, newton->converged);
  if (newton->method.monitor) PetscCall(Monitor(newton, &trial));
  // The plan may lack the element that a point has slid on to.
  if (trial.fallen > 0 && !newton->converged && newton->outcome.result == DRX_SOLVED)
    PetscCall(Search(newton, x, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxContactJudgeCorrection(DrxNewton *newton, Vec x, Vec step) {
  DrxSystem *system = newton->system;
  Vec next = newton->work[0];
  PetscFunctionBeginUser;
  if (!DrxModelHasContact(system->model) || newton->outcome.result != DRX_SOLVED)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecWAXPY(next, -1, step, x));
  if (DrxContactHasPairs(&system->contact)) PetscCall(Limit(newton, x, next, step));
  if (newton->converged) PetscCall(Search(newton, next, true));
  PetscFunctionReturn(PETSC_SUCCESS);
}
