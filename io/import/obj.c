// Wavefront OBJ: vertices `v`, polylines `l` and curves of degree one, and groups `g` and objects `o` as
// sets. For a surface, the faces `f` in their place.
#include <ctype.h>
#include <string.h>

#include "geometry/vec3.h"
#include "io/import/obj_curve.h"
#include "io/import/triangles.h"
#include "io/text/table.h"

enum { MOST_GROUPS = 16 };
static const char FREE_FORM[] = "free-form curves and surfaces";

// A strut whose curve starts or ends between its vertices. The new nodes come last, so that the vertices keep
// their numbers.
typedef struct {
  DrxOrigin at;
  int strut;
  double span[2];
  bool rational;
} Cut;

typedef struct {
  DrxImport *import;
  DrxOrigin at;
  char *rest; // of the statement
  int first_node;
  bool linear, other_basis, rational; // of the curves from here on
  DrxObjCurve curve;                  // has nodes until its body ends
  int cut_count, weight_count;
  Cut *cuts;
  double *weights;                      // of the vertices
  int sets[2 + MOST_GROUPS], set_count; // the current object, or DRX_NONE, and then the groups
  DrxNames lone_groups, listed_groups;  // to the line on which a name stands alone, or among others
  long highest_vertex;                  // which a line may name before it is defined
  DrxOrigin highest_at;
} Parser;

static char *NextWord(Parser *parser) {
  return strtok_r(NULL, " \t", &parser->rest);
}

static DrxStatus ReadVertex(Parser *parser) {
  double position[3];
  DRX_TRY(DrxReadPosition(parser->import, parser->at, "v", &parser->rest, position));
  if (parser->import->faces) return DrxImportVertex(parser->import, parser->at, position);
  // One more number is a weight; three more are a colour.
  const char *fourth = NextWord(parser);
  double weight = 1;
  if (!fourth || NextWord(parser) || !DrxCellNumber(fourth, &weight)) weight = 1;
  DRX_APPEND(parser->import->graph->arena, parser->weights, parser->weight_count, weight,
             parser->import->error);
  return DrxImportNode(parser->import, parser->at, NULL, position);
}

// "7", "7/3" with a texture vertex, or "-1" for the latest.
static DrxStatus ReadReference(Parser *parser, char *word, int *node) {
  const long count = parser->import->faces ? parser->import->faces->vertex_count : parser->weight_count;
  long index;
  *strchrnul(word, '/') = '\0';
  if (!DrxParseInteger(word, &index) || index == 0 || index < -count || index > DRX_MAX_NODES)
    return DrxImportFail(parser->import, parser->at, "'%.40s' names no vertex; they count from 1", word);
  if (index > parser->highest_vertex) {
    parser->highest_vertex = index;
    parser->highest_at = parser->at;
  }
  *node = parser->first_node + (int)(index > 0 ? index - 1 : count + index);
  return DRX_OK;
}

static DrxStatus AddSegment(Parser *parser, DrxOrigin at, int from, int to) {
  DrxImport *import = parser->import;
  DRX_TRY(DrxImportStrut(import, at, NULL, from, to));
  for (int k = 0; k < parser->set_count; k++)
    if (parser->sets[k] != DRX_NONE)
      DRX_TRY(DrxImportMember(import, at, parser->sets[k], DRX_MEMBER_STRUT, import->graph->strut_count - 1));
  return DRX_OK;
}

static DrxStatus ReadPolyline(Parser *parser) {
  int count = 0, previous = 0, node = 0;
  for (char *word; (word = NextWord(parser)); previous = node) {
    DRX_TRY(ReadReference(parser, word, &node));
    if (count++ > 0) DRX_TRY(AddSegment(parser, parser->at, previous, node));
  }
  return count >= 2
             ? DRX_OK
             : DrxImportFail(parser->import, parser->at, "a line needs at least two vertices, as in `l 1 2`");
}

