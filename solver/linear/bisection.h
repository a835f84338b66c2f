/* Cutting a set of cells in two through few faces. */
#ifndef PV_LINEAR_BISECTION_H
#define PV_LINEAR_BISECTION_H

#include "linear/cells.h"

typedef struct pv_bisection pv_bisection;

/* Work space for cutting these cells; NULL if memory runs out. */
pv_bisection *pv_bisection_create(pv_cells *cells, pv_pool *pool);

/* Reorders a span of two cells or more, and returns the place at which its second part begins. */
int32_t pv_bisect(pv_bisection *work, pv_span span);

#endif
