/* Diagonalizing the stage matrix, so that a step is one shifted problem for each eigenvalue. */
#ifndef PV_TIME_DECOUPLE_H
#define PV_TIME_DECOUPLE_H

#include "time/scheme.h"

/* Fills in shifts, to_channels and to_stages from the scheme's nodes. */
void pv_decouple_stages(pv_scheme *scheme);

#endif
