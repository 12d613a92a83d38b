// What a solver can know of the geometry: where the unknowns lie, and the near null space of the tangent.
#include "geometry/vec3.h"
#include "solver/equilibrium/assembly.h"

// Motions 0 to 2 are translations, and 3 to 5 rotations about the first node.
static void MoveBlock(const DrxSystem *system, int motion, int block, const double reference[3],
                      double *local) {
  const DrxBlockKind kind = system->layout.kinds[block];
  double axis[3] = {0}, arm[3], *value = local + 3 * (size_t)block;
  axis[motion % 3] = 1;
  DrxCopy(reference, arm);
  if (kind == DRX_BLOCK_POSITION) DrxAddScaled(-1, system->model->nodes[0].position, arm);
  if (kind == (motion < 3 ? DRX_BLOCK_POSITION : DRX_BLOCK_ROTATION))
    DrxCopy(axis, value);
  else if (motion < 3 || kind == DRX_BLOCK_STRETCH)
    memset(value, 0, 3 * sizeof *value);
  else
    DrxCross(axis, arm, value);
}

static void MoveRigidly(const DrxAssembly *assembly, int motion, double *local) {
  const DrxSystem *system = assembly->system;
  for (int p = 0; p < system->partition.piece_count; p++) {
    const DrxPiece *piece = &system->partition.pieces[p];
    const int *blocks = DrxLayoutPiece(&system->layout, p);
    for (int k = 0; k < DrxPiecePointCount(piece); k++, blocks += 3) {
      if (assembly->numbers[blocks[0]] < 0) continue;
      double reference[DRX_POINT_VALUES];
      DrxMeshReference(piece->mesh, DrxPieceFirstPoint(piece) + k, reference);
      for (size_t b = 0; b < 3; b++) MoveBlock(system, motion, blocks[b], reference + 3 * b, local);
    }
  }
  DRX_FOR_EACH (node, system->bare.items, system->bare.count)
    for (int b = 0; b <= node->turns; b++)
      MoveBlock(system, motion, node->block + b, system->model->nodes[node->node].position, local);
}

// Makes the last of count vectors orthonormal to the others, or drops it where it depends on them.
static PetscErrorCode Orthonormalise(Vec *modes, PetscInt *count) {
  Vec last = modes[*count - 1];
  double before, after, overlap;
  PetscFunctionBeginUser;
  PetscCall(VecNorm(last, NORM_2, &before));
  for (PetscInt k = 0; k < *count - 1; k++) {
    PetscCall(VecDot(last, modes[k], &overlap));
    PetscCall(VecAXPY(last, -overlap, modes[k]));
  }
  PetscCall(VecNorm(last, NORM_2, &after));
  if (after > 1e-8 * before)
    PetscCall(VecScale(last, 1 / after));
  else
    PetscCall(VecDestroy(&modes[--*count]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrxAssemblyAttachRigidModes(const DrxAssembly *assembly) {
  Vec modes[6];
  MatNullSpace space;
  PetscInt count = 0;
  double *local;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(DrxLayoutValues(&assembly->system->layout), &local));
  for (int motion = 0; motion < 6; motion++) {
    MoveRigidly(assembly, motion, local);
    PetscCall(MatCreateVecs(assembly->matrix, &modes[count], NULL));
    PetscCall(DrxAssemblyPick(assembly, local, modes[count++]));
    PetscCall(Orthonormalise(modes, &count));
  }
  PetscCall(MatNullSpaceCreate(assembly->system->comm, PETSC_FALSE, count, modes, &space));
  PetscCall(MatSetNearNullSpace(assembly->matrix, space));
  PetscCall(MatNullSpaceDestroy(&space));
  for (PetscInt k = 0; k < count; k++) PetscCall(VecDestroy(&modes[k]));
  PetscCall(PetscFree(local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The item of the matrix that starts with a local block, or NULL.
static DrxBlockGeometry *ItemOf(const DrxAssembly *assembly, int block) {
  const PetscInt place = assembly->numbers[block] - assembly->first;
  const bool starts = block < assembly->system->layout.owned && place >= 0 && place % assembly->unit == 0;
  return starts ? assembly->geometry + place / assembly->unit : NULL;
}

static void Locate(const DrxAssembly *assembly, int block, const double position[3]) {
  const DrxSystem *system = assembly->system;
  DrxBlockGeometry *item = ItemOf(assembly, block);
  if (!item) return;
  DrxCopy(position, item->initial);
  for (int i = 0; i < DRX_BLOCK_SIZE * assembly->unit; i++) {
    const DrxBlockKind kind = system->layout.kinds[block + i / DRX_BLOCK_SIZE];
    const bool moves = system->free[DRX_BLOCK_SIZE * (size_t)block + i] != 0 &&
                       (kind == DRX_BLOCK_POSITION || kind == DRX_BLOCK_ROTATION);
    item->meaning[i] =
        (signed char)(moves ? (kind == DRX_BLOCK_ROTATION ? DRX_AFFINE_ROTATION : 0) + i % DRX_BLOCK_SIZE
                            : -1);
  }
}

PetscErrorCode DrxAssemblyAttachGeometry(DrxAssembly *assembly) {
  const DrxSystem *system = assembly->system;
  double reference[DRX_POINT_VALUES];
  PetscFunctionBeginUser;
  PetscCall(MatGetOwnershipRange(assembly->matrix, &assembly->first, NULL));
  assembly->first /= DRX_BLOCK_SIZE;
  PetscCall(DrxMatAddGeometry(assembly->matrix, &assembly->geometry));
  for (int p = 0; p < system->partition.piece_count; p++) {
    const DrxPiece *piece = &system->partition.pieces[p];
    const int *blocks = DrxLayoutPiece(&system->layout, p);
    for (int k = 0; k < DrxPiecePointCount(piece); k++, blocks += DRX_POINT_BLOCKS) {
      if (assembly->numbers[blocks[0]] < 0) continue;
      DrxMeshReference(piece->mesh, DrxPieceFirstPoint(piece) + k, reference);
      for (int b = 0; b < DRX_POINT_BLOCKS; b++) Locate(assembly, blocks[b], reference);
    }
  }
  DRX_FOR_EACH (node, system->bare.items, system->bare.count)
    for (int b = 0; b <= node->turns; b++)
      Locate(assembly, node->block + b, system->model->nodes[node->node].position);
  DRX_FOR_EACH (port, system->ports.items, system->ports.count)
    for (int b = 0; b < DRX_PORT_END_BLOCK; b++)
      Locate(assembly, port->blocks[b],
             system->model->nodes[system->model->beams[port->end / 2].node[port->end % 2]].position);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DrxAssemblyMoveGeometry(const DrxAssembly *assembly) {
  const DrxSystem *system = assembly->system;
  for (int block = 0; block < system->layout.owned; block++) {
    DrxBlockGeometry *item = ItemOf(assembly, block);
    if (item) DrxCopy(item->initial, item->current);
    if (item && system->layout.kinds[block] == DRX_BLOCK_POSITION)
      DrxAddScaled(1, system->unknowns + DRX_BLOCK_SIZE * (size_t)block, item->current);
  }
}
