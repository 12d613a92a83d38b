#include "solver/analysis/stability.h"

#include "solver/analysis/follow.h"

static bool HasFluttered(const DrxFindings *findings) {
  for (int k = 0; k < findings->critical_count; k++)
    if (findings->critical_points[k].kind == DRX_FLUTTER) return true;
  return false;
}

// Where negative modes cannot be counted, a limit point still shows in the turning of t.
static PetscErrorCode StabilityChanges(const DrxStepper *stepper, const DrxEquilibrium *before,
                                       const DrxEquilibrium *at, bool *passed) {
  const bool counted = before->negative_modes >= 0 && at->negative_modes >= 0;
  const int change = at->negative_modes - before->negative_modes;
  // Flutter turns into pairs of negative modes and back without a singular tangent.
  const bool crosses = change % 2 != 0 || (change != 0 && !before->vibrations.flutters &&
                                           !at->vibrations.flutters && !HasFluttered(stepper->findings));
  *passed = (counted && crosses) || before->direction != at->direction;
  return PETSC_SUCCESS;
}

static PetscErrorCode LosesStability(const DrxStepper *stepper, const DrxEquilibrium *before,
                                     const DrxEquilibrium *at, bool *passed) {
  *passed = DrxUnstableModes(at) != 0 || before->direction != at->direction;
  return PETSC_SUCCESS;
}

// From an equilibrium to the trial one. Rough probes will do where none can become a step of the history.
static DrxBracket BracketFrom(const DrxStepper *stepper, DrxEquilibrium *before) {
  const DrxStrategy *strategy = stepper->strategy;
  const DrxOnInstability policy = DrxStepperPolicy(stepper);
  const bool turns = stepper->ops->passes_limit_points;
  DrxEquilibrium *after = &stepper->path->trial;
  const DrxFindings *findings = stepper->findings;
  const bool goes_on = before == &stepper->path->committed && findings->critical_count > 0 &&
                       !strategy->rough_probes &&
                       fabs(findings->critical_points[findings->critical_count - 1].load - before->t) <
                           2e-3 * DrxStepperLoadScale(stepper, before->t);
  const bool matters = goes_on || before->negative_modes == 0 || after->negative_modes == 0 ||
                       before->direction != after->direction;
  const bool rough =
      strategy->rough_probes && !DrxStepperHasMechanism(stepper) && !turns && policy != DRX_INSTABILITY_STOP;
  double tolerance = !matters ? strategy->unstable_bracket : turns ? 1e-5 : strategy->bracket[policy];
  // Between contacts that come and go, the count changes too often to locate each change closely.
  if (after->contact.force > 0 && policy != DRX_INSTABILITY_STOP) tolerance = matters ? 0.05 : INFINITY;
  return (DrxBracket){before, after, StabilityChanges, tolerance,
                      rough ? DRX_FOR_ROUGH_PROBE : DRX_FOR_PROBE};
}

// Next to a bifurcation, arc length amplifies round-off. Where t rises, probes at given t get closer.
static DrxStepper CloseProber(const DrxStepper *stepper, const DrxBracket *bracket) {
  DrxStepper prober = *stepper;
  if (bracket->before->direction > 0 && bracket->after->direction > 0) prober.ops = &DrxLoadControl;
  return prober;
}

