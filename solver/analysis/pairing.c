#include "solver/analysis/pairing.h"

#include "solver/analysis/rebuild.h"
#include "solver/system/contact/search.h"
#include "solver/system/transfer.h"

// Initial overlaps, in thicknesses: the least that is worth a word, and the most that is slight. A wall may
// stand on the axis, as a platen through the nodes does.
static const double notable_overlap = 0.005, slight_overlap = 0.3, overlap_with_wall = 0.75;

// The system must be linearised at its state, which it keeps. Clears the plan.
static PetscErrorCode Adopt(DrxPath *path, DrxContactPlan *plan) {
  DrxSystem *system = path->system;
  DrxTransfer transfer = {0};
  DrxStateStore store;
  PetscFunctionBeginUser;
  PetscErrorCode code = DrxTransferCreate(system, &transfer, &store);
  if (!code) code = DrxSystemWriteState(system, &store);
  if (!code) code = DrxBuildAgain(path, DrxMesherPlan(system->mesher), plan);
  if (!code) code = DrxSystemReadState(system, &store);
  PetscCall(DrxTransferDestroy(&transfer));
  PetscCall(DrxContactPlanClear(plan));
  PetscFunctionReturn(code);
}

// The deepest of each kind of initial overlap.
typedef struct {
  double depth; // over the thickness
  DrxPairKey key;
} Overlap;
enum { SLIGHT, JOINED, REFUSED, OVERLAP_KINDS };

static int KindOf(const DrxPair *pair, double depth) {
  if (!pair->obstacle) return depth > slight_overlap ? JOINED : SLIGHT;
  const double most = DrxObstacleEncloses(pair->obstacle)
                          ? overlap_with_wall * pair->segments[0]->radii[1] / pair->segments[0]->radii[0]
                          : slight_overlap;
  return depth > most ? REFUSED : SLIGHT;
}

static bool ComesFirst(const Overlap *a, const Overlap *b) {
  return fabs(a->depth - b->depth) > 1e-4 ? a->depth > b->depth : DrxComparePairKeys(&a->key, &b->key) < 0;
}

