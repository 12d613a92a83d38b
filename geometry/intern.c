#include "geometry/intern.h"

#include <stdlib.h>

typedef struct DrxInternSlot {
  uint64_t hash;
  int count; // the table's, once this was in it; zero for an empty slot
} Slot;

static Slot *Find(const DrxInterned *table, uint64_t hash) {
  size_t place = hash & (table->capacity - 1);
  while (table->slots[place].count && table->slots[place].hash != hash)
    place = (place + 1) & (table->capacity - 1);
  return &table->slots[place];
}

DrxStatus DrxIntern(DrxInterned *table, uint64_t hash, int *number, DrxError *error) {
  if (2 * (size_t)table->count >= table->capacity) {
    DrxInterned wider = {table->count, table->capacity ? 2 * table->capacity : 64, NULL};
    wider.slots = calloc(wider.capacity, sizeof *wider.slots);
    if (!wider.slots) return DrxFailMemory(error);
    for (size_t k = 0; k < table->capacity; k++)
      if (table->slots[k].count) *Find(&wider, table->slots[k].hash) = table->slots[k];
    free(table->slots);
    table->slots = wider.slots;
    table->capacity = wider.capacity;
  }
  Slot *slot = Find(table, hash);
  if (!slot->count) *slot = (Slot){hash, ++table->count};
  *number = slot->count - 1;
  return DRX_OK;
}

void DrxInternedClear(DrxInterned *table) {
  free(table->slots);
  *table = (DrxInterned){0};
}
