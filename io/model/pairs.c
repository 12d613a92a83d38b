// A table of two columns, written as a list of pairs or kept in a file.
#include "io/model/reader.h"
#include "io/text/table.h"

static DrxStatus ReadInline(const DrxReader *reader, const DrxValue *list, const DrxPairForm *form,
                            DrxPairs *pairs) {
  const DrxDocument *document = &reader->document;
  if (list->kind != DRX_VALUE_LIST || list->count == 0 || list->items[0]->kind != DRX_VALUE_LIST)
    return DrxFailAt(document, list, "expected pairs of %s, such as %s, or a file's name", form->columns,
                     form->example);
  pairs->count = list->count;
  DRX_NEW(reader->model->arena, pairs->rows, list->count, document->error);
  for (int i = 0; i < list->count; i++) {
    DRX_TRY(DrxGetNumbers(document, list->items[i], 2, pairs->rows[i]));
    DRX_TRY(DrxLocate(document, list->items[i], form->check(pairs, i, document->error)));
  }
  return DRX_OK;
}

static DrxStatus ReadFile(const DrxReader *reader, const char *path, const DrxPairForm *form,
                          DrxPairs *pairs) {
  const DrxColumnKind kinds[] = {{form->headings[0], true, false}, {form->headings[1], true, false}};
  DrxTable table;
  DrxError cause;
  DRX_TRY(DrxTableRead(&reader->files, path, &(DrxTableLayout){.kind_count = 2, .kinds = kinds}, &table));
  if (!table.header && table.width != 2)
    return DrxTableFail(
        &table, table.rows, "expected the two columns %s, but found %d%s", form->columns, table.width,
        table.separator == ',' ? "; with decimal commas, separate the columns by semicolons" : "");
  // One known heading tells the other too.
  const bool swapped = table.column[0] == 1 || table.column[1] == 0;
  for (int k = 0; k < 2 && !table.header; k++) table.column[k] = swapped ? 1 - k : k;
  DRX_TRY(DrxTableFindUnits(reader->files.arena, kinds, 2, &table));
  pairs->count = table.row_count;
  DRX_NEW(reader->model->arena, pairs->rows, table.row_count, table.error);
  for (int r = 0; r < table.row_count; r++) {
    for (int k = 0; k < 2; k++)
      DRX_TRY(DrxTableNumber(&table, &table.rows[r], table.column[k], &pairs->rows[r][k]));
    if (form->check(pairs, r, &cause) != DRX_OK)
      return DrxTableFail(&table, &table.rows[r], "%s", cause.message);
  }
  return DrxTableCheckMarks(&table, 2, table.column);
}

DrxStatus DrxReadPairs(const DrxReader *reader, const DrxValue *value, const DrxPairForm *form,
                       DrxPairs *pairs) {
  const char *path;
  if (value->kind != DRX_VALUE_SCALAR) return ReadInline(reader, value, form, pairs);
  DRX_TRY(DrxGetPath(reader, value, &path));
  return DrxLocate(&reader->document, value, ReadFile(reader, path, form, pairs));
}
