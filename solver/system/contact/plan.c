#include "solver/system/contact/plan.h"

#include <stdlib.h>

int DrxComparePairKeys(const void *left, const void *right) {
  const int *a = left, *b = right;
  for (size_t k = 0; k < sizeof(DrxPairKey) / sizeof *a; k++)
    if (a[k] != b[k]) return a[k] < b[k] ? -1 : 1;
  return 0;
}

static int CompareAllowances(const void *left, const void *right) {
  const DrxAllowance *a = left, *b = right;
  return a->beam != b->beam ? (a->beam > b->beam) - (a->beam < b->beam)
                            : (a->other > b->other) - (a->other < b->other);
}

PetscErrorCode DrxPairListAdd(DrxPairList *list, DrxPairKey key) {
  PetscFunctionBeginUser;
  if (list->count == list->room) {
    list->room = 2 * list->room + 64;
    PetscCall(PetscRealloc(list->room * sizeof key, &list->items));
  }
  list->items[list->count++] = key;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Returns how many different ones there are.
static int SortOut(int count, DrxPairKey *keys) {
  int kept = 0;
  if (count) qsort(keys, count, sizeof *keys, DrxComparePairKeys);
  for (int k = 0; k < count; k++)
    if (k == 0 || DrxComparePairKeys(&keys[k], &keys[kept - 1]) != 0) keys[kept++] = keys[k];
  return kept;
}

static PetscErrorCode CopyAllowances(const DrxContactPlan *from, DrxContactPlan *to) {
  PetscFunctionBeginUser;
  to->allowance_count = from->allowance_count;
  PetscCall(PetscMalloc1(from->allowance_count + 1, &to->allowances));
  PetscCall(PetscArraycpy(to->allowances, from->allowances, from->allowance_count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxContactPlanGather(MPI_Comm comm, DrxPairList *own, const DrxContactPlan *other,
                                    DrxContactPlan *plan) {
  PetscFunctionBeginUser;
  own->count = SortOut(own->count, own->items);
  PetscCall(DrxGatherAll(comm, own->count, own->items, sizeof *own->items, &plan->pair_count, &plan->pairs));
  plan->pair_count = SortOut(plan->pair_count, plan->pairs);
  PetscCall(CopyAllowances(other, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxContactPlanAllow(MPI_Comm comm, int count, const DrxAllowance own[], DrxContactPlan *plan) {
  int total;
  PetscFunctionBeginUser;
  PetscCall(PetscFree(plan->allowances));
  PetscCall(DrxGatherAll(comm, count, own, sizeof *own, &total, &plan->allowances));
  DrxAllowance *all = plan->allowances;
  qsort(all, total, sizeof *all, CompareAllowances);
  plan->allowance_count = 0;
  for (int k = 0; k < total; k++) {
    DrxAllowance *last = &all[PetscMax(plan->allowance_count - 1, 0)];
    if (k == 0 || CompareAllowances(&all[k], last) != 0)
      all[plan->allowance_count++] = all[k];
    else
      last->depth = fmin(last->depth, all[k].depth) < 0 ? -1 : fmax(last->depth, all[k].depth);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxContactPlanCopy(const DrxContactPlan *plan, DrxContactPlan *copy) {
  PetscFunctionBeginUser;
  copy->pair_count = plan->pair_count;
  PetscCall(PetscMalloc1(plan->pair_count + 1, &copy->pairs));
  PetscCall(PetscArraycpy(copy->pairs, plan->pairs, plan->pair_count));
  PetscCall(CopyAllowances(plan, copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxContactPlanClear(DrxContactPlan *plan) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(plan->pairs));
  PetscCall(PetscFree(plan->allowances));
  *plan = (DrxContactPlan){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool DrxContactPlanHas(const DrxContactPlan *plan, DrxPairKey key) {
  return plan->pair_count && bsearch(&key, plan->pairs, plan->pair_count, sizeof key, DrxComparePairKeys);
}

double DrxContactPlanAllowance(const DrxContactPlan *plan, int beam, int other) {
  const DrxAllowance key = {PetscMax(beam, other), PetscMin(beam, other), 0};
  const DrxAllowance *found = plan->allowance_count ? bsearch(&key, plan->allowances, plan->allowance_count,
                                                              sizeof key, CompareAllowances)
                                                    : NULL;
  return found ? found->depth : 0;
}