static DrxStatus ReadFace(Parser *parser) {
  int count = 0, corners[DRX_MAX_FACE_CORNERS];
  for (char *word; (word = NextWord(parser));) {
    if (count == DRX_MAX_FACE_CORNERS)
      return DrxImportFail(parser->import, parser->at,
                           "a face has more vertices than the limit of %d; export triangles",
                           DRX_MAX_FACE_CORNERS);
    DRX_TRY(ReadReference(parser, word, &corners[count++]));
  }
  if (parser->highest_vertex <= parser->import->faces->vertex_count)
    return DrxImportFace(parser->import, parser->at, count, corners);
  return DrxImportFail(parser->import, parser->at, "there is no vertex %ld before this face",
                       parser->highest_vertex);
}

static DrxStatus ReadDegree(Parser *parser) {
  const char *word = NextWord(parser);
  long degree;
  parser->linear = word && DrxParseInteger(word, &degree) && degree == 1;
  return DRX_OK;
}

// In the other bases, the vertices of a curve are not points on it.
static DrxStatus ReadCurveType(Parser *parser) {
  const char *type = NextWord(parser);
  parser->rational = type && DrxSameWord(type, "rat");
  if (parser->rational) type = NextWord(parser);
  parser->other_basis = type && DrxWordIndex("bspline, bezier", type) < 0;
  return DRX_OK;
}

// CAD programs write lines so: the range of the parameter, and then the vertices.
static DrxStatus ReadCurve(Parser *parser) {
  DrxImport *import = parser->import;
  DrxObjCurve *curve = &parser->curve;
  if (!parser->linear || parser->other_basis) return DrxImportIgnore(import, FREE_FORM);
  *curve = (DrxObjCurve){.at = parser->at};
  bool valid = true;
  for (int i = 0; i < 2; i++) {
    const char *word = NextWord(parser);
    valid = valid && word && DrxCellNumber(word, &curve->range[i]);
  }
  for (char *word; valid && (word = NextWord(parser));) {
    int node = 0;
    if (curve->node_count > DRX_MAX_BEAMS)
      return DrxImportFail(import, parser->at, "there are more beams than the limit of %d", DRX_MAX_BEAMS);
    DRX_TRY(ReadReference(parser, word, &node));
    DRX_APPEND(import->graph->arena, curve->nodes, curve->node_count, node, import->error);
  }
  if (curve->node_count >= 2) return DRX_OK;
  return DrxImportFail(import, parser->at,
                       "a curve needs a range and at least two vertices, as in `curv 0 1 1 2`");
}

static DrxStatus ReadParameters(Parser *parser) {
  DrxImport *import = parser->import;
  DrxObjCurve *curve = &parser->curve;
  const char *word = NextWord(parser);
  if (curve->node_count == 0 || !word || !DrxSameWord(word, "u")) return DRX_OK;
  while ((word = NextWord(parser))) {
    double value;
    if (!DrxCellNumber(word, &value) || curve->parameter_count > 2 * curve->node_count + 2)
      return DrxImportFail(import, parser->at,
                           "`parm u` needs a number for each vertex, and two more for a B-spline");
    DRX_APPEND(import->graph->arena, curve->parameters, curve->parameter_count, value, import->error);
  }
  return DRX_OK;
}

static DrxStatus EndCurve(Parser *parser) {
  DrxImport *import = parser->import;
  DrxObjCurve *curve = &parser->curve;
  if (curve->node_count == 0) return DRX_OK;
  DRX_TRY(DrxObjCurveCheck(import, curve));
  for (int s = 0; s < curve->node_count - 1; s++) {
    Cut cut = {.at = curve->at, .strut = import->graph->strut_count, .rational = parser->rational};
    if (!DrxObjCurveSpan(curve, s, cut.span)) continue;
    DRX_TRY(AddSegment(parser, curve->at, curve->nodes[s], curve->nodes[s + 1]));
    if (cut.span[0] > 0 || cut.span[1] < 1)
      DRX_APPEND(import->graph->arena, parser->cuts, parser->cut_count, cut, import->error);
  }
  curve->node_count = 0;
  return DRX_OK;
}

