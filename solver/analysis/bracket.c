#include "solver/analysis/bracket.h"

// Moves an end of the bracket by a step of that size from its start, if an equilibrium of the path is found
// there.
static PetscErrorCode CutBracket(const DrxStepper *stepper, DrxBracket *bracket, double size, bool *cut,
                                 DrxSolveResult *result) {
  DrxEquilibrium *before = bracket->before, *after = bracket->after;
  DrxEquilibrium *probe = DrxPathSpare(stepper->path, before, after);
  DrxChord chord;
  bool passed;
  PetscFunctionBeginUser;
  PetscCall(stepper->ops->probe(stepper, before, size, bracket->purpose, probe, result));
  // Very near a critical point the tangent can be too singular to go on.
  *cut = *result == DRX_SOLVED;
  if (*result != DRX_INTERRUPTED) *result = DRX_SOLVED;
  if (!*cut) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(stepper->ops->compare(stepper, before, probe, &chord));
  PetscCall(bracket->event(stepper, before, probe, &passed));
  // So near a bifurcation, round-off can put a probe on the other branch, or turn its tangent round.
  *cut = (chord.smooth || chord.faint) &&
         (probe->direction == before->direction || probe->direction == after->direction);
  if (*cut) *(passed ? &bracket->after : &bracket->before) = probe;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// *narrow tells that the bracket needs no more halving, or can have no more.
static PetscErrorCode HalveBracket(const DrxStepper *stepper, DrxBracket *bracket, bool *narrow,
                                   DrxSolveResult *result) {
  // Where the middle fails the event is close to it, so the ends close in from their sides.
  static const double shares[] = {0.5, 0.25, 0.75};
  DrxChord chord;
  bool cut = false;
  PetscFunctionBeginUser;
  PetscCall(stepper->ops->compare(stepper, bracket->before, bracket->after, &chord));
  chord.smooth |= chord.faint;
  *narrow = chord.span <= fmax(bracket->tolerance, DrxStepperRoundOff(stepper, bracket->after) / 4) *
                              DrxStepperLoadScale(stepper, bracket->after->t);
  *result = chord.smooth ? DRX_SOLVED : DRX_NOT_CONVERGED;
  for (int k = 0; k < 3 && !*narrow && !cut && *result == DRX_SOLVED; k++)
    PetscCall(CutBracket(stepper, bracket, shares[k] * chord.size, &cut, result));
  *narrow = !cut;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxBracketNarrow(const DrxStepper *stepper, DrxBracket *bracket, DrxSolveResult *result) {
  enum { MOST_HALVINGS = 40 };
  bool narrow = false;
  PetscFunctionBeginUser;
  *result = DRX_SOLVED;
  for (int k = 0; k < MOST_HALVINGS && !narrow && *result == DRX_SOLVED; k++)
    PetscCall(HalveBracket(stepper, bracket, &narrow, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

DrxCriticalPoint DrxBracketCritical(const DrxStepper *stepper, const DrxBracket *bracket) {
  const double low = bracket->before->t, high = bracket->after->t;
  const bool limit = bracket->before->direction != bracket->after->direction;
  const double extreme = bracket->before->direction > 0 ? fmax(low, high) : fmin(low, high);
  const DrxCriticalKind kind = limit ? DRX_LIMIT_POINT
                               : bracket->after->vibrations.flutters && bracket->before->negative_modes == 0
                                   ? DRX_FLUTTER
                                   : DRX_BIFURCATION;
  return (DrxCriticalPoint){limit ? extreme : (low + high) / 2, kind, stepper->controller.steps + 1,
                            DrxUnstableModes(bracket->after), fabs(high - low) / 2};
}
