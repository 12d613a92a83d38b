#include "io/report/obstacles.h"

#include "geometry/vec3.h"
#include "io/results/shells.h"

enum { MOST_TRIANGLES = 100000 }; // of all; an obstacle that has no room gets none

// Each corner has its place from the obstacle's point, and its motion with a growing radius.
static DrxStatus PackShell(DrxPacker *packer, DrxArena *arena, const DrxObstacle *obstacle,
                           const DrxTriangles *shell, DrxError *error) {
  const size_t count = 9 * (size_t)shell->count;
  float *places, *growths;
  DRX_NEW(arena, places, count, error);
  DRX_NEW(arena, growths, count, error);
  for (size_t k = 0; k < count / 3; k++) {
    const double *vertex = shell->vertices[shell->corners[k / 3][k % 3]];
    double growth[3];
    DrxShellGrowth(obstacle, vertex, growth);
    for (int i = 0; i < 3; i++) {
      places[3 * k + i] = (float)(vertex[i] - obstacle->surface.point[i]);
      growths[3 * k + i] = (float)(obstacle->growth * growth[i]);
    }
  }
  DrxPack(packer, "places", places, count, count < 10000 ? DRX_PACK_FLOAT : DRX_PACK_FINE);
  DrxPack(packer, "growths", growths, count, DRX_PACK_FINE);
  return DRX_OK;
}

static DrxStatus PackShells(DrxPacker *packer, const DrxScene *scene, const DrxShells *shells,
                            DrxError *error) {
  fputs(",\n\"obstacles\":[", packer->file);
  for (int k = 0, room = MOST_TRIANGLES; k < shells->count; k++) {
    const DrxObstacle *obstacle = &scene->model->contact.obstacles[k];
    double vectors[3][3];
    DrxSubtract(obstacle->surface.point, scene->origin, vectors[0]);
    for (size_t m = 0; m < 2; m++) DrxCopy(obstacle->motion + 3 * m, vectors[1 + m]);
    fputs(k ? ",{" : "{", packer->file);
    for (int v = 0; v < 3; v++)
      fprintf(packer->file, "%s\":[%.9g,%.9g,%.9g]", (const char *[]){"\"point", ",\"move", ",\"rotate"}[v],
              vectors[v][0], vectors[v][1], vectors[v][2]);
    if (shells->items[k].count <= room) {
      DRX_TRY(PackShell(packer, shells->arena, obstacle, &shells->items[k], error));
      room -= shells->items[k].count;
    }
    fputc('}', packer->file);
  }
  fputc(']', packer->file);
  return DRX_OK;
}

DrxStatus DrxPackObstacles(DrxPacker *packer, const DrxScene *scene, DrxError *error) {
  DrxShells shells = {0};
  DrxStatus status = DrxShellsCreate(scene->model, &shells, error);
  if (status == DRX_OK && shells.count) status = PackShells(packer, scene, &shells, error);
  DrxShellsDestroy(&shells);
  return status;
}

void DrxPackObstacleFactors(DrxPacker *packer, const DrxModel *model, double t) {
  for (int k = 0; k < model->contact.obstacle_count; k++)
    fprintf(packer->file, "%s%.9g%s", k ? "," : ",\"factors\":[",
            DrxModelFactor(model, model->contact.obstacles[k].amplitude, t),
            k + 1 < model->contact.obstacle_count ? "" : "]");
}
