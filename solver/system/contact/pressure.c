#include "solver/system/contact/pressure.h"

#include <stdlib.h>

static int ComparePatches(const void *left, const void *right) {
  const DrxPatch *a = left, *b = right;
  return a->beam != b->beam ? a->beam - b->beam : (a->fraction > b->fraction) - (a->fraction < b->fraction);
}

// Appends those of the beams that this rank has whole, or of the others.
static void ListPatches(const DrxContact *contact, bool whole, DrxPressures *list) {
  for (int k = 0; k < contact->own_count; k++) {
    const DrxSegment *segment = &contact->own[k];
    const DrxPiece *piece = DrxPartitionPiece(contact->partition, segment->beam);
    if (whole != (DrxPieceHasEnd(piece, 0) && DrxPieceHasEnd(piece, 1))) continue;
    for (int bin = 0; bin < DRX_LOAD_BINS; bin++) {
      const double force = contact->own_loads[k].bins[bin].normal, share = (bin + 0.5) / DRX_LOAD_BINS;
      if (force > 0)
        list->patches[list->count++] = (DrxPatch){
            segment->beam, segment->ends[0] + share * (segment->ends[1] - segment->ends[0]), force};
    }
  }
}

PetscErrorCode DrxPressuresCreate(const DrxContact *contact, DrxPressures *pressures) {
  const size_t room = DRX_LOAD_BINS * (size_t)contact->own_count + 1;
  DrxPressures shared = {0};
  PetscFunctionBeginUser;
  if (!DrxContactHasPairs(contact)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(room, &shared.patches));
  ListPatches(contact, false, &shared);
  PetscCall(DrxGatherAll(contact->comm, shared.count, shared.patches, sizeof(DrxPatch), &pressures->count,
                         &pressures->patches));
  PetscCall(DrxPressuresDestroy(&shared));
  PetscCall(PetscRealloc((pressures->count + room) * sizeof(DrxPatch), &pressures->patches));
  ListPatches(contact, true, pressures);
  qsort(pressures->patches, pressures->count, sizeof(DrxPatch), ComparePatches);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxPressuresDestroy(DrxPressures *pressures) {
  return PetscFree(pressures->patches);
}

double DrxPressuresAt(const DrxPressures *pressures, int beam, double fraction, double reach) {
  const DrxPatch from = {beam, .fraction = fraction - reach}, to = {beam, .fraction = fraction + reach};
  int low = 0;
  for (int high = pressures->count; low < high;) {
    const int middle = low + (high - low) / 2;
    if (ComparePatches(&pressures->patches[middle], &from) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  double force = 0;
  for (; low < pressures->count && ComparePatches(&pressures->patches[low], &to) < 0; low++)
    force += pressures->patches[low].force * (1 - fabs(pressures->patches[low].fraction - fraction) / reach);
  const double cut_off = pow(fmax(0, -from.fraction), 2) + pow(fmax(0, to.fraction - 1), 2);
  return force / (reach - cut_off / (2 * reach));
}
