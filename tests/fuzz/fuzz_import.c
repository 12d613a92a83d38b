// The first byte of the input chooses the importer, and the rest is its file:
// i Abaqus, m Gmsh, o OBJ, z 3MF, x the XML of a 3MF, a an amplitude, t two tables with a form feed between
// them, g a grade, s an STL to trim by, f an OBJ to trim by.
#include <zlib.h>

#include "tests/fuzz/read_bytes.h"

#define MODEL(import)                                                                                        \
  "materials: {m: {law: svk, E: 1, nu: 0}}\n"                                                                \
  "sections: {s: {shape: circle, radius: 0.01}}\n"                                                           \
  "defaults: {material: m, section: s}\n"                                                                    \
  "loads: [{at: p, force: [0, 0, 1]}, {beam: p, line: [0, 0, 1]}]\n" import

static uint8_t *Put(uint8_t *at, int width, size_t value) {
  for (int i = 0; i < width; i++) *at++ = (uint8_t)(value >> 8 * i);
  return at;
}

// Wraps the XML in an archive without compression, so that mutations do not stop at the checksum.
static void ReadAsPackage(Bytes xml) {
  static const char name[] = "3D/3dmodel.model";
  const size_t length = strlen(name), crc = crc32(0, xml.data, xml.size);
  uint8_t *archive = calloc(xml.size + 200, 1), *at = archive, *directory = NULL;
  Require(archive);
  for (int central = 0; central < 2; central++) {
    directory = at;
    at = Put(at, 4, central ? 0x02014B50 : 0x04034B50) + 10 + 2 * central;
    at = Put(Put(Put(Put(at, 4, crc), 4, xml.size), 4, xml.size), 2, length) + 2 + 14 * central;
    at = mempcpy(at, name, length);
    if (!central) at = mempcpy(at, xml.data, xml.size);
  }
  const size_t directory_size = at - directory;
  at = Put(Put(Put(Put(Put(at, 4, 0x06054B50) + 4, 2, 1), 2, 1), 4, directory_size), 4, directory - archive) +
       2;
  const Bytes file = {archive, at - archive};
  ReadWith(MODEL("joints: solid\nimports: {p: {file: f.3mf}}"), file, file, NULL);
  free(archive);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const models[256] = {
      ['i'] = MODEL("imports: {p: {file: f.inp}}"),
      ['m'] = MODEL("imports: {p: {file: f.msh}}"),
      ['o'] = MODEL("imports: {p: {file: f.obj, loose: drop}}"),
      ['z'] = MODEL("imports: {p: {file: f.3mf}}"),
      ['t'] = MODEL("imports: {p: {nodes: first, beams: second}}"),
      ['g'] = MODEL("lattices: {p: {cell: bcc, counts: 2, grade: f}}"),
      ['s'] = MODEL("lattices: {p: {cell: octet, counts: 2, trim: {mesh: f.stl}}}"),
      ['f'] = MODEL("lattices: {p: {cell: cubic, counts: 2, trim: {mesh: f.obj, inside: false}}}"),
      ['a'] =
          MODEL("lattices: {p: {cell: bcc, counts: 1}}\nsupports: [{at: p, move: {ux: 1}, amplitude: f}]"),
  };
  if (size == 0) return 0;
  Bytes first = {data + 1, size - 1};
  const Bytes second = data[0] == 't' ? SplitOff(&first) : first;
  if (data[0] == 'x') ReadAsPackage(first);
  if (models[data[0]]) ReadWith(models[data[0]], first, second, NULL);
  return 0;
}
