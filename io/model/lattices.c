// An entry of `lattices`.
#include "geometry/lattice.h"
#include "geometry/vec3.h"
#include "io/model/reader.h"

static DrxStatus ReadNamedCell(const DrxDocument *document, const DrxValue *value, DrxCell *cell) {
  const char *names = NULL;
  int index = 0;
  for (const DrxCellKind *kind = DrxCellKinds(); kind->name; kind++)
    DRX_TRY(DrxListWord(document, &names, kind->name));
  DRX_TRY(DrxGetChoice(document, value, names, &index));
  return DrxCellCreate(&DrxCellKinds()[index], document->arena, cell, document->error);
}

// Two points, or their six coordinates in a row.
static DrxStatus ReadStrut(const DrxDocument *document, const DrxValue *value, double ends[2][3]) {
  if (value->kind != DRX_VALUE_LIST || (value->count != 2 && value->count != 6))
    return DrxFailAt(document, value, "expected a strut as its two ends, such as [[0, 0, 0], [1, 1, 1]]");
  for (int k = 0; k < 6; k++) {
    if (value->count == 6) DRX_TRY(DrxGetNumber(document, value->items[k], &ends[k / 3][k % 3]));
    if (value->count == 2 && k % 3 == 0)
      DRX_TRY(DrxGetNumbers(document, value->items[k / 3], 3, ends[k / 3]));
    if (fabs(ends[k / 3][k % 3] - 0.5) > 0.5 + 1e-9)
      return DrxFailAt(document, value,
                       "the strut leaves the unit cube; its coordinates must lie from 0 to 1");
  }
  if (DrxDistance(ends[0], ends[1]) > 1e-3) return DRX_OK;
  return DrxFailAt(document, value, "the strut has zero length, or under a thousandth of the cell's edge");
}

static DrxStatus ReadCell(const DrxDocument *document, const DrxValue *value, DrxCell *cell) {
  if (value->kind != DRX_VALUE_LIST) return ReadNamedCell(document, value, cell);
  if (value->count == 0) return DrxFailAt(document, value, "a cell needs at least one strut");
  cell->strut_count = value->count;
  DRX_NEW(document->arena, cell->struts, value->count, document->error);
  for (int s = 0; s < value->count; s++) DRX_TRY(ReadStrut(document, value->items[s], cell->struts[s]));
  return DRX_OK;
}

DrxStatus DrxReadLattice(DrxReader *reader, DrxPart *part) {
  const DrxDocument *document = &reader->document;
  const DrxValue *entry = part->entry, *counts = DrxEntry(entry, "counts"), *size = DrxEntry(entry, "size");
  DrxLattice lattice = {.size = {1, 1, 1}};
  DRX_TRY(DrxCheckMap(document, entry,
                      "cell, counts, size, origin, density, grade, trim, loose, " DRX_STYLE_KEYS,
                      "cell, counts"));
  DRX_TRY(ReadCell(document, DrxEntry(entry, "cell"), &lattice.cell));
  DRX_TRY(DrxGetNumbers(document, DrxEntry(entry, "origin"), 3, lattice.origin));
  const DrxValue *triples[] = {counts, size};
  for (int k = 0; k < 2; k++)
    if (triples[k] && triples[k]->kind == DRX_VALUE_LIST && triples[k]->count != 3)
      return DrxFailAt(document, triples[k], "give one number, or three for x, y and z");
  double struts = lattice.cell.strut_count;
  for (int i = 0; i < 3; i++) {
    DRX_TRY(DrxGetInteger(document, DrxItem(counts, i), 1, DRX_MAX_BEAMS, &lattice.counts[i]));
    if (size) DRX_TRY(DrxGetPositive(document, DrxItem(size, i), &lattice.size[i]));
    if (lattice.size[i] < 1e-9 * fabs(lattice.origin[i]))
      return DrxFailAt(document, entry,
                       "`size` is lost in the round-off of `origin`; move the lattice nearer to zero");
    struts *= lattice.counts[i];
    part->cells.origin[i] = lattice.origin[i];
    part->cells.size[i] = lattice.counts[i] * lattice.size[i];
  }
  if (reader->graph.strut_count + struts > DRX_MAX_BEAMS)
    return DrxFailAt(document, counts,
                     "%.0f struts would take the model past the limit of %d beams; use fewer cells", struts,
                     DRX_MAX_BEAMS);
  part->tolerance = 1e-4 * fmin(lattice.size[0], fmin(lattice.size[1], lattice.size[2]));
  DRX_TRY(DrxGetChoice(document, DrxEntry(entry, "loose"), "keep, drop", &(int){0}));
  DRX_TRY(DrxLatticeGenerate(&lattice, &reader->graph, document->error));
  DRX_TRY(DrxGradePart(reader, part));
  DRX_TRY(DrxReachDensity(reader, part, &lattice));
  return DrxTrimPart(reader, part);
}
