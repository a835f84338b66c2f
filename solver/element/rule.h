/* Quadrature on the unit cube or simplex of dimension 1 to 3. */
#ifndef PV_ELEMENT_RULE_H
#define PV_ELEMENT_RULE_H

#include "base/pool.h"
#include "element/line.h"

typedef struct {
    int count;
    double (*points)[3]; /* the first axis runs fastest */
    double *weights;
    pv_line_rule line; /* on a cube, the rule along each axis */
} pv_rule;

/* The rules live in `pool`; NULL without memory. */
const pv_rule *pv_rule_product(int dimension, const pv_line_rule *line, pv_pool *pool);

/* Gauss points, `per_axis` each way, exact for degree 2 per_axis - 1. A simplex takes the cube's points,
 * collapsed onto it. */
const pv_rule *pv_rule_gauss(int dimension, bool simplex, int per_axis, pv_pool *pool);

#endif
