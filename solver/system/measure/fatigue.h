// Cycles of strain over the span of `output.fatigue`. Each element keeps the two of its states in that span
// which lie farthest apart, as far as comparing each new one with those two can tell.
#pragma once

#include "solver/system/system.h"

// Takes in the system's state, which is the committed one at t.
void DrxFatigueUpdate(DrxSystem *system, double t);
// Whether this rank has followed the span up to t.
bool DrxFatigueIsWhole(const DrxSystem *system, double t);
// Widens a cycle to the widest of a piece.
DrxStatus DrxFatigueOfPiece(const DrxSystem *system, DrxRecovery *recovery, int piece, DrxStrainCycle *cycle,
                            DrxError *error);
