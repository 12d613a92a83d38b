// The report's part on a periodic cell: its moduli, and Young's modulus by direction.
#pragma once

#include <stdio.h>

#include "solver/model/effective.h"

void DrxPrintEffective(FILE *file, const DrxEffective *effective);
