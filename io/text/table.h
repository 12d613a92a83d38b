// Tables as people save them: any common separator, decimal points or commas, titles, comments, empty rows.
#pragma once

#include "io/text/files.h"
#include "io/text/heading.h"
#include "io/text/words.h"

typedef struct {
  int line, count; // empty cells at the end are not counted
  const char **cells;
} DrxTableRow;

static inline const char *DrxCellText(const DrxTableRow *row, int column) {
  return column >= 0 && column < row->count ? row->cells[column] : "";
}

// Splits one row of text in place, and moves past it. A separator of ' ' stands for any run of blanks.
// line counts the line feeds that it passes.
DrxStatus DrxSplitCells(DrxArena *arena, const char *file, char separator, char **text, int *line,
                        DrxTableRow *row, DrxError *error);

// What a column may mean. Its names are in lower case, without blanks, punctuation or units.
typedef struct {
  const char *names;
  bool required;
  bool is_label; // it holds ids or names, which have no unit
} DrxColumnKind;

#define DRX_COORDINATE_NAMES(x, index)                                                                       \
  x ", " x "coord, coord" x ", " x "coordinate, pos" x ", " x "pos, p" x ", node" x ", points" index

enum { DRX_MAX_COLUMN_KINDS = 12, DRX_MAX_UNIT_ROWS = 8 };

typedef struct {
  int kind_count;
  const DrxColumnKind *kinds;
  // Whether a cell that is no number can still be data. May be NULL.
  bool (*is_name)(const void *context, const char *cell);
  const void *context;
} DrxTableLayout;

typedef struct {
  DrxUnit unit;
  const DrxTableRow *row; // that states it
  double factor;          // on the column's numbers
} DrxColumnUnit;

typedef struct {
  const char *file;
  DrxError *error;
  char separator;
  int row_count, width; // of the data, which has at least one row
  DrxTableRow *rows;
  const DrxTableRow *header;        // NULL unless it names all required columns
  const DrxTableRow *skipped;       // without a header: the row above the data if it is all text, or NULL
  const DrxTableRow *headings;      // the header, or else that row if it seems to head the columns
  int column[DRX_MAX_COLUMN_KINDS]; // of each kind, by the headings, or -1
  int margin;                       // empty columns that were cut from the start of the rows
  bool indexed;                     // pandas wrote it: the heading ",0,1,2" is gone, and column 0 holds ids
  int unit_row_count, marked_count;
  DrxTableRow *unit_rows;
  DrxTableRow *marked;  // rows like "#2,1,3" among unmarked ones: comments, or data with such ids
  DrxColumnUnit *units; // of each column, after DrxTableFindUnits
} DrxTable;

DrxStatus DrxTableRead(const DrxFiles *files, const char *path, const DrxTableLayout *layout,
                       DrxTable *table);

DrxStatus DrxTableFail(const DrxTable *table, const DrxTableRow *row, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

DrxStatus DrxTableNumber(const DrxTable *table, const DrxTableRow *row, int column, double *number);
// Refuses columns of numbers in which a point or comma might group thousands. Skips an index of -1.
DrxStatus DrxTableCheckMarks(const DrxTable *table, int count, const int columns[]);

// Whether the cells from a column on are 0, 1, 2 and so on, which pandas writes over columns without names.
bool DrxRowCountsColumns(const DrxTableRow *row, int first);

// Call it once the columns are known. DrxTableNumber then gives the numbers under "factor [%]" as fractions.
DrxStatus DrxTableFindUnits(DrxArena *arena, const DrxColumnKind *kinds, int kind_count, DrxTable *table);
