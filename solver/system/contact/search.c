#include "solver/system/contact/search.h"

#include "geometry/distance.h"
#include "geometry/vec3.h"
#include "solver/system/contact/capsules.h"
#include "solver/system/vectors.h"

// A plan must have what comes within the first margin, in thicknesses. A new one gets what would come within
// the second, if the motion went on to so many times its length.
static const double needed_margin = 0.02, planned_margin = 0.2, planned_stretch = 2;
// Two axes have crossed if they come within this share of the distance at which they touch.
static const double crossing = 0.4;

typedef struct {
  DrxContact *contact;
  const double *factors[2];
  DrxCapsuleMotion motion;
  bool plans, checks; // it lists all that it finds; it looks for crossings
  int verdict[2];     // whether the plan lacks a pair, and whether one has crossed
} Search;

// Two things that move against each other.
typedef struct {
  double (*distance)(const void *context, double time);
  const void *context;
  double travel, size; // the most by which that distance changes; the thinner one's thickness
  double radii[2];     // the distances at which they surely touch, and at which they may
} Approach;

// Conservative advancement (Mirtich 1996): no time is skipped at which the distance could be below the limit.
static bool Reaches(const Approach *approach, double limit) {
  for (double time = 0;;) {
    const double room = approach->distance(approach->context, time) - limit;
    if (room < 0) return true;
    if (time == 1 || !(room < (1 - time) * approach->travel)) return false;
    time = fmin(1, time + fmax(fmax(room, 0.02 * approach->size) / approach->travel, 1e-4));
  }
}

static PetscErrorCode Consider(Search *search, DrxPairKey key, const Approach *approach) {
  DrxContact *contact = search->contact;
  if (!Reaches(approach, approach->radii[1] + search->motion.margin * approach->size) ||
      DrxContactPlanAllowance(&contact->plan, key.beam, key.other) < 0)
    return PETSC_SUCCESS;
  if (search->plans) return DrxPairListAdd(&contact->wanted, key);
  search->verdict[0] |= !DrxContactPlanHas(&contact->plan, key);
  if (search->checks && approach->radii[0] > 0)
    search->verdict[1] |= Reaches(approach, crossing * approach->radii[0]);
  return PETSC_SUCCESS;
}

static double BetweenCapsules(const void *pair, double time) {
  return DrxCapsuleDistance(pair, time);
}

static Approach ApproachOf(const DrxCapsule pair[2]) {
  return (Approach){BetweenCapsules,
                    pair,
                    DrxCapsuleTravel(pair),
                    fmin(pair[0].size, pair[1].size),
                    {pair[0].radii[0] + pair[1].radii[0], pair[0].radii[1] + pair[1].radii[1]}};
}

// The shorter segment carries the points.
static PetscErrorCode MeetBeams(void *context, const DrxCapsule pair[2]) {
  Search *search = context;
  double lengths[2];
  for (int k = 0; k < 2; k++)
    lengths[k] = search->contact->adjacency.ends.lengths[pair[k].beam] * (pair[k].span[1] - pair[k].span[0]);
  const int lower =
      pair[0].beam != pair[1].beam ? pair[1].beam < pair[0].beam : pair[1].element < pair[0].element;
  const int first = lengths[!lower] < 0.9 * lengths[lower] ? !lower : lower;
  const Approach approach = ApproachOf(pair);
  return Consider(
      search, (DrxPairKey){pair[first].beam, pair[first].element, pair[!first].beam, pair[!first].element},
      &approach);
}

typedef struct {
  Search *search;
  const DrxObstacle *obstacle;
  DrxPlacing poses[2];
  DrxPairKey key;
  DrxCapsule pair[2];       // a beam's, and a line of the obstacle
  const double *corners[3]; // of a triangle
  PetscErrorCode code;
} Encounter;

static double ToWall(const void *context, double time) {
  const Encounter *encounter = context;
  double least = INFINITY;
  for (int k = 0; k < 4; k++)
    least = fmin(least, DrxObstacleClearance(encounter->obstacle, &encounter->poses[k / 2],
                                             encounter->pair[0].ends[k / 2][k % 2]));
  return least;
}

