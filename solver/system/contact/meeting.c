// Finds the capsules whose boxes meet. A rank sends a lower one only those that reach into its box.
#include "geometry/vec3.h"
#include "solver/system/contact/capsules.h"

typedef double Box[2][3];

static void Enclose(int id, const void *context, double box[2][3]) {
  const DrxCapsules *capsules = context;
  const DrxCapsule *capsule = &capsules->items[id];
  const double reach = capsule->radii[1] + capsules->margin * capsule->size / 2;
  for (int k = 0; k < 4; k++)
    for (int i = 0; i < 3; i++) {
      const double place = capsule->ends[k / 2][k % 2][i];
      box[0][i] = PetscMin(box[0][i], place - reach);
      box[1][i] = PetscMax(box[1][i], place + reach);
    }
}

// Counts what goes to each lower rank, and packs it once there is room. Returns the total.
static int Pack(const DrxCapsules *capsules, int rank, Box *boxes, int *counts, DrxCapsule *packed) {
  int total = 0;
  for (int to = 0; to < rank; to++) {
    counts[to] = 0;
    for (int id = 0; id < capsules->own_count && DrxBoxesMeet(boxes[rank], boxes[to]); id++) {
      Box box = DRX_EMPTY_BOX;
      Enclose(id, capsules, box);
      if (!DrxBoxesMeet(box, boxes[to])) continue;
      if (packed) packed[total] = capsules->items[id];
      counts[to]++, total++;
    }
  }
  return total;
}

static PetscErrorCode Exchange(MPI_Comm comm, DrxCapsules *capsules) {
  int rank, ranks, *counts[2], *starts[2]; // sent, received
  Box own = DRX_EMPTY_BOX, *boxes;
  DrxCapsule *packed;
  MPI_Datatype type;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc5(ranks, &boxes, ranks, &counts[0], ranks, &counts[1], ranks + 1, &starts[0],
                         ranks + 1, &starts[1]));
  for (int id = 0; id < capsules->own_count; id++) Enclose(id, capsules, own);
  PetscCallMPI(MPI_Allgather(own, 6, MPI_DOUBLE, boxes, 6, MPI_DOUBLE, comm));
  PetscCall(PetscMalloc1(Pack(capsules, rank, boxes, counts[0], NULL) + 1, &packed));
  Pack(capsules, rank, boxes, counts[0], packed);
  PetscCallMPI(MPI_Alltoall(counts[0], 1, MPI_INT, counts[1], 1, MPI_INT, comm));
  for (int k = 0; k < 2 * ranks; k++) starts[k % 2][k / 2 + 1] = starts[k % 2][k / 2] + counts[k % 2][k / 2];
  capsules->count = capsules->own_count + starts[1][ranks];
  PetscCall(PetscRealloc((capsules->count + 1) * sizeof *packed, &capsules->items));
  PetscCallMPI(MPI_Type_contiguous(sizeof *packed, MPI_BYTE, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCallMPI(MPI_Alltoallv(packed, counts[0], starts[0], type, capsules->items + capsules->own_count,
                             counts[1], starts[1], type, comm));
  PetscCallMPI(MPI_Type_free(&type));
  PetscCall(PetscFree(packed));
  PetscCall(PetscFree5(boxes, counts[0], counts[1], starts[0], starts[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const DrxAdjacency *adjacency;
  DrxCapsules *capsules;
  DrxPointTree tree;
  Box *boxes;
  DrxCapsuleVisitor *visit;
  void *context;
  int first; // the one whose neighbours are sought
  PetscErrorCode code;
} Meeting;

static DrxStatus PlantTree(Meeting *meeting, DrxError *error) {
  DrxCapsules *capsules = meeting->capsules;
  DrxTreePoint *points;
  capsules->arena = DrxArenaCreate();
  DRX_NEED(capsules->arena, error);
  DRX_NEW(capsules->arena, points, capsules->count, error);
  DRX_NEW(capsules->arena, meeting->boxes, capsules->count, error);
  for (int id = 0; id < capsules->count; id++) {
    memcpy(meeting->boxes[id], (Box)DRX_EMPTY_BOX, sizeof(Box));
    Enclose(id, capsules, meeting->boxes[id]);
    DrxBetween(meeting->boxes[id][0], meeting->boxes[id][1], 0.5, points[id].position);
    points[id].id = id;
  }
  DRX_TRY(DrxPointTreeCreate(capsules->arena, capsules->count, points, &meeting->tree, error));
  DrxPointTreeCover(&meeting->tree, Enclose, capsules);
  return DRX_OK;
}

// Returns false where nothing of it lies within the range.
static bool Clip(const DrxCapsule *whole, const double range[2], DrxCapsule *part) {
  if (range[0] >= whole->range[1] || range[1] <= whole->range[0]) return false;
  *part = *whole;
  for (int end = 0; end < 2; end++) {
    const double share = (range[end] - whole->range[0]) / (whole->range[1] - whole->range[0]);
    for (int time = 0; time < 2 && share > 0 && share < 1; time++)
      DrxBetween(whole->ends[time][0], whole->ends[time][1], share, part->ends[time][end]);
  }
  return true;
}

static bool Meet(int id, void *context) {
  Meeting *meeting = context;
  if (id <= meeting->first || !DrxBoxesMeet(meeting->boxes[id], meeting->boxes[meeting->first])) return true;
  const DrxCapsule *a = &meeting->capsules->items[meeting->first], *b = &meeting->capsules->items[id];
  double ranges[2][2] = {{a->span[0], a->span[1]}, {b->span[0], b->span[1]}};
  DrxCapsule pair[2];
  if ((a->beam == b->beam && a->element == b->element) ||
      !DrxClearOfJoints(meeting->adjacency, (const int[2]){a->beam, b->beam}, ranges) ||
      !Clip(a, ranges[0], &pair[0]) || !Clip(b, ranges[1], &pair[1]))
    return true;
  meeting->code = meeting->visit(meeting->context, pair);
  return !meeting->code;
}

PetscErrorCode DrxCapsulesMeet(MPI_Comm comm, const DrxAdjacency *adjacency, DrxCapsules *capsules,
                               DrxCapsuleVisitor *visit, void *context) {
  Meeting meeting = {adjacency, capsules, .visit = visit, .context = context};
  DrxError error = {0};
  PetscFunctionBeginUser;
  PetscCall(Exchange(comm, capsules));
  if (capsules->own_count) PlantTree(&meeting, &error);
  PetscCall(DrxAgree(comm, &error));
  for (; meeting.first < capsules->own_count; meeting.first++) {
    DrxPointTreeOverlap(&meeting.tree, meeting.boxes[meeting.first], Meet, &meeting);
    PetscCall(meeting.code);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
