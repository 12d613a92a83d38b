// The yield stress as a function of the equivalent plastic strain p.
#pragma once

#include "materials/law.h"

// The places of the parameters of j2.
enum { DRX_J2_YIELD = 2, DRX_J2_HARDENING, DRX_J2_KINEMATIC };
// Its variables are the plastic strain e_p, and then p.
enum { DRX_J2_EQUIVALENT = 6, DRX_J2_VARIABLES };

// From a strain on, up to that of the next piece.
typedef struct {
  double strain, stress, slope;
  double work; // the integral of the stress up to the strain
} DrxHardeningPiece;

// The first piece starts at zero, and the last has no end.
struct DrxHardening {
  int count;
  DrxHardeningPiece *pieces;
};

// Sets slopes and work from the strains and stresses. Beyond the last row the stress stays as it is.
void DrxHardeningComplete(DrxHardening *table);

// The piece in which stiffness p + stress(p) reaches a level, and the one that holds a strain.
DrxHardeningPiece DrxHardeningReaching(const DrxMaterial *material, double stiffness, double level);
DrxHardeningPiece DrxHardeningAt(const DrxMaterial *material, double strain);
