#include "materials/hardening.h"

void DrxHardeningComplete(DrxHardening *table) {
  for (DrxHardeningPiece *piece = table->pieces; piece + 1 < table->pieces + table->count; piece++) {
    const double span = piece[1].strain - piece->strain;
    piece->slope = (piece[1].stress - piece->stress) / span;
    piece[1].work = piece->work + span * (piece->stress + piece[1].stress) / 2;
  }
}

// The last piece that starts with of_strain p + of_stress stress <= level.
static DrxHardeningPiece Find(const DrxMaterial *material, double of_strain, double of_stress, double level) {
  const DrxHardening *table = material->hardening;
  if (!table)
    return (DrxHardeningPiece){.stress = material->parameters[DRX_J2_YIELD],
                               .slope = material->parameters[DRX_J2_HARDENING]};
  const DrxHardeningPiece *piece = table->pieces;
  for (int left = table->count; left > 1; left -= left / 2) {
    const DrxHardeningPiece *middle = piece + left / 2;
    if (of_strain * middle->strain + of_stress * middle->stress <= level) piece = middle;
  }
  return *piece;
}

DrxHardeningPiece DrxHardeningReaching(const DrxMaterial *material, double stiffness, double level) {
  return Find(material, stiffness, 1, level);
}

DrxHardeningPiece DrxHardeningAt(const DrxMaterial *material, double strain) {
  return Find(material, 1, 0, strain);
}
