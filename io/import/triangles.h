// Surfaces of triangles from STL and OBJ files.
#pragma once

#include "io/import/importer.h"

// The extension tells the format, or else the content. The triangles live in the files' arena.
DrxStatus DrxReadTriangles(const DrxFiles *files, const char *path, DrxTriangles *triangles);

// For stl.c and obj.c, which fill the import's `faces`.
DrxStatus DrxImportVertex(DrxImport *import, DrxOrigin at, const double position[3]);
// Overwrites the corners.
DrxStatus DrxImportFace(DrxImport *import, DrxOrigin at, int count, int corners[]);
bool DrxIsBinaryStl(const char *bytes, size_t size);
DrxStatus DrxReadBinaryStl(DrxImport *import, const char *bytes, size_t size);
DrxStatus DrxReadTextStl(DrxImport *import, char *text);
DrxStatus DrxReadObjFaces(DrxImport *import, char *text);