// A sphere is a capsule without length. A cylinder's reaches past the beam's at both times.
static void PlaceRound(Encounter *encounter) {
  const DrxCapsule *beam = &encounter->pair[0];
  DrxCapsule *own = &encounter->pair[1];
  const DrxPlacing *poses = encounter->poses;
  double axes[2][3], along[2] = {INFINITY, -INFINITY}, offset[3];
  for (int k = 0; k < 4; k++) {
    DrxRotate(poses[k / 2].rotation, encounter->obstacle->surface.direction, axes[k / 2]);
    DrxSubtract(beam->ends[k / 2][k % 2], poses[k / 2].origin, offset);
    along[0] = fmin(along[0], DrxDot(offset, axes[k / 2]));
    along[1] = fmax(along[1], DrxDot(offset, axes[k / 2]));
  }
  *own =
      (DrxCapsule){.radii = {fmin(poses[0].radius, poses[1].radius), fmax(poses[0].radius, poses[1].radius)},
                   .size = beam->size};
  for (int k = 0; k < 4; k++) {
    DrxCopy(poses[k / 2].origin, own->ends[k / 2][k % 2]);
    DrxAddScaled(along[k % 2], axes[k / 2], own->ends[k / 2][k % 2]);
  }
}

static double ToTriangle(const void *context, double time) {
  const Encounter *encounter = context;
  double ends[2][3];
  DrxCapsuleAt(&encounter->pair[0], time, ends);
  return DrxLineTriangleDistance(ends[0], ends[1], encounter->corners);
}

static bool MeetTriangle(int triangle, void *context) {
  Encounter *encounter = context;
  const int *facets = encounter->obstacle->facets.of_triangle[triangle];
  DrxTriangleCorners(&encounter->obstacle->surface.mesh.triangles, triangle, encounter->corners);
  for (int k = 0; k < 4 && !encounter->code; k++) {
    if (facets[k] < 0) continue;
    for (int end = 0; end < 4; end++)
      DrxCopy(encounter->corners[(k + 2 + end % 2) % 3], encounter->pair[1].ends[end / 2][end % 2]);
    Approach approach = ApproachOf(encounter->pair);
    if (k == 0) approach.distance = ToTriangle, approach.context = encounter;
    encounter->key.part = facets[k];
    encounter->code = Consider(encounter->search, encounter->key, &approach);
  }
  return !encounter->code;
}

// In the frame in which the mesh stays still.
static PetscErrorCode MeetMesh(Encounter *encounter) {
  DrxCapsule *beam = &encounter->pair[0];
  double middle[2][3];
  encounter->pair[1] = (DrxCapsule){.size = beam->size};
  for (int k = 0; k < 4; k++)
    DrxPoseUndo(&encounter->poses[k / 2], beam->ends[k / 2][k % 2], beam->ends[k / 2][k % 2]);
  DrxCapsuleAt(beam, 0.5, middle);
  const double reach =
      beam->radii[1] + encounter->search->motion.margin * beam->size + DrxCapsuleTravel(encounter->pair) / 2;
  DrxPointTreeSearch(&encounter->obstacle->surface.mesh.tree, middle[0], middle[1], reach, MeetTriangle,
                     encounter);
  return encounter->code;
}

