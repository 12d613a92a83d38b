// Which pairs a system can bring into contact. Every rank has the whole plan.
#pragma once

#include <stdbool.h>

#include "solver/system/petsc_bridge.h"

// An element of a beam, and an element of another or a facet of an obstacle. The elements -1 and
// element_count are a beam's stubs within solid joints.
typedef struct {
  int beam, element;
  int other, part; // obstacle k is -1 - k
} DrxPairKey;

// What two beams, or a beam and an obstacle, overlap by from the start. All are real, as in a checkpoint.
typedef struct {
  double beam, other; // the higher one first
  double depth;       // negative for two that never touch
} DrxAllowance;

typedef struct {
  int pair_count, allowance_count;
  DrxPairKey *pairs; // both lists ascend
  DrxAllowance *allowances;
} DrxContactPlan;

// Any list of keys. It starts as zeros.
typedef struct {
  int count, room;
  DrxPairKey *items;
} DrxPairList;

PetscErrorCode DrxPairListAdd(DrxPairList *list, DrxPairKey key);
// Collective. Gives a plan the keys of all ranks, and the allowances of another.
PetscErrorCode DrxContactPlanGather(MPI_Comm comm, DrxPairList *own, const DrxContactPlan *other,
                                    DrxContactPlan *plan);
// Collective. Gives it the allowances of all ranks: the deepest, where they name two beams several times.
PetscErrorCode DrxContactPlanAllow(MPI_Comm comm, int count, const DrxAllowance own[], DrxContactPlan *plan);
PetscErrorCode DrxContactPlanCopy(const DrxContactPlan *plan, DrxContactPlan *copy);
PetscErrorCode DrxContactPlanClear(DrxContactPlan *plan);

bool DrxContactPlanHas(const DrxContactPlan *plan, DrxPairKey key);
double DrxContactPlanAllowance(const DrxContactPlan *plan, int beam, int other);
int DrxComparePairKeys(const void *left, const void *right);