static DrxStatus ApplyCut(const Parser *parser, const Cut *cut) {
  DrxGraph *graph = parser->import->graph;
  int *ends = graph->struts[cut->strut].node;
  const int vertices[2] = {ends[0], ends[1]};
  for (int end = 0; end < 2; end++) {
    if (cut->span[end] == end) continue;
    double shares[2] = {1 - cut->span[end], cut->span[end]}, position[3] = {0};
    for (int k = 0; k < 2 && cut->rational; k++)
      shares[k] *= parser->weights[vertices[k] - parser->first_node];
    for (int k = 0; k < 2; k++)
      DrxAddScaled(shares[k] / (shares[0] + shares[1]), graph->nodes[vertices[k]].position, position);
    ends[end] = graph->node_count;
    DRX_TRY(DrxImportNode(parser->import, cut->at, NULL, position));
  }
  return DRX_OK;
}

// What is left of the statement, without the blanks around it.
static char *TrimRest(Parser *parser) {
  if (!parser->rest) return NULL;
  char *start = parser->rest + strspn(parser->rest, " \t"), *end = start + strlen(start);
  while (end > start && (end[-1] == ' ' || end[-1] == '\t')) *--end = '\0';
  return *start ? start : NULL;
}

// An object has one name, which may hold blanks.
static DrxStatus ReadObject(Parser *parser) {
  const char *name = TrimRest(parser);
  parser->sets[0] = DRX_NONE;
  return name ? DrxImportSet(parser->import, name, &parser->sets[0]) : DRX_OK;
}

// After `g Leg`, the writer of `g Leg brace` may have meant another group, and not that one and a second.
static DrxStatus NoteGroup(Parser *parser, const char *name, bool listed) {
  DrxImport *import = parser->import;
  DrxNames *own = listed ? &parser->listed_groups : &parser->lone_groups;
  if (DrxNamesFind(own, name) >= 0) return DRX_OK;
  DRX_TRY(DrxNamesSet(own, import->graph->arena, name, parser->at.line, import->error));
  const int line = DrxNamesFind(&parser->listed_groups, name);
  if (line < 0 || DrxNamesFind(&parser->lone_groups, name) < 0) return DRX_OK;
  return DrxNote(
      import->notes, "listed group", name,
      "%s:%d: blanks separate groups, so '%s' holds the lines that follow too; if this is one name, "
      "write it with underscores",
      import->path, line, name);
}

// The format lists groups, but many programs write one name with blanks. So the whole list is a set too.
static DrxStatus ReadGroups(Parser *parser) {
  const char *list = TrimRest(parser);
  const bool several = list && strpbrk(list, " \t");
  parser->set_count = 1;
  if (several && strlen(list) <= DRX_MAX_NAME_BYTES)
    DRX_TRY(DrxImportSet(parser->import, list, &parser->sets[parser->set_count++]));
  int count = 0;
  for (const char *name; (name = NextWord(parser)); count++) {
    if (count == MOST_GROUPS) return DrxImportIgnore(parser->import, "groups past the 16th of one line");
    DRX_TRY(DrxImportSet(parser->import, name, &parser->sets[parser->set_count++]));
    DRX_TRY(NoteGroup(parser, name, several));
  }
  return DRX_OK;
}

// Names such as `Leg#a` and `Leg #2` keep their mark.
static void CutComment(char *statement) {
  const char *start = statement + strspn(statement, " \t");
  const bool names = *start && strchr("ogOG", *start) && (start[1] == ' ' || start[1] == '\t');
  char *mark = strchrnul(statement, '#');
  while (names && *mark &&
         (isdigit((unsigned char)mark[1]) ||
          (!isblank((unsigned char)mark[-1]) && mark[1] && !isblank((unsigned char)mark[1]))))
    mark = strchrnul(mark + 1, '#');
  *mark = '\0';
}