static PetscErrorCode Tell(const DrxModel *model, int kind, Overlap own, DrxFindings *findings) {
  Overlap *all, worst = {0};
  int count;
  PetscFunctionBeginUser;
  PetscCall(DrxGatherAll(findings->comm, own.depth > notable_overlap, &own, sizeof own, &count, &all));
  DRX_FOR_EACH (each, all, count)
    if (ComesFirst(each, &worst)) worst = *each;
  PetscCall(PetscFree(all));
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const DrxObstacle *obstacle = worst.key.other < 0 ? &model->contact.obstacles[-1 - worst.key.other] : NULL;
  const char *beam = model->beams[worst.key.beam].name,
             *other = obstacle ? obstacle->name : model->beams[worst.key.other].name;
  if (kind == REFUSED && obstacle)
    SETERRQ(findings->comm, DRX_ERR_INPUT,
            "%s:%d: obstacles.%s: beam '%s' starts inside it, by %.3g times its thickness; move them apart%s",
            obstacle->origin.file, obstacle->origin.line, other, beam, worst.depth,
            obstacle->surface.kind == DRX_SURFACE_PLANE ? ". The normal points to the side of the beams"
            : obstacle->surface.kind == DRX_SURFACE_MESH || obstacle->inside ? ""
                                                                             : ", or add `inside: true`");
  PetscCall(DrxFindingsWarn(findings,
                            kind == JOINED
                                ? "beams start deep inside each other without a joint, and will pass through "
                                  "each other: most of all '%s' and '%s', by %.2g%% of the thickness"
                                : "contacts start with an overlap, which they keep without any force: most "
                                  "of all '%s' and '%s', by %.2g%% of the thickness",
                            beam, other, 100 * worst.depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allow(const DrxContact *contact, DrxFindings *findings, DrxContactPlan *plan) {
  Overlap worst[OVERLAP_KINDS] = {0};
  DrxAllowance *own;
  int count = 0;
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(contact->pair_count + 1, &own));
  DRX_FOR_EACH (pair, contact->pairs, contact->pair_count) {
    const Overlap overlap = {-pair->least_gap / pair->size, pair->key};
    const int kind = KindOf(pair, overlap.depth), beam = pair->key.beam, other = pair->key.other;
    if (-pair->least_gap <= 1e-3 * pair->law.give) continue;
    own[count++] =
        (DrxAllowance){PetscMax(beam, other), PetscMin(beam, other), kind == JOINED ? -1 : -pair->least_gap};
    if (ComesFirst(&overlap, &worst[kind])) worst[kind] = overlap;
  }
  PetscCall(DrxContactPlanAllow(contact->comm, count, own, plan));
  PetscCall(PetscFree(own));
  for (int kind = OVERLAP_KINDS - 1; kind >= 0; kind--)
    PetscCall(Tell(contact->model, kind, worst[kind], findings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxPairAtRest(DrxPath *path, DrxFindings *findings) {
  DrxSystem *system = path->system;
  const DrxConditions unloaded = {.schedule = DrxPreloadSchedule(system->model)};
  DrxContactPlan plan = {0};
  PetscFunctionBeginUser;
  if (!DrxModelHasContact(system->model)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DrxNewtonRestore(path->newton, &unloaded, unloaded.schedule.origin, DRX_FORM_LINEARISE));
  PetscCall(DrxSearchState(system, path->newton->loading.factors));
  PetscCall(DrxPlanWanted(&system->contact, false, &plan));
  if (plan.pair_count == 0) PetscFunctionReturn(DrxContactPlanClear(&plan));
  PetscCall(Adopt(path, &plan));
  PetscCall(DrxNewtonRestore(path->newton, &unloaded, unloaded.schedule.origin, DRX_FORM_LINEARISE));
  PetscCall(DrxContactPlanCopy(&system->contact.plan, &plan));
  PetscErrorCode code = Allow(&system->contact, findings, &plan);
  if (!code && plan.allowance_count) code = Adopt(path, &plan);
  PetscCall(DrxContactPlanClear(&plan));
  PetscFunctionReturn(code);
}

// A rank keeps its unknowns, so the equilibrium's vectors still fit.
PetscErrorCode DrxPairWanted(DrxPath *path, bool keep_all) {
  DrxEquilibrium *at = &path->committed;
  DrxContactPlan plan = {0};
  PetscFunctionBeginUser;
  PetscCall(DrxPathVisit(path, at));
  PetscCall(DrxPlanWanted(&path->system->contact, keep_all, &plan));
  PetscCall(DrxSnapshotDestroy(&at->state));
  PetscCall(DrxWorkStateDestroy(&at->work));
  DrxEquilibrium kept = *at;
  *at = (DrxEquilibrium){0};
  const PetscErrorCode code = Adopt(path, &plan);
  *at = kept;
  PetscCall(code);
  PetscCall(DrxSnapshotSave(path->system, &at->state));
  PetscCall(DrxPathVisit(path, at));
  PetscCall(DrxWorkStateSave(path->system, &at->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxPairStored(DrxPath *path, const DrxStateStore *store) {
  DrxSystem *system = path->system;
  DrxContactPlan plan = {0};
  PetscFunctionBeginUser;
  if (!DrxModelHasContact(system->model)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DrxSystemReadState(system, store));
  PetscCall(DrxSearchState(system, path->newton->loading.factors));
  PetscCall(DrxPlanWanted(&system->contact, false, &plan));
  const PetscErrorCode code =
      plan.pair_count ? DrxBuildAgain(path, DrxMesherPlan(system->mesher), &plan) : PETSC_SUCCESS;
  PetscCall(DrxContactPlanClear(&plan));
  PetscFunctionReturn(code);
}
