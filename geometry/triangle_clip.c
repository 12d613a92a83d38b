// Clips a segment by a closed mesh. The stretches within the tolerance of a triangle are found first. Each
// gap between them lies clear of the mesh, on one side, which a ray tells. So edges, vertices and triangles
// in the segment's own plane need no cases of their own.
#include <stdlib.h>

#include "geometry/surface.h"
#include "geometry/vec3.h"

// Where the segment is near a triangle, and where it is on it. The second may be empty.
struct DrxSurfaceHit {
  DrxSpan near, on;
};

typedef struct {
  DrxClipper *clipper;
  const double *from, *to;
  DrxStatus status;
} Segment;

// Narrows a span to where the linear function with these values at the segment's ends is not negative.
static bool Narrow(DrxSpan *span, double a, double b) {
  if (a < 0 && b < 0) *span = (DrxSpan){1, 0};
  if (a < 0 && b >= 0) span->from = fmax(span->from, a / (a - b));
  if (b < 0 && a >= 0) span->to = fmin(span->to, a / (a - b));
  return span->from <= span->to;
}

// The same for both spans and a half space. A plane that the segment runs along does not bound `on`.
static bool NarrowToSide(const Segment *segment, const double point[3], const double inward[3],
                         DrxSurfaceHit *touch) {
  const double tolerance = segment->clipper->tolerance;
  double offsets[2][3];
  DrxSubtract(segment->from, point, offsets[0]);
  DrxSubtract(segment->to, point, offsets[1]);
  const double a = DrxDot(offsets[0], inward), b = DrxDot(offsets[1], inward);
  if (fabs(a - b) > 2 * tolerance) Narrow(&touch->on, a, b);
  return Narrow(&touch->near, a + tolerance, b + tolerance);
}

// Seen along the segment, it passes two sides on different hands, each by more than the tolerance. This quick
// test matters among long thin triangles, whose boxes overlap.
static bool PassesBy(const Segment *segment, const double *const corners[3]) {
  const double tolerance = segment->clipper->tolerance;
  double chord[3], arm[3], side[3], normal[3];
  bool hands[2] = {false, false};
  DrxSubtract(segment->to, segment->from, chord);
  for (int k = 0; k < 3; k++) {
    DrxSubtract(corners[k], segment->from, arm);
    DrxSubtract(corners[(k + 1) % 3], corners[k], side);
    DrxCross(side, chord, normal);
    const double hand = DrxDot(arm, normal);
    hands[hand > 0] |= hand * hand > tolerance * tolerance * DrxDot(side, side) * DrxDot(chord, chord);
  }
  return hands[0] && hands[1];
}

// Near is within a thin prism about the triangle, whose sharp corners are cut off by the triangle's box.
static bool FindTouch(const Segment *segment, const double *const corners[3], DrxSurfaceHit *touch) {
  const double tolerance = segment->clipper->tolerance, *from = segment->from, *to = segment->to;
  double box[2][3] = DRX_EMPTY_BOX, sides[3][3], normal[3], inward[3];
  *touch = (DrxSurfaceHit){{0, 1}, {0, 1}};
  for (int k = 0; k < 3; k++) DrxBoxExtend(box, corners[k]);
  for (int i = 0; i < 3; i++)
    if (!Narrow(&touch->near, from[i] - box[0][i] + tolerance, to[i] - box[0][i] + tolerance) ||
        !Narrow(&touch->near, box[1][i] - from[i] + tolerance, box[1][i] - to[i] + tolerance))
      return false;
  for (int k = 0; k < 3; k++) DrxSubtract(corners[(k + 1) % 3], corners[k], sides[k]);
  DrxCross(sides[0], sides[1], normal);
  if (DrxNormalize(normal) == 0 || !NarrowToSide(segment, corners[0], normal, touch) ||
      !NarrowToSide(segment, corners[0], (double[]){-normal[0], -normal[1], -normal[2]}, touch))
    return false;
  for (int k = 0; k < 3; k++) {
    DrxCross(normal, sides[k], inward);
    DrxNormalize(inward);
    if (!NarrowToSide(segment, corners[k], inward, touch)) return false;
  }
  touch->on = (DrxSpan){fmax(touch->on.from, touch->near.from), fmin(touch->on.to, touch->near.to)};
  if (touch->on.from > touch->on.to) touch->on = (DrxSpan){INFINITY, -INFINITY};
  return true;
}

