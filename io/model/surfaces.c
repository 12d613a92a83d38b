// A plane, a cylinder, a sphere or a mesh.
#include "geometry/vec3.h"
#include "io/import/triangles.h"
#include "io/model/reader.h"

static DrxStatus LoadMesh(const DrxFiles *files, const char *path, double scale, DrxArena *arena,
                          DrxTriangleMesh *mesh) {
  DrxTriangles triangles;
  DRX_TRY(DrxReadTriangles(files, path, &triangles));
  for (int v = 0; v < triangles.vertex_count; v++) {
    for (int i = 0; i < 3; i++) triangles.vertices[v][i] *= scale;
    if (DrxNorm(triangles.vertices[v]) > DRX_MAX_MAGNITUDE)
      return DrxFail(files->error, DRX_BAD_INPUT, "the scaled mesh reaches past %g; check `scale`",
                     DRX_MAX_MAGNITUDE);
  }
  return DrxTriangleMeshCreate(arena, &triangles, mesh, files->error);
}

// The file's bytes are freed at once.
static DrxStatus ReadMesh(const DrxReader *reader, const DrxValue *entry, DrxArena *arena,
                          DrxTriangleMesh *mesh) {
  const DrxValue *file = DrxEntry(entry, "mesh");
  DrxFiles files = reader->files;
  const char *path;
  double scale = 1;
  DRX_TRY(DrxGetPath(reader, file, &path));
  DRX_TRY(DrxGetPositive(&reader->document, DrxEntry(entry, "scale"), &scale));
  files.arena = DrxArenaCreate();
  DRX_NEED(files.arena, files.error);
  const DrxStatus status = LoadMesh(&files, path, scale, arena, mesh);
  DrxArenaDestroy(&files.arena);
  return DrxLocate(&reader->document, file, status);
}

DrxStatus DrxReadSurface(const DrxReader *reader, const DrxValue *entry, DrxArena *arena,
                         DrxSurface *surface) {
  static const struct {
    const char *name, *keys, *point, *direction;
  } kinds[] = {
      [DRX_SURFACE_PLANE] = {"plane", "point, normal", "point", "normal"},
      [DRX_SURFACE_CYLINDER] = {"cylinder", "point, axis, radius", "point", "axis"},
      [DRX_SURFACE_SPHERE] = {"sphere", "center, radius", "center", ""},
      [DRX_SURFACE_MESH] = {"mesh", "", "", ""},
  };
  const DrxDocument *document = &reader->document;
  int count = 0;
  *surface = (DrxSurface){0};
  for (DrxSurfaceKind kind = DRX_SURFACE_PLANE; kind <= DRX_SURFACE_MESH; kind++) {
    if (!DrxEntry(entry, kinds[kind].name)) continue;
    surface->kind = kind;
    count++;
  }
  if (count != 1)
    return DrxFailAt(document, entry, "give one of plane, cylinder, sphere and mesh%s",
                     count > 1 ? "; several need an entry each" : "");
  if (surface->kind == DRX_SURFACE_MESH) return ReadMesh(reader, entry, arena, &surface->mesh);
  if (DrxEntry(entry, "scale"))
    return DrxFailAt(document, DrxEntry(entry, "scale"), "only a mesh has a scale; remove this");
  const DrxValue *shape = DrxEntry(entry, kinds[surface->kind].name);
  DRX_TRY(DrxCheckMap(document, shape, kinds[surface->kind].keys, kinds[surface->kind].keys));
  DRX_TRY(DrxGetNumbers(document, DrxEntry(shape, kinds[surface->kind].point), 3, surface->point));
  DRX_TRY(DrxGetDirection(document, DrxEntry(shape, kinds[surface->kind].direction), surface->direction));
  DrxNormalize(surface->direction);
  return DrxGetPositive(document, DrxEntry(shape, "radius"), &surface->radius);
}