static DrxStatus ReadStatement(Parser *parser, char *statement) {
  static DrxStatus (*const readers[])(Parser *) = {ReadVertex, ReadPolyline,  ReadObject, ReadGroups,
                                                   ReadDegree, ReadCurveType, ReadCurve,  ReadParameters};
  CutComment(statement);
  const char *keyword = strtok_r(statement, " \t", &parser->rest);
  if (!keyword) return DRX_OK;
  if (parser->import->faces && !DrxSameWord(keyword, "call"))
    return DrxSameWord(keyword, "v")   ? ReadVertex(parser)
           : DrxSameWord(keyword, "f") ? ReadFace(parser)
                                       : DRX_OK;
  if (parser->curve.node_count > 0 && DrxWordIndex("parm, sp", keyword) < 0) DRX_TRY(EndCurve(parser));
  if (DrxWordIndex("vt, vn, vp, s, mtllib, usemtl, end", keyword) >= 0) return DRX_OK;
  const int index = DrxWordIndex("v, l, o, g, deg, cstype, curv, parm", keyword);
  if (index >= 0) return readers[index](parser);
  if (DrxSameWord(keyword, "f")) return DrxImportIgnore(parser->import, "faces");
  if (DrxWordIndex("curv2, surf", keyword) >= 0) return DrxImportIgnore(parser->import, FREE_FORM);
  if (DrxSameWord(keyword, "call"))
    return DrxImportFail(
        parser->import, parser->at,
        "`call` is not read, and its vertices would change the numbers of the later ones; export one file");
  if (strpbrk(keyword, "0123456789,;"))
    return DrxImportFail(parser->import, parser->at,
                         "'%.40s' starts no OBJ statement; write `v x y z` or `l 1 2`", keyword);
  return DrxImportIgnore(parser->import, keyword);
}

// Ends the statement with a zero, joining lines that end in a backslash, and returns the start of the next.
static char *EndStatement(char *text, int *line) {
  for (char *start = text;; ++*line) {
    char *end = strchrnul(start, '\n'), *last = end;
    while (last > start && (last[-1] == ' ' || last[-1] == '\t')) last--;
    if (!*end) return end;
    if (last == start || last[-1] != '\\' || memchr(start, '#', last - start)) {
      *end = '\0';
      ++*line;
      return end + 1;
    }
    last[-1] = *end = ' ';
    start = end + 1;
  }
}

static DrxStatus ReadStatements(Parser *parser, char *text) {
  for (int line = 1; *text;) {
    char *statement = text;
    parser->at = (DrxOrigin){parser->import->path, line};
    text = EndStatement(text, &line);
    DRX_TRY(ReadStatement(parser, statement));
  }
  return DRX_OK;
}

DrxStatus DrxReadObjFaces(DrxImport *import, char *text) {
  return ReadStatements(&(Parser){.import = import}, text);
}

DrxStatus DrxImportObj(DrxImport *import) {
  Parser parser = {
      .import = import, .first_node = import->graph->node_count, .sets = {DRX_NONE}, .set_count = 1};
  char *text;
  import->exact_names = true;
  DRX_TRY(DrxFilesText(import->files, import->path, DRX_MAX_DATA_BYTES, &text));
  DRX_TRY(ReadStatements(&parser, text));
  DRX_TRY(EndCurve(&parser));
  if (parser.highest_vertex > parser.weight_count)
    return DrxImportFail(import, parser.highest_at, "there is no vertex %ld; the file has %d",
                         parser.highest_vertex, parser.weight_count);
  DRX_FOR_EACH (cut, parser.cuts, parser.cut_count) DRX_TRY(ApplyCut(&parser, cut));
  return DRX_OK;
}
