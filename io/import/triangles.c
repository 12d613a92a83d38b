#include "io/import/triangles.h"

#include <string.h>
#include <strings.h>

#include "geometry/vec3.h"
#include "io/text/encoding.h"

DrxStatus DrxImportVertex(DrxImport *import, DrxOrigin at, const double position[3]) {
  if (import->faces->vertex_count == 3 * DRX_MAX_TRIANGLES)
    return DrxImportFail(import, at, "there are more vertices than the limit of %d triangles allows",
                         DRX_MAX_TRIANGLES);
  if (!(DrxNorm(position) <= DRX_MAX_MAGNITUDE))
    return DrxImportFail(import, at, "a vertex's coordinates are not finite numbers below %g",
                         DRX_MAX_MAGNITUDE);
  return DrxTrianglesAddVertex(import->files->arena, import->faces, position, import->error);
}

DrxStatus DrxImportFace(DrxImport *import, DrxOrigin at, int count, int corners[]) {
  if (count < 3) return DrxImportFail(import, at, "a face needs at least three vertices, not %d", count);
  if (import->faces->count + count - 2 > DRX_MAX_TRIANGLES)
    return DrxImportFail(import, at, "there are more triangles than the limit of %d; export a coarser mesh",
                         DRX_MAX_TRIANGLES);
  return count == 3
             ? DrxTrianglesAdd(import->files->arena, import->faces, corners, import->error)
             : DrxTrianglesAddPolygon(import->files->arena, import->faces, count, corners, import->error);
}

static DrxStatus ReadFaces(DrxImport *import, const char *bytes, size_t size) {
  const char *dot = strrchr(import->path, '.');
  const bool stl = dot && DrxSameWord(dot, ".stl"), obj = dot && DrxSameWord(dot, ".obj");
  char *text;
  if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0)
    return DrxImportFail(import, (DrxOrigin){import->path, 0},
                         "this is an archive, such as 3MF; export the mesh as STL or OBJ");
  if (!obj && DrxIsBinaryStl(bytes, size)) return DrxReadBinaryStl(import, bytes, size);
  const DrxStatus status =
      DrxDecodeText(import->files->arena, import->path, bytes, size, &text, import->error);
  if (status == DRX_BAD_INPUT && stl) return DrxReadBinaryStl(import, bytes, size);
  DRX_TRY(status);
  const bool solid = strncasecmp(text + strspn(text, " \t\n"), "solid", strlen("solid")) == 0;
  return stl || (solid && !obj) ? DrxReadTextStl(import, text) : DrxReadObjFaces(import, text);
}

DrxStatus DrxReadTriangles(const DrxFiles *files, const char *path, DrxTriangles *triangles) {
  DrxImport import = {.files = files, .path = path, .error = files->error, .faces = triangles};
  char *bytes;
  size_t size;
  *triangles = (DrxTriangles){0};
  DRX_TRY(DrxFilesBytes(files, path, DRX_MAX_DATA_BYTES, &bytes, &size));
  DRX_TRY(ReadFaces(&import, bytes, size));
  if (triangles->count > 0) return DRX_OK;
  return DrxImportFail(&import, (DrxOrigin){path, 0}, "it holds no faces; export the surface as STL or OBJ");
}
