// The material in one cell of an endless lattice.
#pragma once

#include "geometry/lattice.h"

// With round struts of radius r, their union has the volume pi r^2 length + excess r^3, as long as only those
// overlap that meet at a node.
typedef struct {
  double length; // of the struts, of which those that cells share count once
  double excess; // negative where struts overlap
} DrxCellVolume;

DrxStatus DrxMeasureCell(const DrxLattice *lattice, DrxArena *scratch, DrxCellVolume *volume,
                         DrxError *error);
