#include "solver/equilibrium/frontal/pc.h"

#include <petsc/private/pcimpl.h>

#include "solver/equilibrium/frontal/factors.h"

static PetscErrorCode Reset(PC pc) {
  return DrxFactorsDestroy(pc->data);
}

static PetscErrorCode Analyse(PC pc) {
  PetscFunctionBeginUser;
  PetscCall(Reset(pc));
  PetscCall(DrxFactorsCreate(pc->pmat, pc->data));
  PetscCall(PetscObjectStateGet((PetscObject)pc->pmat, &pc->matstate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc) {
  DrxFactors *factors = pc->data;
  bool singular;
  PetscFunctionBeginUser;
  if (!factors->memory || pc->flag != SAME_NONZERO_PATTERN) PetscCall(Analyse(pc));
  PetscCall(DrxFactorsCompute(factors, &singular));
  PetscCall(PCSetFailedReason(pc, singular ? PC_FACTOR_NUMERIC_ZEROPIVOT : PC_NOERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec right, Vec solution) {
  return pc->failedreason ? DrxVecPoison(solution) : DrxFactorsSolve(pc->data, right, solution);
}

static PetscErrorCode View(PC pc, PetscViewer viewer) {
  const DrxFactors *factors = pc->data;
  PetscBool text;
  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &text));
  if (text && factors->memory)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s in %d fronts; L has %.3g entries, and takes %.3g flops\n",
                                     factors->symmetric ? "L D L^T" : "L U", factors->tree.count,
                                     factors->tree.entries, factors->tree.work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc) {
  PetscFunctionBeginUser;
  PetscCall(Reset(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(PC pc) {
  pc->ops->setup = SetUp;
  pc->ops->apply = Apply;
  pc->ops->view = View;
  pc->ops->reset = Reset;
  pc->ops->destroy = Destroy;
  return PetscCalloc(sizeof(DrxFactors), &pc->data);
}

PetscErrorCode DrxFrontalRegister(void) {
  return PCRegister(DRX_PC_FRONTAL, Create);
}

int DrxFrontalNegativePivots(PC pc) {
  const DrxFactors *factors = pc->data;
  return factors->symmetric && !pc->failedreason ? factors->negative : -1;
}
