/* A coarser level's solution, carried onto a finer level's batches so that the two can be subtracted.
 *
 * On nested meshes the coarse solution lies in the fine spaces, and is carried as coefficients. Distorted
 * meshes are not nested; there it is carried as values at the fine quadrature points. */
#ifndef PV_MEASURE_COMPARISON_H
#define PV_MEASURE_COMPARISON_H

#include "hybrid/step.h"
#include "mesh/locate.h"

typedef struct {
    const pv_stepper *coarse;
    const pv_space *fine;
    const pv_quadrature *quadrature;
    bool nested;
    pv_solution carried; /* a slot holds u and q; or u, q and div q at the points */

    /* Nested: each fine cell's parent, and the transposed matrices that carry u and then q from it. */
    int32_t *parents;             /* [batch][lane] */
    const double **prolongations; /* [batch][lane] */
    pv_location *locations;       /* otherwise: [batch][lane][point] */
} pv_comparison;

/* Whether levels that many halvings of h apart are compared by their coefficients. */
bool pv_compares_coefficients(const petrov_problem *problem, int dimension, int halvings);

/* Lives in the fine space's pool. */
petrov_status pv_comparison_create(pv_comparison *comparison, const pv_stepper *coarse, pv_space *fine,
                                   int halvings, const pv_quadrature *quadrature, petrov_error *error);

/* Carries the coarse level's start, or its last step. Call it after each. */
void pv_comparison_update(pv_comparison *comparison);

typedef struct {
    pv_task *carry; /* of a pv_comparison, for each fine batch */
} pv_comparison_kernels;

PV_DECLARE_VARIANTS(pv_comparison_kernels, pv_comparison_kernel);

#endif
