// The `grade` of a lattice or an import.
#include "geometry/grade.h"
#include "geometry/vec3.h"
#include "io/model/reader.h"
#include "io/text/table.h"

#define CLASH "the point [%g, %g, %g] has the factor %g here, but %g %s %d; keep one"

enum { FACTOR = 3, COLUMNS };

typedef struct {
  int count;
  double (*rows)[COLUMNS];
} Points;

static void FindExtent(const DrxGraph *graph, const DrxPart *part, const double direction[3],
                       double extent[2]) {
  extent[0] = INFINITY;
  extent[1] = -INFINITY;
  for (int s = part->start.strut; s < graph->strut_count; s++)
    for (int end = 0; end < 2 && DrxStrutIsKept(graph, s); end++) {
      const double level = DrxDot(direction, graph->nodes[graph->struts[s].node[end]].position);
      extent[0] = fmin(extent[0], level);
      extent[1] = fmax(extent[1], level);
    }
}

static DrxStatus ReadLinear(const DrxReader *reader, const DrxPart *part, const DrxValue *value,
                            DrxGrade *grade) {
  const DrxDocument *document = &reader->document;
  const DrxValue *along = DrxEntry(value, "along");
  double direction[3] = {0}, extent[2], factors[2];
  int axis = 0;
  DRX_TRY(DrxCheckMap(document, value, "along, from, to", "along, from, to"));
  DRX_TRY(along->kind == DRX_VALUE_SCALAR ? DrxGetChoice(document, along, "x, y, z", &axis)
                                          : DrxGetDirection(document, along, direction));
  if (DrxNormalize(direction) == 0) direction[axis] = 1;
  for (int end = 0; end < 2; end++)
    DRX_TRY(DrxGetPositive(document, DrxEntry(value, end ? "to" : "from"), &factors[end]));
  FindExtent(&reader->graph, part, direction, extent);
  if (extent[1] - extent[0] <= part->tolerance)
    return DrxFailAt(document, along,
                     "the struts have no extent in this direction; choose one in their plane");
  return DrxGradeCreateLinear(document->arena, direction, extent, factors, grade, document->error);
}

// The items of points hold the factors too, unless these have a list of their own.
static DrxStatus ReadInline(const DrxDocument *document, const DrxValue *list, const DrxValue *factors,
                            DrxGrade *grade) {
  Points points = {DrxItemCount(list), NULL};
  int clash[2];
  if (list->kind != DRX_VALUE_LIST || list->count == 0 || list->items[0]->kind != DRX_VALUE_LIST)
    return DrxFailAt(document, list,
                     "expected points with their factors, such as [[0, 0, 0, 1], [0, 0, 9, 2]]");
  if (factors && DrxItemCount(factors) != points.count)
    return DrxFailAt(document, factors, "expected a factor for each of the %d points, but found %d",
                     points.count, DrxItemCount(factors));
  DRX_NEW(document->arena, points.rows, points.count, document->error);
  for (int r = 0; r < points.count; r++) {
    const DrxValue *row = list->items[r];
    DRX_TRY(DrxGetNumbers(document, row, factors ? FACTOR : COLUMNS, points.rows[r]));
    DRX_TRY(DrxGetPositive(document, factors ? DrxItem(factors, r) : row->items[FACTOR],
                           &points.rows[r][FACTOR]));
  }
  const DrxStatus status = DrxGradeCreate(
      document->arena, points.count, (const double(*)[COLUMNS])points.rows, grade, clash, document->error);
  if (status != DRX_BAD_INPUT) return status;
  const double *row = points.rows[clash[1]];
  return DrxFailAt(document, list->items[clash[1]], CLASH, row[0], row[1], row[2], row[FACTOR],
                   points.rows[clash[0]][FACTOR], "in item", clash[0]);
}

// Without a header the columns go by their place, in so far as no heading says otherwise.
static DrxStatus FindColumns(DrxTable *table) {
  if (table->header) return DRX_OK;
  const int first = table->indexed;
  bool in_place = table->width == first + COLUMNS;
  for (int k = 0; k < COLUMNS; k++) {
    in_place &= table->column[k] < 0 || table->column[k] == first + k;
    table->column[k] = first + k;
  }
  if (in_place) return DRX_OK;
  return DrxTableFail(table, table->headings ? table->headings : table->rows,
                      "expected the four columns x, y, z and factor, in this order or under these headings%s",
                      table->separator == ',' && table->width > COLUMNS
                          ? "; with decimal commas, separate the columns by semicolons"
                          : "");
}

