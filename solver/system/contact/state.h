// What a checkpoint holds of contact. Both are collective.
#pragma once

#include "solver/system/state.h"

PetscErrorCode DrxContactTransfer(DrxContact *contact, DrxDirection direction, const DrxStateStore *store);
// A plan that is read starts as zeros, and must be cleared also after a failure.
PetscErrorCode DrxContactPlanTransfer(const DrxContact *contact, DrxContactPlan *plan, DrxDirection direction,
                                      const DrxStateStore *store);
