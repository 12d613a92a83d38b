#include "io/import/importer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "geometry/vec3.h"

enum { LONGEST_IGNORED_LIST = 400 };
// A set takes as much room as so many members.
enum { SET_WORK = 50 };

const DrxImporter *DrxImporters(void) {
  static const DrxImporter importers[] = {
      {"3mf", DrxImport3mf}, {"inp", DrxImportAbaqus}, {"msh", DrxImportGmsh}, {"obj", DrxImportObj},
      {NULL, NULL},
  };
  return importers;
}

DrxStatus DrxImportFail(const DrxImport *import, DrxOrigin at, const char *format, ...) {
  char cause[sizeof import->error->message];
  va_list arguments;
  va_start(arguments, format);
  if (vsnprintf(cause, sizeof cause, format, arguments) < 0) cause[0] = '\0';
  va_end(arguments);
  if (at.line == 0) return DrxFail(import->error, DRX_BAD_INPUT, "%s: %s", at.file, cause);
  return DrxFail(import->error, DRX_BAD_INPUT, "%s:%d: %s", at.file, at.line, cause);
}

DrxStatus DrxImportIgnore(DrxImport *import, const char *what) {
  const char *list = import->ignored;
  if (list && (DrxWordIndex(list, what) >= 0 || strlen(list) > LONGEST_IGNORED_LIST)) return DRX_OK;
  if (strlen(what) > DRX_MAX_NAME_BYTES) what = "an entry with a very long name";
  const bool full = list && strlen(list) + strlen(", ") + strlen(what) > LONGEST_IGNORED_LIST;
  import->ignored = DrxArenaPrint(import->graph->arena, "%s%s%s%s", list ? list : "", list ? ", " : "", what,
                                  full ? " and maybe more" : "");
  DRX_NEED(import->ignored, import->error);
  return DRX_OK;
}

DrxStatus DrxImportCountWork(DrxImport *import, DrxOrigin at, long amount) {
  import->work += amount;
  if (import->work <= DRX_MAX_MEMBERS) return DRX_OK;
  return DrxImportFail(import, at, "the file's sets and copies have more members than the limit of %d",
                       DRX_MAX_MEMBERS);
}

static DrxStatus CheckLabel(const DrxImport *import, DrxOrigin at, const char *label) {
  if (!label || strlen(label) <= DRX_MAX_NAME_BYTES) return DRX_OK;
  return DrxImportFail(import, at, "a name is longer than the limit of %d bytes", DRX_MAX_NAME_BYTES);
}

DrxStatus DrxImportNode(DrxImport *import, DrxOrigin at, const char *label, const double position[3]) {
  DRX_TRY(CheckLabel(import, at, label));
  if (import->graph->node_count >= DRX_MAX_NODES)
    return DrxImportFail(import, at, "there are more nodes than the limit of %d", DRX_MAX_NODES);
  if (!(DrxNorm(position) <= DRX_MAX_MAGNITUDE))
    return DrxImportFail(import, at, "a node's coordinates are not finite numbers below %g",
                         DRX_MAX_MAGNITUDE);
  return DrxGraphAddNode(import->graph, label, position, import->error);
}

DrxStatus DrxImportStrut(DrxImport *import, DrxOrigin at, const char *label, int from, int to) {
  DRX_TRY(CheckLabel(import, at, label));
  if (import->graph->strut_count >= DRX_MAX_BEAMS)
    return DrxImportFail(import, at, "there are more beams than the limit of %d", DRX_MAX_BEAMS);
  return DrxGraphAddStrut(import->graph, label, from, to, import->error);
}

DrxStatus DrxReadPosition(const DrxImport *import, DrxOrigin at, const char *keyword, char **rest,
                          double position[3]) {
  for (int i = 0; i < 3; i++) {
    const char *word = strtok_r(NULL, " \t", rest);
    if (!word || !DrxCellNumber(word, &position[i]))
      return DrxImportFail(import, at, "a vertex needs three finite numbers, as in `%s 0 1.5 2`", keyword);
  }
  return DRX_OK;
}

