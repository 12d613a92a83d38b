// The `trim` of a lattice or an import, and the clipping meshes of an imported file.
#include "geometry/vec3.h"
#include "io/model/reader.h"

static DrxStatus AddSet(DrxReader *reader, const char *name) {
  DrxGraph *graph = &reader->graph;
  DRX_NEED(name, reader->document.error);
  DRX_APPEND(graph->arena, graph->sets, graph->set_count, (DrxGraphSet){.name = name},
             reader->document.error);
  return DRX_OK;
}

static DrxStatus Begin(DrxReader *reader, DrxPart *part) {
  if (part->trimmer) return DRX_OK;
  DRX_TRY(DrxOwnSections(reader, part));
  DRX_TRY(DrxTrimmerCreate(part->pool, part->start, part->tolerance, &part->trimmer, reader->document.error));
  part->cut_set = reader->graph.set_count;
  return AddSet(reader, "cut");
}

// Returns whether any strut is left.
static bool FindBounds(const DrxGraph *graph, const DrxPart *part, double box[2][3]) {
  for (int s = part->start.strut; s < graph->strut_count; s++)
    for (int end = 0; end < 2 && DrxStrutIsKept(graph, s); end++)
      DrxBoxExtend(box, graph->nodes[graph->struts[s].node[end]].position);
  return box[0][0] <= box[1][0];
}

// The mesh is placed as its lattice is, and then scaled. One without an inside is passed over, as
// release 1.0.0 passed over all.
static DrxStatus Clip(DrxReader *reader, DrxPart *part, const DrxClipping *clipping, double scale,
                      DrxArena *scratch) {
  DrxError *error = reader->document.error;
  DrxTriangles placed = clipping->triangles;
  DrxSurface surface = {.kind = DRX_SURFACE_MESH};
  DRX_NEW(scratch, placed.vertices, placed.vertex_count, error);
  for (int v = 0; v < placed.vertex_count; v++) {
    DrxPlacePoint(&clipping->placement, clipping->triangles.vertices[v], placed.vertices[v]);
    for (int i = 0; i < 3; i++) placed.vertices[v][i] *= scale;
    if (!(DrxNorm(placed.vertices[v]) <= DRX_MAX_MAGNITUDE))
      return DrxFailAt(&reader->document, part->entry, "%s:%d: the clipping mesh reaches past %g",
                       clipping->at.file, clipping->at.line, DRX_MAX_MAGNITUDE);
  }
  DrxError fault = {0};
  DrxStatus status = DrxTriangleMeshCreate(scratch, &placed, &surface.mesh, &fault);
  if (status == DRX_OK) status = DrxTriangleMeshCheckClosed(&surface.mesh, &fault);
  if (status == DRX_SYSTEM_FAILURE) return DrxFailMemory(error);
  if (status != DRX_OK)
    return DrxNote(&reader->notes, "faulty clipping mesh", part->entry->key,
                   "%s:%d: ignored the clipping mesh, and kept the beams whole: %s", clipping->at.file,
                   clipping->at.line, fault.message);
  DRX_TRY(Begin(reader, part));
  const DrxTrim trim = {&surface, clipping->inside, clipping->first_strut, clipping->end_strut,
                        part->cut_set};
  return DrxLocate(&reader->document, part->entry,
                   DrxTrimApply(part->trimmer, &trim, &reader->model->clipped));
}

// Says `clip: false` in the document, so that the model as solved has it.
static DrxStatus KeepWhole(DrxReader *reader, const DrxPart *part) {
  DrxValue *entry = (DrxValue *)part->entry, *flag;
  DRX_NEW(reader->document.arena, flag, 1, reader->document.error);
  *flag = (DrxValue){entry, "clip", .text = "false", .line = entry->line, .kind = DRX_VALUE_SCALAR};
  int place = 0;
  while (place < entry->count && !DrxSameWord(entry->items[place]->key, "clip")) place++;
  if (place < entry->count) entry->items[place] = flag;
  if (place == entry->count) DRX_TRY(DrxDocumentAttach(&reader->document, entry, flag));
  return DRX_WARN_AT(
      reader, entry,
      "kept the beams whole, as the run was begun by a release that ignored clipping meshes; to "
      "clip them, start afresh with -overwrite in place of -restart");
}

DrxStatus DrxClipPart(DrxReader *reader, DrxPart *part, const DrxImport *import, double scale) {
  const DrxDocument *document = &reader->document;
  if (import->clipping_count == 0) return DRX_OK;
  if (reader->model->unclipped) return KeepWhole(reader, part);
  DRX_FOR_EACH (clipping, import->clippings, import->clipping_count) {
    DrxArena *scratch = DrxArenaCreate();
    DRX_NEED(scratch, document->error);
    const DrxStatus status = Clip(reader, part, clipping, scale, scratch);
    DrxArenaDestroy(&scratch);
    DRX_TRY(status);
  }
  if (!FindBounds(&reader->graph, part, (double[2][3])DRX_EMPTY_BOX))
    return DrxFailAt(document, part->entry,
                     "the clipping mesh of %s leaves no beam; `clip: false` keeps them whole", import->path);
  return DrxGraphWeld(&reader->graph, part->start, part->tolerance, &(DrxTally){0}, document->error);
}

