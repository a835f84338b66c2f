/* An element's bases at the points of a rule. */
#ifndef PV_ELEMENT_TABLE_H
#define PV_ELEMENT_TABLE_H

#include "element/element.h"

/* It acts on the middle index of an array [outer][coefficients][inner]. */
typedef struct {
    int points, coefficients, outer, inner;
    double *values, *transposed; /* [points][coefficients] and [coefficients][points] */
} pv_table_factor;

/* The map from coefficients to values at the points, as a Kronecker product: one factor an axis on a
 * tensor-product cell (sum factorization), and one dense factor on a simplex. */
typedef struct {
    int first; /* the first coefficient that it reads */
    int factor_count, point_count, coefficient_count;
    pv_table_factor factors[3];
} pv_table;

typedef struct {
    const pv_rule *rule;
    pv_table u, q[3];
    double (*corner_weights)[PV_MAX_CORNERS];      /* [point][corner] */
    double (*corner_gradients)[PV_MAX_CORNERS][3]; /* [point][corner][axis] */
} pv_tabulation;

/* Lives in `pool`; NULL without memory or without a rule. q's tables are left empty unless `with_flux`. */
const pv_tabulation *pv_tabulate(const pv_element *element, const pv_rule *rule, bool with_flux,
                                 pv_pool *pool);

#endif
