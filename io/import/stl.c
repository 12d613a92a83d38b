// STL, as text or binary. The facets' normals are passed over: the order of the vertices says the same.
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "io/import/triangles.h"

// A binary file has a title and a count. A facet has a normal, three vertices and two spare bytes.
enum { TITLE_BYTES = 80, HEAD_BYTES = 84, VECTOR_BYTES = 12, FACET_BYTES = 50 };

static uint32_t LittleEndian(const char *bytes) {
  uint32_t word = 0;
  for (int i = 3; i >= 0; i--) word = word << 8 | (unsigned char)bytes[i];
  return word;
}

// Its title may start with "solid", as a text does. So the size must tell; some writers leave the count zero.
bool DrxIsBinaryStl(const char *bytes, size_t size) {
  if (size < HEAD_BYTES) return false;
  const size_t count = LittleEndian(bytes + TITLE_BYTES), room = size - HEAD_BYTES;
  return count > 0 ? count == room / FACET_BYTES : room % FACET_BYTES == 0;
}

DrxStatus DrxReadBinaryStl(DrxImport *import, const char *bytes, size_t size) {
  const DrxOrigin at = {import->path, 0};
  if (size < HEAD_BYTES) return DrxImportFail(import, at, "it is too short for a binary STL, and is no text");
  const size_t count = LittleEndian(bytes + TITLE_BYTES), room = (size - HEAD_BYTES) / FACET_BYTES;
  if (count > room)
    return DrxImportFail(import, at,
                         "as a binary STL it announces %zu triangles, but has room for %zu; it is cut short, "
                         "or of another format",
                         count, room);
  for (size_t facet = 0; facet < (count > 0 ? count : room); facet++) {
    const char *next = bytes + HEAD_BYTES + facet * FACET_BYTES + VECTOR_BYTES;
    int corners[3];
    for (int k = 0; k < 3; k++) {
      double position[3];
      for (int i = 0; i < 3; i++, next += sizeof(float)) {
        const uint32_t bits = LittleEndian(next);
        float coordinate;
        memcpy(&coordinate, &bits, sizeof coordinate);
        position[i] = coordinate;
      }
      corners[k] = import->faces->vertex_count;
      DRX_TRY(DrxImportVertex(import, at, position));
    }
    DRX_TRY(DrxImportFace(import, at, 3, corners));
  }
  return DRX_OK;
}

typedef struct {
  DrxImport *import;
  DrxOrigin at;
  int count, corners[DRX_MAX_FACE_CORNERS]; // of the facet so far
} Facet;

// A title runs to the end of its line.
static DrxStatus ReadLine(Facet *facet, char *line) {
  DrxImport *import = facet->import;
  char *rest;
  for (const char *word = strtok_r(line, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest)) {
    if (strcasecmp(word, "vertex") == 0) {
      double position[3];
      if (facet->count == DRX_MAX_FACE_CORNERS)
        return DrxImportFail(import, facet->at, "`endloop` is missing after the vertices of a facet");
      DRX_TRY(DrxReadPosition(import, facet->at, "vertex", &rest, position));
      facet->corners[facet->count++] = import->faces->vertex_count;
      DRX_TRY(DrxImportVertex(import, facet->at, position));
    } else if (facet->count > 0 && *word != '#') {
      if (strncasecmp(word, "end", strlen("end")) != 0)
        return DrxImportFail(import, facet->at, "expected `vertex` or `endloop`, but found '%.40s'", word);
      DRX_TRY(DrxImportFace(import, facet->at, facet->count, facet->corners));
      facet->count = 0;
    } else if (*word == '#' || strcasecmp(word, "solid") == 0 || strcasecmp(word, "endsolid") == 0) {
      break;
    }
  }
  return DRX_OK;
}

DrxStatus DrxReadTextStl(DrxImport *import, char *text) {
  Facet facet = {.import = import, .at = {import->path, 0}};
  while (text) {
    facet.at.line++;
    DRX_TRY(ReadLine(&facet, strsep(&text, "\n")));
  }
  return facet.count == 0 ? DRX_OK : DrxImportFail(import, facet.at, "the file ends within a facet");
}
