/* Sorting a mesh's cells into batches. */
#ifndef PV_SPACE_BATCHES_H
#define PV_SPACE_BATCHES_H

#include "space/space.h"

/* Fills in the space's batches, bar their unknowns, and `places`; false without memory. */
bool pv_form_batches(pv_space *space);

#endif
