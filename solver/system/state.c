// Walks the list of fields.
#include "solver/system/state.h"

#include "solver/system/vectors.h"

void DrxTableAddRows(DrxStateTable *table, int64_t first, int64_t count) {
  for (int64_t k = 0; k < count && table->rows; k++) table->rows[table->count + k] = first + k;
  table->count += (PetscInt)count;
}

// The rows are listed twice: to count them, and to name them.
static PetscErrorCode TransferField(const DrxStateField *field, DrxDirection direction,
                                    const DrxStateStore *store) {
  DrxStateTable table = {.name = field->name, .width = field->width};
  PetscFunctionBeginUser;
  field->list(field->owner, direction, &table);
  if (field->optional && table.total == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc2(table.count + 1, &table.rows, (size_t)table.count * table.width + 1, &table.values));
  table.count = 0;
  field->list(field->owner, direction, &table);
  PetscErrorCode code = direction == DRX_LOAD ? store->read(store->context, &table) : PETSC_SUCCESS;
  if (!code) code = field->move(field->owner, direction, &table);
  if (!code && direction == DRX_SAVE) code = store->write(store->context, &table);
  PetscCall(PetscFree2(table.rows, table.values));
  PetscFunctionReturn(code);
}

PetscErrorCode DrxFieldsTransfer(int count, const DrxStateField fields[], DrxDirection direction,
                                 const DrxStateStore *store) {
  PetscFunctionBeginUser;
  for (const DrxStateField *field = fields; field < fields + count; field++) {
    int64_t stored = 1;
    if (direction == DRX_LOAD && field->optional)
      PetscCall(store->size(store->context, field->name, &stored));
    if (stored > 0) PetscCall(TransferField(field, direction, store));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxSystemWriteState(DrxSystem *system, const DrxStateStore *store) {
  DrxStateField fields[DRX_MAX_STATE_FIELDS];
  return DrxFieldsTransfer(DrxSystemFields(system, fields), fields, DRX_SAVE, store);
}

PetscErrorCode DrxSystemReadState(DrxSystem *system, const DrxStateStore *store) {
  DrxStateField fields[DRX_MAX_STATE_FIELDS];
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(system->unknowns, DrxLayoutValues(&system->layout)));
  PetscCall(DrxFieldsTransfer(DrxSystemFields(system, fields), fields, DRX_LOAD, store));
  PetscCall(DrxSystemGlobalize(system, system->unknowns, system->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Returns the number of values, and copies none where copy is NULL.
static size_t CopyFields(DrxSystem *system, DrxDirection direction, double *copy) {
  DrxStateField fields[DRX_MAX_STATE_FIELDS];
  const int count = DrxSystemFields(system, fields);
  size_t used = 0;
  for (const DrxStateField *field = fields; field < fields + count; field++)
    for (size_t run = 0; run < field->count; run++, used += field->length)
      if (copy) DrxExchange(direction, field->values + run * field->stride, copy + used, field->length);
  return used;
}

PetscErrorCode DrxSnapshotSave(DrxSystem *system, DrxSnapshot *snapshot) {
  PetscFunctionBeginUser;
  if (!snapshot->x) {
    PetscCall(VecDuplicate(system->x, &snapshot->x));
    PetscCall(PetscMalloc1(CopyFields(system, DRX_SAVE, NULL) + 1, &snapshot->values));
  }
  PetscCall(VecCopy(system->x, snapshot->x));
  CopyFields(system, DRX_SAVE, snapshot->values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxSnapshotRestore(DrxSystem *system, const DrxSnapshot *snapshot) {
  PetscFunctionBeginUser;
  PetscCall(VecCopy(snapshot->x, system->x));
  CopyFields(system, DRX_LOAD, snapshot->values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxSnapshotDestroy(DrxSnapshot *snapshot) {
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&snapshot->x));
  PetscCall(PetscFree(snapshot->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
