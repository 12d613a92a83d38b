#include "solver/system/contact/intrusion.h"

#include "geometry/vec3.h"
#include "solver/system/contact/capsules.h"

static const double notable_depth = 0.1; // in thicknesses

typedef struct {
  bool initial; // all that may touch is listed, and not only what surely overlaps
  int count, room;
  DrxAllowance *items;
} Overlaps;

// A beam ends flat, and its capsule round.
static void TrimEnds(DrxCapsule *capsule) {
  double(*ends)[3] = capsule->ends[1];
  for (int end = 0; end < 2; end++)
    if (capsule->range[end] == end)
      DrxBetween(ends[end], ends[!end], fmin(1, capsule->radii[0] / DrxDistance(ends[0], ends[1])),
                 ends[end]);
}

static PetscErrorCode ListOverlap(void *context, const DrxCapsule pair[2]) {
  Overlaps *list = context;
  DrxCapsule parts[2] = {pair[0], pair[1]};
  PetscFunctionBeginUser;
  for (int k = 0; k < 2 && !list->initial; k++) TrimEnds(&parts[k]);
  const double depth =
      (parts[0].radii[list->initial] + parts[1].radii[list->initial] - DrxCapsuleDistance(parts, 1)) /
      fmin(parts[0].size, parts[1].size);
  if (!(depth > notable_depth)) PetscFunctionReturn(PETSC_SUCCESS);
  if (list->count == list->room) {
    list->room = 2 * list->room + 16;
    PetscCall(PetscRealloc(list->room * sizeof *list->items, &list->items));
  }
  list->items[list->count++] =
      (DrxAllowance){PetscMax(pair[0].beam, pair[1].beam), PetscMin(pair[0].beam, pair[1].beam), depth};
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Gives a plan the overlaps of all ranks, as its allowances.
static PetscErrorCode Survey(const DrxSystem *system, const DrxAdjacency *adjacency, bool initial,
                             DrxContactPlan *plan) {
  const double *unknowns = initial ? NULL : system->unknowns;
  DrxCapsules capsules = {0};
  Overlaps list = {.initial = initial};
  PetscFunctionBeginUser;
  PetscCall(DrxCapsulesCreate(system, &(DrxCapsuleMotion){{unknowns, unknowns}, .stretch = 1, .sparse = true},
                              &capsules));
  PetscCall(DrxCapsulesMeet(system->comm, adjacency, &capsules, ListOverlap, &list));
  PetscCall(DrxCapsulesDestroy(&capsules));
  PetscCall(DrxContactPlanAllow(system->comm, list.count, list.items, plan));
  PetscCall(PetscFree(list.items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxFindIntrusion(const DrxSystem *system, DrxIntrusion *deepest) {
  DrxArena *arena = DrxArenaCreate();
  DrxAdjacency adjacency;
  DrxContactPlan now = {0}, before = {0};
  DrxError error = {0};
  PetscFunctionBeginUser;
  *deepest = (DrxIntrusion){0};
  if (arena)
    DrxAdjacencyCreate(system->model, arena, &adjacency, &error);
  else
    DrxFailMemory(&error);
  PetscErrorCode code = DrxAgree(system->comm, &error);
  if (!code) code = Survey(system, &adjacency, false, &now);
  if (!code && now.allowance_count) code = Survey(system, &adjacency, true, &before);
  DRX_FOR_EACH (overlap, now.allowances, now.allowance_count)
    if (overlap->depth > deepest->depth + 1e-3 &&
        DrxContactPlanAllowance(&before, (int)overlap->beam, (int)overlap->other) == 0)
      *deepest = (DrxIntrusion){{(int)overlap->other, (int)overlap->beam}, overlap->depth};
  DrxArenaDestroy(&arena);
  PetscCall(DrxContactPlanClear(&now));
  PetscCall(DrxContactPlanClear(&before));
  PetscFunctionReturn(code);
}
