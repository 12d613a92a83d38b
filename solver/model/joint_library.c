#include "solver/model/joint_library.h"

#include <stdlib.h>
#include <string.h>

#include "elements/dense.h"
#include "elements/solid/flexibility.h"
#include "geometry/vec3.h"

enum { N = DRX_PORT_STRAINS, MOST_VALUES = N * DRX_MAX_STUBS, FINEST = 3 };

// Ports that short struts have pushed into the joint can leave it a negative flexibility, which becomes this.
// In its units a strut that is one radius long has 0.3 in stretch, and 1.3 in bending.
static const double least_flexibility = 0.01;

typedef struct {
  double *correction;
  bool meshed;
} Shape;

struct DrxJointLibrary {
  const DrxSolidJoints *solid;
  DrxArena *arena;
  int holders;
  Shape *shapes;
  DrxSolidStiffness *types;
  double flexibility[MOST_VALUES * MOST_VALUES], work[2][MOST_VALUES * MOST_VALUES];
};

DrxStatus DrxJointLibraryCreate(const DrxSolidJoints *solid, DrxJointLibrary **library, DrxError *error) {
  DrxJointLibrary *made = *library = calloc(1, sizeof *made);
  DRX_NEED(made, error);
  made->solid = solid;
  made->holders = 1;
  made->arena = DrxArenaCreate();
  DRX_NEED(made->arena, error);
  DRX_NEW(made->arena, made->shapes, solid->forms.shapes.count + 1, error);
  DRX_NEW(made->arena, made->types, solid->type_count + 1, error);
  return DRX_OK;
}

DrxJointLibrary *DrxJointLibraryShare(DrxJointLibrary *library) {
  if (library) library->holders++;
  return library;
}

void DrxJointLibraryRelease(DrxJointLibrary **library) {
  if (*library && --(*library)->holders == 0) {
    DrxArenaDestroy(&(*library)->arena);
    free(*library);
  }
  *library = NULL;
}

// A finer mesh is less apt to fold.
static DrxStatus SolveShape(DrxJointLibrary *library, int index, DrxError *error) {
  Shape *shape = &library->shapes[index];
  DrxJunction junction;
  DrxElasticity moduli[DRX_MAX_STUBS];
  DrxJointShape(&library->solid->forms, index, &junction, moduli);
  DRX_NEW(library->arena, shape->correction, (size_t)N * N * junction.count * junction.count, error);
  for (int refine = 1; refine <= FINEST && !shape->meshed; refine++) {
    DrxError cause = {0};
    if (DrxJunctionCorrection(&junction, moduli, refine, shape->correction, &cause) == DRX_SYSTEM_FAILURE)
      return DrxFailMemory(error);
    shape->meshed = cause.status == DRX_OK;
  }
  return DRX_OK;
}

// Takes the form's wrenches to the shape's, in the order, axes and units of that. A moment is an axial
// vector.
static void MapToShape(const DrxJointForm *form, double *map) {
  const size_t size = (size_t)N * form->count;
  double normal[3];
  DrxCross(form->frame[0], form->frame[1], normal);
  const double force = 1 / sqrt(form->young * form->ball);
  const double factors[2] = {force, force * DrxDot(normal, form->frame[2]) / form->ball};
  memset(map, 0, size * size * sizeof *map);
  for (size_t s = 0; s < (size_t)form->count; s++)
    for (size_t i = 0; i < N; i++)
      for (size_t j = 0; j < 3; j++)
        map[((size_t)N * form->stubs[s].place + i) * size + N * s + i / 3 * 3 + j] =
            factors[i / 3] * form->frame[i % 3][j];
}

// The units in which a port's flexibility is near one.
static double Unit(const DrxFormStub *own, size_t component) {
  return sqrt(own->moduli.young * pow(own->stub.radius, component < 3 ? 1 : 3));
}

// Takes forces at the ports, in those units, to wrenches about the node.
static void MapFromPorts(const DrxJointForm *form, const double reaches[], double *map) {
  const size_t size = (size_t)N * form->count;
  memset(map, 0, size * size * sizeof *map);
  for (size_t column = 0; column < size; column++) {
    const size_t s = column / N, k = column % N;
    double force[3] = {0}, moment[3];
    force[k % 3] = map[column * (size + 1)] = Unit(&form->stubs[s], k);
    DrxCross(form->stubs[s].stub.axis, force, moment);
    for (size_t i = 0; i < 3 && k < 3; i++) map[(N * s + 3 + i) * size + column] = reaches[s] * moment[i];
  }
}

// matrix <- map^T matrix map
static void Transform(int size, const double *map, double *matrix, double *work) {
  DrxDenseMultiply(size, matrix, false, map, false, work);
  DrxDenseMultiply(size, map, true, work, false, matrix);
}

// The shape's correction, and each true strut as a beam up to its port.
static void FindFlexibility(DrxJointLibrary *library, const DrxJointForm *form, const double reaches[]) {
  const int size = N * form->count;
  double *flexibility = library->flexibility;
  memcpy(flexibility, library->shapes[form->shape].correction, sizeof *flexibility * size * size);
  MapToShape(form, library->work[0]);
  Transform(size, library->work[0], flexibility, library->work[1]);
  for (size_t s = 0; s < (size_t)form->count; s++)
    DrxAddStubFlexibility(&form->stubs[s].stub, &form->stubs[s].moduli, reaches[s], 1, size,
                          flexibility + N * s * (size + 1));
  MapFromPorts(form, reaches, library->work[0]);
  Transform(size, library->work[0], flexibility, library->work[1]);
}

