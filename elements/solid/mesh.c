#include "elements/solid/mesh.h"

#include "geometry/perpendicular.h"

// Chosen against meshes that are twice as fine, for twenty junctions.
static const double widest_wedge = 1.6;                  // as for DrxCellsCreate
static const double outer_ring = 0.2, thin_layer = 0.18; // shares of the radius, and of the shaft's length
static const double overhang = 0.7, longest_layer = 2.5; // in radii: past the last crease; of the shaft
static const double narrowest_collar = 0.06, split_collar = 0.3, widest_collar_layer = 1; // radians
static const double thin_collar_layer = 0.25; // share of a split collar

enum { MOST_PLACES = 64 };

// Where the nodes lie along one direction of the mesh, from 0 to 1. Corners and middles take turns.
typedef struct {
  int last;
  double at[MOST_PLACES + 1];
} Places;

// A stub's half plane through one of its rays.
typedef struct {
  double side[3];
  double base_angle; // between the axis and the ray
  double crease;     // z
  double crease_angle;
} Meridian;

typedef struct {
  const DrxJunction *junction;
  int refine;
  DrxArena *arena;
  DrxError *error;
  DrxSolidMesh *mesh;
  DrxCells cells;
  Places rings;
  int *ray_nodes; // for each ray and place across the rings; zero, which is the origin, until it is made

  // The stub under way.
  int stub, count;
  Meridian *meridians;
  Places collar, shaft;
  int *nodes; // by level, meridian and place across the rings
} Builder;

// Adds so many bricks up to a place.
static void Extend(Places *places, double to, int bricks) {
  const double from = places->at[places->last];
  for (int k = 1; k <= 2 * bricks && places->last < MOST_PLACES; k++)
    places->at[++places->last] = from + (to - from) * k / (2 * bricks);
}

static double Gap(const Meridian *meridian) {
  return meridian->base_angle - meridian->crease_angle;
}

// Near the axis the surface is far away, and a small angle spans much of it.
static double Scale(const Meridian *meridian) {
  return sin(fmin(meridian->base_angle, M_PI_2));
}

static double Width(const Meridian *meridian) {
  return Gap(meridian) / Scale(meridian);
}

// Returns the widest gap between a ray and the crease, as an angle.
static double FindMeridians(Builder *builder) {
  const DrxStub *stub = &builder->junction->stubs[builder->stub];
  double gap = 0;
  for (int w = 0; w < builder->count; w++) {
    const double *ray = builder->cells.rays[builder->cells.loops[builder->stub][w]];
    Meridian *meridian = &builder->meridians[w];
    DrxCopy(ray, meridian->side);
    meridian->base_angle = atan2(DrxMakePerpendicular(stub->axis, meridian->side), DrxDot(ray, stub->axis));
    meridian->crease = DrxJunctionCrease(builder->junction, builder->stub, meridian->side);
    meridian->crease_angle = atan2(DrxStubRadius(stub, meridian->crease), meridian->crease);
    gap = fmax(gap, Gap(meridian));
  }
  return gap;
}

static void CloseCollar(Builder *builder) {
  for (int w = 0; w < builder->count; w++) {
    const double *ray = builder->cells.rays[builder->cells.loops[builder->stub][w]];
    builder->meridians[w].crease =
        DrxJunctionReach(builder->junction, ray, NULL) * cos(builder->meridians[w].base_angle);
  }
}

// A brick would fold if the collar's width changed much from ray to ray. So where the crease comes close to
// the rays, the collar goes on past it.
static void EvenCollar(Builder *builder) {
  const DrxStub *stub = &builder->junction->stubs[builder->stub];
  const int count = builder->count;
  for (int k = 0; k < 4 * count; k++) {
    const int w = k < 2 * count ? k % count : count - 1 - k % count;
    const Meridian *before = &builder->meridians[(w + count - 1) % count];
    const Meridian *after = &builder->meridians[(w + 1) % count];
    Meridian *meridian = &builder->meridians[w];
    const double width = fmax(Width(meridian), fmax(Width(before), Width(after)) / 2);
    meridian->crease_angle = fmin(meridian->crease_angle, fmax(meridian->base_angle - width * Scale(meridian),
                                                               meridian->crease_angle / 2));
    meridian->crease = stub->radius / (tan(meridian->crease_angle) - stub->slope);
  }
}

// Layers are thin on both sides of the crease, where the stress is singular.
static void ChooseLayers(Builder *builder) {
  const double gap = FindMeridians(builder), radius = builder->junction->stubs[builder->stub].radius;
  builder->collar = builder->shaft = (Places){0};
  if (gap > split_collar)
    Extend(&builder->collar, 1 - thin_collar_layer, builder->refine * (int)ceil(gap / widest_collar_layer));
  if (gap > narrowest_collar) Extend(&builder->collar, 1, builder->refine);
  (builder->collar.last ? EvenCollar : CloseCollar)(builder);
  double length = 0;
  for (int w = 0; w < builder->count; w++)
    length = fmax(length, builder->meridians[w].crease + overhang * radius);
  builder->mesh->lengths[builder->stub] = length;
  const int bricks = (int)fmin(ceil(length / (longest_layer * radius)), 4);
  Extend(&builder->shaft, thin_layer, builder->refine);
  Extend(&builder->shaft, 1, builder->refine * bricks);
}

