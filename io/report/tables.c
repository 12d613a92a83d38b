#include "io/report/tables.h"

#include <stdlib.h>

#include "geometry/vec3.h"
#include "io/report/cells.h"
#include "solver/system/measure/stress_screen.h"

enum { LISTED_PROBES = 40 };

int DrxMostStressed(const DrxSummary *summary, int beams[DRX_LISTED_MEMBERS]) {
  const DrxMember *members = summary->members;
  int count = 0;
  for (int beam = 0; members && beam < DrxRunModel(summary->run)->beam_count; beam++) {
    int place = count;
    for (; place > 0 && DrxExceeds(members[beam].von_mises, members[beams[place - 1]].von_mises); place--)
      if (place < DRX_LISTED_MEMBERS) beams[place] = beams[place - 1];
    if (place < DRX_LISTED_MEMBERS) beams[place] = beam;
    count += count < DRX_LISTED_MEMBERS;
  }
  return count;
}

// A force and a moment, or a rotation and a displacement: the second has a length more than the first.
static double PairScale(const double first[3], const double second[3], double length) {
  return fmax(DrxNorm(first), DrxNorm(second) / length);
}

static void PrintWrench(FILE *file, const double wrench[6], double force, double length) {
  DrxPrintCells(file, wrench, 3, force);
  DrxPrintCells(file, wrench + 3, 3, force * length);
}

static void PrintMembers(FILE *file, const DrxSummary *summary) {
  const DrxModel *model = DrxRunModel(summary->run);
  int beams[DRX_LISTED_MEMBERS];
  const int count = DrxMostStressed(summary, beams);
  if (count == 0) return;
  DrxBeginTable(file, "members", "Most stressed members", "beam,von Mises,at s,strain,n,v1,v2,torque,m1,m2");
  for (int i = 0; i < count; i++) {
    const DrxMember *member = &summary->members[beams[i]];
    DrxBeginRow(file, model->beams[beams[i]].name);
    DrxPrintCells(file, (const double[]){member->von_mises, round(1000 * member->s) / 1000, member->strain},
                  3, 0);
    PrintWrench(file, member->forces, PairScale(member->forces, member->forces + 3, member->length),
                member->length);
    DrxEndRow(file);
  }
  DrxEndTable(file,
              "At the last step. Each force and moment is the largest along the beam, in the section's axes. "
              "members.csv has all beams.");
}

static void PrintReactions(FILE *file, const DrxRun *run, const DrxReactions *reactions) {
  const DrxModel *model = DrxRunModel(run);
  const int count = PetscMin(model->support_count, DRX_LISTED_SUPPORTS);
  const double length = DrxRunSize(run)->length;
  double force = 0;
  char label[64];
  for (int s = 0; s < count; s++)
    force = fmax(force, PairScale(reactions->supports[s], reactions->supports[s] + 3, length));
  DrxBeginTable(file, "reactions", "Reactions", "support,fx,fy,fz,mx,my,mz");
  for (int s = 0; s < count; s++) {
    snprintf(label, sizeof label, "support %d", s + 1);
    DrxBeginRow(file, model->supports[s].name ? model->supports[s].name : label);
    PrintWrench(file, reactions->supports[s], force, length);
    DrxEndRow(file);
  }
  fprintf(file, "<tr class=\"total\"><td>total");
  if (count < model->support_count) fprintf(file, " of all %d", model->support_count);
  fputs("</td>", file);
  PrintWrench(file, reactions->total, force, length);
  DrxEndRow(file);
  DrxEndTable(
      file,
      "What the supports exert at the last step. A support's moment is about the centroid of its nodes, "
      "that of the total about the origin.");
}

// Displacement, rotation, force and moment; NaN for what the probe lacks.
static DrxStatus ReadProbe(const DrxMeasures *measures, const char *probe, double values[12],
                           DrxError *error) {
  for (int k = 0; k < 12; k++) {
    char *name;
    if (asprintf(&name, "%s.%c%c", probe, "urfm"[k / 3], "xyz"[k % 3]) < 0) return DrxFailMemory(error);
    const int column = DrxMeasuresFind(measures, name);
    values[k] = column < 0 ? NAN : DrxMeasuresValue(measures, column);
    free(name);
  }
  return DRX_OK;
}

static DrxStatus PrintProbes(FILE *file, const DrxRun *run, DrxError *error) {
  const DrxModel *model = DrxRunModel(run);
  const int count = PetscMin(model->probe_count, LISTED_PROBES);
  const double length = DrxRunSize(run)->length;
  bool forces = false;
  if (count == 0) return DRX_OK;
  for (int p = 0; p < count; p++) forces |= model->probes[p].node < 0;
  DrxBeginTable(file, "probes", "Final values",
                forces ? "probe,ux,uy,uz,rx,ry,rz,fx,fy,fz,mx,my,mz" : "probe,ux,uy,uz,rx,ry,rz");
  for (int p = 0; p < count; p++) {
    double values[12];
    DRX_TRY(ReadProbe(DrxRunMeasures(run), model->probes[p].name, values, error));
    if (model->probes[p].node >= 0) // a support of the same name may have these columns
      for (int k = 6; k < 12; k++) values[k] = NAN;
    const double turn = PairScale(values + 3, values, length);
    DrxBeginRow(file, model->probes[p].name);
    DrxPrintCells(file, values, 3, turn * length);
    DrxPrintCells(file, values + 3, 3, turn);
    if (forces) PrintWrench(file, values + 6, PairScale(values + 6, values + 9, length), length);
    DrxEndRow(file);
  }
  DrxEndTable(file, count < model->probe_count ? "history.csv has the other probes." : NULL);
  return DRX_OK;
}

static DrxStatus PrintObstacles(FILE *file, const DrxRun *run, DrxError *error) {
  const DrxContactSettings *contact = &DrxRunModel(run)->contact;
  const int count = PetscMin(contact->obstacle_count, LISTED_PROBES);
  if (count == 0) return DRX_OK;
  DrxBeginTable(file, "obstacle-forces", "Obstacles", "obstacle,fx,fy,fz,mx,my,mz,normal");
  DRX_FOR_EACH (obstacle, contact->obstacles, count) {
    double values[DRX_OBSTACLE_COLUMNS];
    char *name;
    if (asprintf(&name, "%s.fx", obstacle->name) < 0) return DrxFailMemory(error);
    const int first = DrxMeasuresFind(DrxRunMeasures(run), name);
    free(name);
    for (int k = 0; k < DRX_OBSTACLE_COLUMNS; k++)
      values[k] = DrxMeasuresValue(DrxRunMeasures(run), first + k);
    DrxBeginRow(file, obstacle->name);
    PrintWrench(file, values, values[6], DrxRunSize(run)->length);
    DrxPrintCells(file, values + 6, 1, 0);
    DrxEndRow(file);
  }
  DrxEndTable(file,
              "What they exert on the beams at the last step, with the moment about their own point, and "
              "the sum of the normal forces. history.csv has all obstacles.");
  return DRX_OK;
}

DrxStatus DrxPrintTables(FILE *file, const DrxSummary *summary, const DrxReactions *reactions,
                         DrxError *error) {
  DRX_TRY(PrintProbes(file, summary->run, error));
  if (DrxRunModel(summary->run)->support_count) PrintReactions(file, summary->run, reactions);
  DRX_TRY(PrintObstacles(file, summary->run, error));
  PrintMembers(file, summary);
  return DRX_OK;
}