// result = V^T diag(max(value, least)^power) V, for eigenvectors V as rows, which it spoils.
static void Power(int size, double *vectors, const double values[], double least, double power,
                  double *result) {
  for (int k = 0; k < size; k++) {
    const double factor = pow(fmax(values[k], least), power / 2);
    for (int i = 0; i < size; i++) vectors[k * size + i] *= factor;
  }
  DrxDenseMultiply(size, vectors, true, vectors, false, result);
}

// Makes the flexibility positive, and gives its inverse.
static bool Invert(DrxJointLibrary *library, int size, double *stiffness) {
  double values[MOST_VALUES];
  if (!DrxDenseEigen(size, library->flexibility, values)) return false;
  memcpy(library->work[0], library->flexibility, sizeof(double) * size * size);
  Power(size, library->flexibility, values, least_flexibility, -1, stiffness);
  Power(size, library->work[0], values, least_flexibility, 1, library->flexibility);
  return true;
}

static void CopyBlock(int size, const double *matrix, int port, double *block) {
  for (int k = 0; k < N * N; k++) block[k] = matrix[(N * port + k / N) * size + N * port + k % N];
}

// With the flexibility's diagonal blocks D, and the extreme eigenvalues of D^-1 F, lowest D <= F <= highest
// D. A margin keeps the slack from being singular.
static bool FindSprings(DrxJointLibrary *library, int count, DrxPortSprings springs[2]) {
  const int size = N * count;
  double *roots = memset(library->work[0], 0, sizeof(double) * size * size), values[MOST_VALUES];
  double inverses[DRX_MAX_STUBS][N * N];
  for (int s = 0; s < count; s++) {
    double block[N * N], root[N * N];
    CopyBlock(size, library->flexibility, s, block);
    if (!DrxDenseEigen(N, block, values)) return false;
    Power(N, block, values, 0, -0.5, root);
    for (int k = 0; k < N * N; k++) roots[(N * s + k / N) * size + N * s + k % N] = root[k];
    DrxDenseMultiply(N, root, false, root, false, inverses[s]);
  }
  for (int bound = 0; bound < 2; bound++)
    memcpy(springs[bound].slack, library->flexibility, sizeof(double) * size * size);
  Transform(size, roots, library->flexibility, library->work[1]);
  if (!DrxDenseEigen(size, library->flexibility, values)) return false;
  for (int bound = 0; bound < 2; bound++) {
    const double factor = bound == DRX_SPRINGS_SOFTER ? 1.01 * values[size - 1] : 0.99 * values[0];
    for (int s = 0; s < count; s++)
      for (int k = 0; k < N * N; k++)
        ((double *)springs[bound].moduli)[N * N * s + k] = inverses[s][k] / factor;
    for (int k = 0; k < size * size; k++)
      springs[bound].slack[k] *= k / size / N == k % size / N ? factor - 1 : -1;
  }
  return true;
}

static double BentLength(const DrxJointLibrary *library, const DrxJointForm *form, int s, double reach) {
  const DrxStub *stub = &form->stubs[s].stub;
  double block[N][N], sum = 0;
  CopyBlock(N * form->count, library->flexibility, s, (double *)block);
  for (int i = 0; i < 3; i++)
    sum += block[3 + i][3 + i] - stub->axis[i] * DrxDot(block[3 + i] + 3, stub->axis);
  return fmin(reach, sum / 2 * M_PI / 4 * stub->radius);
}

static void RestoreUnits(const DrxJointForm *form, DrxSolidStiffness *own) {
  const size_t size = (size_t)N * form->count;
  double units[MOST_VALUES];
  for (size_t i = 0; i < size; i++) units[i] = Unit(&form->stubs[i / N], i % N);
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j < size; j++) {
      own->matrix[i * size + j] *= units[i] * units[j];
      DRX_FOR_EACH (springs, own->springs, 2) {
        springs->slack[i * size + j] /= units[i] * units[j];
        if (i / N == j / N) springs->moduli[i / N][i % N][j % N] *= units[i] * units[j];
      }
    }
}

static DrxStatus SolveType(DrxJointLibrary *library, const DrxJointType *type, DrxSolidStiffness *own,
                           DrxError *error) {
  const DrxJointForm *form = &library->solid->forms.items[type->form];
  const size_t size = (size_t)N * form->count;
  if (!library->shapes[form->shape].correction) DRX_TRY(SolveShape(library, form->shape, error));
  own->meshed = library->shapes[form->shape].meshed;
  DRX_NEW(library->arena, own->matrix, size * size, error);
  DRX_NEW(library->arena, own->bent_lengths, form->count, error);
  DRX_FOR_EACH (springs, own->springs, 2) {
    DRX_NEW(library->arena, springs->moduli, form->count, error);
    DRX_NEW(library->arena, springs->slack, size * size, error);
  }
  FindFlexibility(library, form, type->reaches);
  if (!Invert(library, (int)size, own->matrix)) return DrxFailMemory(error);
  for (int s = 0; s < form->count; s++) own->bent_lengths[s] = BentLength(library, form, s, type->reaches[s]);
  if (!FindSprings(library, form->count, own->springs)) return DrxFailMemory(error);
  RestoreUnits(form, own);
  return DRX_OK;
}

DrxStatus DrxJointLibraryGet(DrxJointLibrary *library, int type, const DrxSolidStiffness **stiffness,
                             DrxError *error) {
  DrxSolidStiffness *own = &library->types[type];
  *stiffness = own;
  return own->matrix ? DRX_OK : SolveType(library, &library->solid->types[type], own, error);
}