static void CollarPoint(const Builder *builder, const Meridian *meridian, double along, double point[3]) {
  const double angle = meridian->base_angle + along * (meridian->crease_angle - meridian->base_angle);
  const double *axis = builder->junction->stubs[builder->stub].axis;
  for (int i = 0; i < 3; i++) point[i] = cos(angle) * axis[i] + sin(angle) * meridian->side[i];
  const double reach = DrxJunctionReach(builder->junction, point, NULL);
  for (int i = 0; i < 3; i++) point[i] *= reach;
}

static void ShaftPoint(const Builder *builder, const Meridian *meridian, double along, double out,
                       double point[3]) {
  const DrxStub *stub = &builder->junction->stubs[builder->stub];
  const double end = along * builder->mesh->lengths[builder->stub], crease = (1 - along) * meridian->crease;
  const double radius = out * DrxStubRadius(stub, end + crease);
  for (int i = 0; i < 3; i++) point[i] = (end + out * crease) * stub->axis[i] + radius * meridian->side[i];
}

// The share of the way from the axis to the surface. The long rays of a sharp fork get a thinner outer ring.
static double Outwards(const Builder *builder, const Meridian *meridian, double along, int ring) {
  const double out = builder->rings.at[ring], thin = along + (1 - along) * fmin(1, 2 * Scale(meridian));
  return out > 1 - outer_ring ? 1 - (1 - out) * thin : out * (1 - thin * outer_ring) / (1 - outer_ring);
}

static void PlaceNode(const Builder *builder, int level, int w, int ring, double point[3]) {
  const double along = level > builder->collar.last ? builder->shaft.at[level - builder->collar.last] : 0;
  const double out = Outwards(builder, &builder->meridians[w], along, ring);
  if (level > builder->collar.last) {
    ShaftPoint(builder, &builder->meridians[w], along, out, point);
    return;
  }
  CollarPoint(builder, &builder->meridians[w], builder->collar.at[level], point);
  for (int i = 0; i < 3; i++) point[i] *= out;
}

// Makes the node if it is new.
static DrxStatus FindNode(Builder *builder, int level, int w, int ring, int *node) {
  DrxSolidMesh *mesh = builder->mesh;
  const int width = builder->rings.last + 1;
  w = ring == 0 ? 0 : w % builder->count;
  int *known = level == 0 ? &builder->ray_nodes[builder->cells.loops[builder->stub][w] * width + ring]
                          : &builder->nodes[(level * builder->count + w) * width + ring];
  if (*known == 0 && (ring > 0 || level > builder->collar.last)) {
    mesh->nodes = DrxArenaGrow(builder->arena, mesh->nodes, mesh->node_count, sizeof *mesh->nodes);
    DRX_NEED(mesh->nodes, builder->error);
    *known = mesh->node_count++;
    PlaceNode(builder, level, w, ring, mesh->nodes[*known]);
  }
  *node = *known;
  return DRX_OK;
}

// The arguments are those of the brick's centre.
static DrxStatus AddBrick(Builder *builder, int level, int w, int ring) {
  DrxBrick brick = {.stub = builder->stub,
                    .wedge = w / 2,
                    .body = DRX_BALL,
                    .at_end = level + 1 == builder->collar.last + builder->shaft.last};
  for (int n = 0; n < DRX_BRICK_NODES; n++) {
    const signed char *place = DrxBrickPlaces[n];
    DRX_TRY(FindNode(builder, level + place[2], w + place[1], ring + place[0], &brick.nodes[n]));
  }
  double centre[3];
  PlaceNode(builder, level, w, ring, centre);
  DrxNormalize(centre);
  if (level < builder->collar.last) DrxJunctionReach(builder->junction, centre, &brick.body);
  if (brick.body == DRX_BALL) brick.body = builder->stub;
  DRX_APPEND(builder->arena, builder->mesh->bricks, builder->mesh->brick_count, brick, builder->error);
  return DRX_OK;
}

static DrxStatus MeshStub(Builder *builder) {
  builder->count = builder->cells.counts[builder->stub];
  DRX_NEW(builder->arena, builder->meridians, builder->count, builder->error);
  ChooseLayers(builder);
  const int last = builder->collar.last + builder->shaft.last;
  DRX_NEW(builder->arena, builder->nodes, (last + 1) * builder->count * (builder->rings.last + 1),
          builder->error);
  for (int w = 1; w < builder->count; w += 2)
    for (int level = 1; level < last; level += 2)
      for (int ring = 1; ring < builder->rings.last; ring += 2) DRX_TRY(AddBrick(builder, level, w, ring));
  return DRX_OK;
}

DrxStatus DrxSolidMeshCreate(const DrxJunction *junction, int refine, DrxArena *arena, DrxSolidMesh *mesh,
                             DrxError *error) {
  Builder builder = {.junction = junction, .refine = refine, .arena = arena, .error = error, .mesh = mesh};
  *mesh = (DrxSolidMesh){.node_count = 1};
  mesh->nodes = DrxArenaGrow(arena, NULL, 0, sizeof *mesh->nodes);
  DRX_NEED(mesh->nodes, error);
  DrxCopy((const double[3]){0}, mesh->nodes[0]);
  DRX_TRY(DrxCellsCreate(junction, widest_wedge / refine, arena, &builder.cells, error));

  Extend(&builder.rings, 1 - outer_ring, refine);
  Extend(&builder.rings, 1, refine);
  DRX_NEW(arena, builder.ray_nodes, builder.cells.ray_count * (builder.rings.last + 1), error);
  for (; builder.stub < junction->count; builder.stub++) DRX_TRY(MeshStub(&builder));
  return DRX_OK;
}