DrxStatus DrxImportSection(DrxImport *import, DrxOrigin at, const char *shape, double first_size,
                           double second_size, int *section) {
  DrxGraph *graph = import->graph;
  char key[96];
  if (snprintf(key, sizeof key, "%s %a %a", shape, first_size, second_size) < 0)
    return DrxFailMemory(import->error);
  *section = DrxNamesFind(&import->section_keys, key);
  if (*section >= 0) return DRX_OK;
  const DrxSection added = {.shape = DrxShapeFind(shape), .size = {first_size, second_size}};
  if (DrxSectionCheck(&added, import->error) != DRX_OK)
    return DrxImportFail(import, at, "%s", import->error->message);
  const char *kept = DrxArenaCopy(graph->arena, key, strlen(key));
  DRX_NEED(kept, import->error);
  *section = graph->section_count;
  DRX_APPEND(graph->arena, graph->sections, graph->section_count, added, import->error);
  return DrxNamesSet(&import->section_keys, graph->arena, kept, *section, import->error);
}

DrxStatus DrxImportSet(DrxImport *import, const char *name, int *set) {
  DrxGraph *graph = import->graph;
  DRX_TRY(CheckLabel(import, (DrxOrigin){import->path, 0}, name));
  *set = (import->exact_names ? DrxNamesFind : DrxNamesFindInAnyCase)(&import->set_names, name);
  if (*set >= 0) return DRX_OK;
  DRX_TRY(DrxImportCountWork(import, (DrxOrigin){import->path, 0}, SET_WORK));
  const DrxGraphSet added = {.name = DrxArenaCopy(graph->arena, name, strlen(name))};
  DRX_NEED(added.name, import->error);
  *set = graph->set_count;
  DRX_APPEND(graph->arena, graph->sets, graph->set_count, added, import->error);
  return DrxNamesSet(&import->set_names, graph->arena, added.name, *set, import->error);
}

DrxStatus DrxImportMember(DrxImport *import, DrxOrigin at, int set, DrxMemberKind kind, int item) {
  DrxGraphSet *members = &import->graph->sets[set];
  DRX_TRY(DrxImportCountWork(import, at, 1));
  if (kind == DRX_MEMBER_NODE)
    DRX_APPEND(import->graph->arena, members->nodes, members->node_count, item, import->error);
  else
    DRX_APPEND(import->graph->arena, members->struts, members->strut_count, item, import->error);
  return DRX_OK;
}

// The struts are kept as a set, which follows them through the clean-up.
DrxStatus DrxImportProperty(DrxImport *import, DrxOrigin at, int strut, DrxPropertyKind kind,
                            const char *name) {
  DrxGraph *graph = import->graph;
  DRX_TRY(CheckLabel(import, at, name));
  int set = DrxNamesFind(&import->property_sets[kind], name);
  if (set < 0) {
    set = graph->set_count;
    const DrxNamedProperty property = {kind, DrxArenaCopy(graph->arena, name, strlen(name)), at, set};
    const DrxGraphSet added = {.name = DrxArenaPrint(graph->arena, "%s=%s",
                                                     kind == DRX_PROPERTY_SECTION ? "section" : "material",
                                                     name)};
    DRX_NEED(property.name && added.name, import->error);
    DRX_TRY(DrxImportCountWork(import, at, SET_WORK));
    DRX_APPEND(graph->arena, graph->sets, graph->set_count, added, import->error);
    DRX_APPEND(graph->arena, import->properties, import->property_count, property, import->error);
    DRX_TRY(DrxNamesSet(&import->property_sets[kind], graph->arena, property.name, set, import->error));
  }
  return DrxImportMember(import, at, set, DRX_MEMBER_STRUT, strut);
}

const DrxPlacement DrxInPlace = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}};

void DrxPlaceDirection(const DrxPlacement *placement, const double direction[3], double placed[3]) {
  const double(*rows)[3] = placement->matrix;
  DrxCopy((double[]){DrxDot(rows[0], direction), DrxDot(rows[1], direction), DrxDot(rows[2], direction)},
          placed);
}

void DrxPlacePoint(const DrxPlacement *placement, const double point[3], double placed[3]) {
  DrxPlaceDirection(placement, point, placed);
  DrxAddScaled(1, placement->shift, placed);
}