static PetscErrorCode Narrow(const DrxStepper *stepper, DrxBracket *bracket, DrxSolveResult *result) {
  DrxSolveResult closer = DRX_NOT_CONVERGED;
  PetscFunctionBeginUser;
  PetscCall(DrxBracketNarrow(stepper, bracket, result));
  const DrxStepper prober = CloseProber(stepper, bracket);
  if (*result != DRX_INTERRUPTED && prober.ops != stepper->ops)
    PetscCall(DrxBracketNarrow(&prober, bracket, &closer));
  if (closer == DRX_INTERRUPTED || closer == DRX_SOLVED) *result = closer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Probes that leave the path show that the step is too long to locate anything.
static bool IsStillWide(const DrxStepper *stepper, const DrxBracket *bracket) {
  const double allowed =
      fmax(fmax(0.02, 2 * bracket->tolerance), 10 * DrxStepperRoundOff(stepper, bracket->after));
  return fabs(bracket->after->t - bracket->before->t) >
         allowed * DrxStepperLoadScale(stepper, bracket->after->t);
}

// Round-off splits a double bifurcation. The bracket is widened to what follows within that.
static PetscErrorCode IncludeCoinciding(const DrxStepper *stepper, DrxBracket *bracket,
                                        DrxSolveResult *result) {
  DrxEquilibrium *after = bracket->after, *probe = DrxPathSpare(stepper->path, bracket->before, after);
  const DrxEquilibrium *end = &stepper->path->trial;
  const double blur = (DrxStepperRoundOff(stepper, after) + 1e-5) * DrxStepperLoadScale(stepper, after->t);
  const DrxStepper prober = CloseProber(stepper, bracket);
  const double size = prober.ops->size_for(stepper, bracket->before, blur);
  DrxSolveResult probed;
  PetscFunctionBeginUser;
  if (stepper->strategy->rough_probes || after->direction != bracket->before->direction ||
      after->negative_modes <= bracket->before->negative_modes ||
      end->negative_modes <= after->negative_modes || fabs(end->t - after->t) <= blur)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(prober.ops->probe(&prober, after, size, DRX_FOR_PROBE, probe, &probed));
  if (probed == DRX_INTERRUPTED) *result = probed;
  if (probed == DRX_SOLVED && probe->negative_modes > after->negative_modes &&
      probe->direction == after->direction)
    bracket->after = probe;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Records the critical points of a step that stays as it is, from the first one on.
static PetscErrorCode RecordAll(const DrxStepper *stepper, DrxBracket bracket, DrxSolveResult *result) {
  enum { MOST_IN_A_STEP = 3 };
  PetscFunctionBeginUser;
  for (int count = 1; *result == DRX_SOLVED; count++) {
    PetscCall(DrxStepperAddCritical(stepper, bracket.after, DrxBracketCritical(stepper, &bracket),
                                    bracket.before->negative_modes));
    bracket = BracketFrom(stepper, bracket.after);
    bool passed;
    PetscCall(StabilityChanges(stepper, bracket.before, bracket.after, &passed));
    if (count == MOST_IN_A_STEP || !passed || isinf(bracket.tolerance)) break;
    PetscCall(Narrow(stepper, &bracket, result));
  }
  if (*result != DRX_INTERRUPTED) *result = DRX_SOLVED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Halt(DrxStepper *stepper, const DrxBracket *bracket) {
  const DrxEquilibrium *committed = &stepper->path->committed;
  PetscFunctionBeginUser;
  PetscCall(DrxStepperAddCritical(stepper, bracket->after, DrxBracketCritical(stepper, bracket),
                                  committed->negative_modes));
  stepper->controller.halted = true;
  DrxStepperEndAt(stepper, bracket->before == committed ? bracket->after : bracket->before);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Two frequencies can merge and part again within a step. It is probed in parts over which none changes by
// more than a few percent, down to a fortieth of the stage. A probe that flutters becomes the bracket's end.
static PetscErrorCode ProbeWithin(const DrxStepper *stepper, DrxBracket *bracket, DrxSolveResult *result) {
  const DrxEquilibrium *from = bracket->before, *to = bracket->after;
  DrxEquilibrium *probe = stepper->path->spare;
  DrxSolveResult probed = DRX_NOT_CONVERGED;
  DrxNewtonMethod *method = &stepper->path->newton->method;
  const bool monitor = method->monitor;
  DrxChord chord;
  double change = 0;
  PetscFunctionBeginUser;
  for (int k = 0; k < DRX_TRACKED_VIBRATIONS && from->vibrations.flexibility[k] > 0; k++)
    change = fmax(change, fabs(to->vibrations.flexibility[k] / from->vibrations.flexibility[k] - 1));
  const double span = stepper->stage->until - stepper->stage->schedule.origin;
  const int parts = stepper->strategy->rough_probes
                        ? 1
                        : (int)ceil(fmin(change / 0.05, 40 * fmin(1, fabs(to->t - from->t) / span)));
  PetscCall(stepper->ops->compare(stepper, from, to, &chord));
  method->monitor = false; // what it has printed last stays the step's own solve
  for (int k = 1; k < parts && bracket->after != probe && probed != DRX_INTERRUPTED; k++) {
    PetscCall(stepper->ops->probe(stepper, from, chord.size * k / parts, DRX_FOR_PROBE, probe, &probed));
    if (probed == DRX_SOLVED && probe->vibrations.flutters) bracket->after = probe;
  }
  method->monitor = monitor;
  if (probed == DRX_INTERRUPTED) *result = probed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Locates the first onset, which may come before a bifurcation of the same step. No branch leaves it. Where
// it finds a bifurcation instead, the rest of the step's search starts from its bracket.
static PetscErrorCode WatchFlutter(DrxStepper *stepper, DrxBracket *rest, DrxSolveResult *result) {
  DrxPath *path = stepper->path;
  DrxBracket bracket = *rest;
  PetscFunctionBeginUser;
  if (DrxSystemIsConservative(path->system) || DrxUnstableModes(&path->committed) != 0 ||
      HasFluttered(stepper->findings))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProbeWithin(stepper, &bracket, result));
  if (*result != DRX_SOLVED || DrxUnstableModes(bracket.after) <= 0) PetscFunctionReturn(PETSC_SUCCESS);
  const bool whole_step = bracket.after == rest->after;
  bracket.event = LosesStability;
  bracket.tolerance = fmax(bracket.tolerance, 1e-4);
  PetscCall(DrxBracketNarrow(stepper, &bracket, result));
  if (whole_step && !bracket.after->vibrations.flutters)
    rest->before = bracket.before, rest->after = bracket.after;
  if (*result != DRX_SOLVED || !bracket.after->vibrations.flutters) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DrxStepperPolicy(stepper) == DRX_INSTABILITY_STOP
                ? Halt(stepper, &bracket)
                : DrxStepperAddCritical(stepper, bracket.after, DrxBracketCritical(stepper, &bracket), 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Loads without a potential may leave no state at rest to follow, as when a buckled shaft whirls.
static PetscErrorCode Follow(DrxStepper *stepper, const DrxBracket *bracket, DrxSolveResult *result) {
  PetscFunctionBeginUser;
  PetscCall(DrxFollowBranch(stepper, bracket, result));
  if (*result == DRX_SOLVED || *result == DRX_INTERRUPTED || DrxSystemIsConservative(stepper->path->system))
    PetscFunctionReturn(PETSC_SUCCESS);
  *result = DRX_SOLVED;
  PetscCall(RecordAll(stepper, *bracket, result));
  PetscCall(DrxFindingsWarnOnce(stepper->findings,
                                "no stable branch was found: the loads have no potential and may keep the "
                                "structure moving, so the run stays on the unstable path"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WatchCount(DrxStepper *stepper, DrxBracket bracket, DrxSolveResult *result) {
  const DrxOnInstability policy = DrxStepperPolicy(stepper);
  const int before = stepper->path->committed.negative_modes;
  bool passed;
  PetscFunctionBeginUser;
  PetscCall(StabilityChanges(stepper, bracket.before, bracket.after, &passed));
  if (passed) PetscCall(Narrow(stepper, &bracket, result));
  if (passed && *result == DRX_SOLVED && IsStillWide(stepper, &bracket)) *result = DRX_NOT_CONVERGED;
  if (passed && *result == DRX_SOLVED) PetscCall(IncludeCoinciding(stepper, &bracket, result));
  if (!passed || *result != DRX_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  const DrxCriticalPoint critical = DrxBracketCritical(stepper, &bracket);
  const bool follows = policy == DRX_INSTABILITY_FOLLOW && before == 0;
  if (policy == DRX_INSTABILITY_STOP) {
    PetscCall(Halt(stepper, &bracket));
  } else if (follows && critical.negative_modes == 0 && bracket.after->direction < 0) {
    PetscCall(DrxRejoinBranch(stepper, &bracket, result));
  } else if (critical.kind == DRX_LIMIT_POINT) { // the history gets the extreme load
    PetscCall(DrxStepperAddCritical(stepper, bracket.after, critical, before));
    DrxStepperEndAt(stepper, bracket.after);
  } else if (follows) {
    PetscCall(Follow(stepper, &bracket, result));
  } else {
    PetscCall(RecordAll(stepper, bracket, result));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxWatchStability(DrxStepper *stepper, DrxSolveResult *result) {
  DrxBracket bracket = BracketFrom(stepper, &stepper->path->committed);
  PetscFunctionBeginUser;
  stepper->controller.halted = false;
  PetscCall(WatchFlutter(stepper, &bracket, result));
  if (*result == DRX_SOLVED && !stepper->controller.halted) PetscCall(WatchCount(stepper, bracket, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}
