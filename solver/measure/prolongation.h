/* Writing a cell's polynomials in the bases of one of its children. */
#ifndef PV_MEASURE_PROLONGATION_H
#define PV_MEASURE_PROLONGATION_H

#include "element/element.h"

/* The child's corners in the parent's reference cell. */
typedef struct {
    double corners[PV_MAX_CORNERS][3];
} pv_child;

/* The matrices of the children met so far. Starts as {0}. */
typedef struct {
    struct pv_prolongation *newest;
    double *inverse_mass[PETROV_SHAPE_COUNT];
} pv_prolongations;

/* [parent's u][child's u], followed by [parent's q][child's q]. Lives in `pool`; NULL without memory. */
const double *pv_prolongation_to(pv_prolongations *known, petrov_shape shape, const pv_element *element,
                                 const pv_child *child, pv_pool *pool);

#endif