static DrxStatus FailEmpty(const DrxDocument *document, const DrxValue *entry, const DrxSurface *surface,
                           double box[2][3]) {
  const char *mesh = "; check its place and size";
  if (surface->kind == DRX_SURFACE_MESH) {
    double(*own)[3] = surface->mesh.tree.boxes[0];
    mesh = DrxArenaPrint(document->arena,
                         ", and the mesh [%g, %g, %g] to [%g, %g, %g]; check `origin` and `scale`", own[0][0],
                         own[0][1], own[0][2], own[1][0], own[1][1], own[1][2]);
    DRX_NEED(mesh, document->error);
  }
  return DrxFailAt(
      document, entry, "this leaves nothing of the struts, which span [%g, %g, %g] to [%g, %g, %g]%s",
      box[0][0], box[0][1], box[0][2], box[1][0], box[1][1], box[1][2],
      surface->kind == DRX_SURFACE_PLANE ? "; the normal points to the side that is kept" : mesh);
}

static DrxStatus Trim(DrxReader *reader, DrxPart *part, const DrxValue *entry, int set, DrxArena *scratch) {
  const DrxDocument *document = &reader->document;
  DrxSurface surface;
  DrxTrim trim = {&surface, true, part->start.strut, reader->graph.strut_count, set};
  double box[2][3] = DRX_EMPTY_BOX;
  bool changed = false;
  DRX_TRY(DrxCheckMap(document, entry, DRX_SURFACE_KEYS ", inside", ""));
  DRX_TRY(DrxGetFlag(document, DrxEntry(entry, "inside"), &trim.inside));
  DRX_TRY(DrxReadSurface(reader, entry, scratch, &surface));
  if (surface.kind == DRX_SURFACE_MESH &&
      DrxTriangleMeshCheckClosed(&surface.mesh, document->error) != DRX_OK)
    return DrxFailAt(document, DrxEntry(entry, "mesh"), "%s: %s; repair it, or export it again as a solid",
                     DrxEntry(entry, "mesh")->text, document->error->message);
  FindBounds(&reader->graph, part, box);
  DRX_TRY(DrxLocate(document, entry, DrxTrimApply(part->trimmer, &trim, &changed)));
  if (!FindBounds(&reader->graph, part, (double[2][3])DRX_EMPTY_BOX))
    return FailEmpty(document, entry, &surface, box);
  if (reader->graph.strut_count <= DRX_MAX_BEAMS) return DRX_OK;
  return DrxFailAt(document, entry, "the pieces take the model past the limit of %d beams", DRX_MAX_BEAMS);
}

static DrxStatus Finish(DrxReader *reader, const DrxPart *part) {
  DrxGraph *graph = &reader->graph;
  DrxTally fragments = {0}, struts = {0};
  int drop = 1;
  for (int k = part->cut_set + 1; k < graph->set_count; k++)
    DRX_FOR_EACH (node, graph->sets[k].nodes, graph->sets[k].node_count)
      DRX_APPEND(graph->arena, graph->sets[part->cut_set].nodes, graph->sets[part->cut_set].node_count, *node,
                 reader->document.error);
  DRX_TRY(DrxGetChoice(&reader->document, DrxEntry(part->entry, "loose"), "keep, drop", &drop));
  DRX_TRY(DrxTrimFinish(part->trimmer, drop, &fragments, &struts));
  if (fragments.count == 0 || !drop) return DRX_OK;
  const double *x = graph->nodes[fragments.first].position;
  return DRX_WARN_AT(reader, part->entry,
                     "removed %d piece%s with %d strut%s that the cut left floating (first at [%g, %g, %g]); "
                     "`loose: keep` keeps them",
                     fragments.count, DrxPlural(fragments.count), struts.count, DrxPlural(struts.count), x[0],
                     x[1], x[2]);
}

DrxStatus DrxTrimPart(DrxReader *reader, DrxPart *part) {
  const DrxDocument *document = &reader->document;
  const DrxValue *trims = DrxEntry(part->entry, "trim");
  if (DrxItemCount(trims) > DRX_MAX_TRIMS)
    return DrxFailAt(document, trims, "there are more shapes than the limit of %d; use a mesh",
                     DRX_MAX_TRIMS);
  for (int k = 0; k < DrxItemCount(trims); k++) {
    DRX_TRY(Begin(reader, part));
    if (trims->kind == DRX_VALUE_LIST)
      DRX_TRY(AddSet(reader, DrxArenaPrint(document->arena, "cut%d", k + 1)));
    DrxArena *scratch = DrxArenaCreate();
    DRX_NEED(scratch, document->error);
    const DrxStatus status = Trim(reader, part, DrxItem(trims, k), reader->graph.set_count - 1, scratch);
    DrxArenaDestroy(&scratch);
    DRX_TRY(status);
  }
  return part->trimmer ? Finish(reader, part) : DRX_OK;
}
