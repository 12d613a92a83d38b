// The stretches of this rank's beams that can touch: their elements, and their stubs within solid joints.
#pragma once

#include "solver/system/contact/contact.h"

// The piece has the segments first <= e < last.
void DrxPieceSegments(const DrxModel *model, const DrxPiece *piece, int *first, int *last);
// All but the tips and the modulus.
void DrxSegmentDescribe(const DrxModel *model, const DrxPiece *piece, int element, DrxSegment *segment);