static PetscErrorCode MeetObstacle(Search *search, int index, const DrxCapsules *capsules) {
  const DrxObstacle *obstacle = &search->contact->model->contact.obstacles[index];
  const double start = search->factors[0][obstacle->amplitude + 1],
               end = search->factors[1][obstacle->amplitude + 1];
  Encounter encounter = {
      search, obstacle,
      .poses = {DrxObstaclePose(obstacle, start),
                DrxObstaclePose(obstacle, start + search->motion.stretch * (end - start))}};
  PetscFunctionBeginUser;
  DRX_FOR_EACH (capsule, capsules->items, capsules->own_count) {
    Approach approach = {ToWall, &encounter, 0, capsule->size, {0, capsule->radii[1]}};
    encounter.key = (DrxPairKey){capsule->beam, capsule->element, -1 - index, 0};
    encounter.pair[0] = *capsule;
    if (obstacle->surface.kind == DRX_SURFACE_MESH) {
      PetscCall(MeetMesh(&encounter));
      continue;
    }
    if (!DrxObstacleEncloses(obstacle)) {
      PlaceRound(&encounter);
      approach = ApproachOf(encounter.pair);
    }
    PetscCall(Consider(search, encounter.key, &approach));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(const DrxSystem *system, Search *search) {
  const DrxContactSettings *settings = &system->model->contact;
  DrxCapsules capsules = {0};
  PetscFunctionBeginUser;
  // While nothing is near, Newton gets by without contact, and its solution's own search is soon enough.
  const bool waits = !search->checks && !search->plans && !DrxContactHasPairs(&system->contact) &&
                     !DrxSystemHasMechanism(system);
  if (waits && settings->obstacle_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DrxCapsulesCreate(system, &search->motion, &capsules));
  for (int k = 0; k < settings->obstacle_count; k++) PetscCall(MeetObstacle(search, k, &capsules));
  if (settings->between_beams && !waits)
    PetscCall(DrxCapsulesMeet(system->comm, &system->contact.adjacency, &capsules, MeetBeams, search));
  PetscCall(DrxCapsulesDestroy(&capsules));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Judge(const DrxSystem *system, Search *search) {
  PetscFunctionBeginUser;
  search->verdict[0] = search->verdict[1] = false;
  PetscCall(Run(system, search));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, search->verdict, 2, MPI_INT, MPI_MAX, system->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Want(DrxSystem *system, const double *start, const double *const factors[2]) {
  Search search = {&system->contact,
                   {factors[0], factors[1]},
                   {{start, system->unknowns}, planned_stretch, .margin = planned_margin},
                   .plans = true};
  return Run(system, &search);
}

PetscErrorCode DrxSearchWay(DrxSystem *system, const DrxLoading *loading, Vec x, bool solution, DrxWay *way) {
  DrxContact *contact = &system->contact;
  const double *start = contact->start ? contact->start : system->unknowns;
  Search search = {contact,
                   {loading->start_factors, loading->factors},
                   {{start, system->unknowns}, 1, .margin = needed_margin},
                   .checks = solution};
  PetscFunctionBeginUser;
  PetscCall(DrxSystemLocalize(system, x, system->unknowns));
  PetscCall(Judge(system, &search));
  if (search.verdict[0] && !DrxContactHasPairs(contact)) { // the first pair costs the most, so make sure
    search.motion.fine = true;
    PetscCall(Judge(system, &search));
  }
  *way = search.verdict[0] ? DRX_WAY_LACKS_PAIRS : search.verdict[1] ? DRX_WAY_CROSSES : DRX_WAY_CLEAR;
  if (*way != DRX_WAY_LACKS_PAIRS) PetscFunctionReturn(PETSC_SUCCESS);
  contact->lacking = true;
  PetscCall(Want(system, start, search.factors));
  search.plans = true; // a longer motion bends the capsules otherwise, and may miss a pair
  PetscCall(Run(system, &search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxSearchState(DrxSystem *system, const double *factors) {
  PetscFunctionBeginUser;
  PetscCall(DrxSystemLocalize(system, system->x, system->unknowns));
  PetscCall(Want(system, system->unknowns, (const double *const[2]){factors, factors}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxPlanWanted(DrxContact *contact, bool keep_all, DrxContactPlan *plan) {
  PetscFunctionBeginUser;
  DRX_FOR_EACH (pair, contact->pairs, contact->pair_count)
    if (pair->least_gap < planned_margin * pair->size) PetscCall(DrxPairListAdd(&contact->wanted, pair->key));
  DRX_FOR_EACH (key, contact->plan.pairs, keep_all ? contact->plan.pair_count : 0)
    PetscCall(DrxPairListAdd(&contact->wanted, *key));
  PetscCall(DrxContactPlanGather(contact->comm, &contact->wanted, &contact->plan, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}