static DrxStatus AddTouch(DrxClipper *clipper, DrxSurfaceHit touch) {
  if (clipper->touch_count == clipper->touch_room)
    DRX_APPEND(clipper->arena, clipper->touches, clipper->touch_room, touch, clipper->error);
  clipper->touches[clipper->touch_count++] = touch;
  return DRX_OK;
}

static bool Visit(int index, void *context) {
  Segment *segment = context;
  const double *corners[3];
  DrxSurfaceHit touch;
  DrxTriangleCorners(&segment->clipper->surface->mesh.triangles, index, corners);
  if (!PassesBy(segment, corners) && FindTouch(segment, corners, &touch))
    segment->status = AddTouch(segment->clipper, touch);
  return segment->status == DRX_OK;
}

static int CompareTouches(const void *a, const void *b) {
  const double x = ((const DrxSurfaceHit *)a)->near.from, y = ((const DrxSurfaceHit *)b)->near.from;
  return (x > y) - (x < y);
}

// Unites the touches that overlap, from *next on.
static DrxSurfaceHit UniteTouches(const DrxClipper *clipper, int *next) {
  DrxSurfaceHit all = clipper->touches[(*next)++];
  for (; *next < clipper->touch_count && clipper->touches[*next].near.from <= all.near.to; ++*next) {
    const DrxSurfaceHit *touch = &clipper->touches[*next];
    all.near.to = fmax(all.near.to, touch->near.to);
    all.on = (DrxSpan){fmin(all.on.from, touch->on.from), fmax(all.on.to, touch->on.to)};
  }
  if (all.on.from > all.on.to) all.on.from = all.on.to = (all.near.from + all.near.to) / 2;
  return all;
}

// A gap without length is at an end that lies on the surface.
static bool IsKept(const Segment *segment, DrxSpan gap, DrxSide sides[2]) {
  const DrxClipper *clipper = segment->clipper;
  if (gap.from >= gap.to) return true;
  DrxSide side = gap.from == 0 ? sides[0] : DRX_SIDE_UNKNOWN;
  if (side == DRX_SIDE_UNKNOWN && gap.to == 1) side = sides[1];
  if (side == DRX_SIDE_UNKNOWN) {
    double middle[3];
    DrxBetween(segment->from, segment->to, (gap.from + gap.to) / 2, middle);
    side = DrxSurfaceHolds(clipper->surface, middle) == clipper->inside ? DRX_SIDE_KEPT : DRX_SIDE_REMOVED;
  }
  if (gap.from == 0) sides[0] = side;
  if (gap.to == 1) sides[1] = side;
  return side == DRX_SIDE_KEPT;
}

DrxStatus DrxClipByMesh(DrxClipper *clipper, const double from[3], const double to[3], DrxSide sides[2]) {
  Segment segment = {clipper, from, to, DRX_OK};
  clipper->touch_count = 0;
  DrxPointTreeSearch(&clipper->surface->mesh.tree, from, to, clipper->tolerance, Visit, &segment);
  DRX_TRY(segment.status);
  if (clipper->touch_count > 1)
    qsort(clipper->touches, clipper->touch_count, sizeof *clipper->touches, CompareTouches);
  DrxSurfaceHit last = {0};
  for (int next = 0; next < clipper->touch_count;) {
    const DrxSurfaceHit touch = UniteTouches(clipper, &next);
    if (IsKept(&segment, (DrxSpan){last.near.to, touch.near.from}, sides))
      DRX_TRY(DrxClipKeep(clipper, last.on.to, touch.on.from));
    DRX_TRY(DrxClipKeep(clipper, touch.on.from, touch.on.to));
    last = touch;
  }
  return IsKept(&segment, (DrxSpan){last.near.to, 1}, sides) ? DrxClipKeep(clipper, last.on.to, 1) : DRX_OK;
}