// The model states no unit to convert to.
static DrxStatus CheckUnits(const DrxTable *table) {
  const DrxColumnUnit *first = NULL, *factor = &table->units[table->column[FACTOR]];
  for (int k = 0; k < FACTOR; k++) {
    const DrxColumnUnit *own = &table->units[table->column[k]];
    if (!DrxUnitIsKnown(own->unit)) continue;
    if (!first) first = own;
    if (own->unit.kind != DRX_UNIT_LENGTH || !DrxSameUnit(own->unit, first->unit))
      return DrxTableFail(table, own->row, "give x, y and z in one unit of length, that of the model");
  }
  if (factor->unit.kind != DRX_UNIT_LENGTH || factor->row != table->headings) return DRX_OK;
  return DrxTableFail(table, factor->row, "the factor multiplies the section's size, and cannot be a length");
}

static DrxStatus ReadTable(const DrxReader *reader, const char *path, DrxGrade *grade) {
  static const DrxColumnKind kinds[COLUMNS] = {
      {DRX_COORDINATE_NAMES("x", "0"), true, false},
      {DRX_COORDINATE_NAMES("y", "1"), true, false},
      {DRX_COORDINATE_NAMES("z", "2"), true, false},
      {"factor, factors, grade, scale, scalefactor, value, f", true, false}};
  DrxTable table;
  Points points;
  int clash[2];
  DRX_TRY(
      DrxTableRead(&reader->files, path, &(DrxTableLayout){.kind_count = COLUMNS, .kinds = kinds}, &table));
  DRX_TRY(FindColumns(&table));
  DRX_TRY(DrxTableFindUnits(reader->files.arena, kinds, COLUMNS, &table));
  DRX_TRY(CheckUnits(&table));
  DRX_NEW(reader->files.arena, points.rows, table.row_count, table.error);
  for (int r = 0; r < table.row_count; r++) {
    for (int k = 0; k < COLUMNS; k++)
      DRX_TRY(DrxTableNumber(&table, &table.rows[r], table.column[k], &points.rows[r][k]));
    if (points.rows[r][FACTOR] <= 0)
      return DrxTableFail(&table, &table.rows[r], "the factor must be positive, not %g",
                          points.rows[r][FACTOR]);
  }
  DRX_TRY(DrxTableCheckMarks(&table, COLUMNS, table.column));
  const DrxStatus status = DrxGradeCreate(reader->files.arena, table.row_count,
                                          (const double(*)[COLUMNS])points.rows, grade, clash, table.error);
  if (status != DRX_BAD_INPUT) return status;
  const double *row = points.rows[clash[1]];
  return DrxTableFail(&table, &table.rows[clash[1]], CLASH, row[0], row[1], row[2], row[FACTOR],
                      points.rows[clash[0]][FACTOR], "on line", table.rows[clash[0]].line);
}

DrxStatus DrxReadGrade(const DrxReader *reader, const DrxPart *part, const DrxValue *value, DrxGrade *grade) {
  const DrxDocument *document = &reader->document;
  const DrxValue *factors = DrxEntry(value, "factors"), *points = value;
  const char *path;
  if (value->kind == DRX_VALUE_MAP) {
    static const char *const sources[] = {"points", "table", "file"};
    DRX_TRY(DrxCheckMap(document, value, "along, from, to, points, factors, table, file", ""));
    if (DrxEntry(value, "along") || DrxEntry(value, "from") || DrxEntry(value, "to"))
      return ReadLinear(reader, part, value, grade);
    int count = 0;
    for (int k = 0; k < 3; k++)
      if (DrxEntry(value, sources[k]) && count++ == 0) points = DrxEntry(value, sources[k]);
    if (count != 1 || (factors && points->kind == DRX_VALUE_SCALAR))
      return DrxFailAt(document, value,
                       "give either `along`, `from` and `to`; or `points` and `factors`; or a `file`");
  }
  if (points->kind != DRX_VALUE_SCALAR) return ReadInline(document, points, factors, grade);
  if (DrxParseNumber(points->text, &(double){0}))
    return DrxFailAt(
        document, points,
        "expected a grade such as {along: [0, 0, 1], from: 1, to: 2}, a list of points, or a file's name");
  DRX_TRY(DrxGetPath(reader, points, &path));
  return DrxLocate(document, points, ReadTable(reader, path, grade));
}
