// The loads that a batch applies itself.
#pragma once

#include "elements/lanes/element.h"
#include "elements/lanes/share.h"

// Takes those of an element that has just been evaluated from its share. *next moves past them.
void DRX_PER_ISA(DrxApplyLoads)(const DrxBatch *batch, const DrxEvaluation *evaluation, int index,
                                const DrxElement *element, const DrxChainLoad **next, DrxShare *share);
