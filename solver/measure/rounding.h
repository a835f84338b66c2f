/* The errors that rounding alone would give, below which an order of convergence means nothing.
 *
 * u is off by a multiple of the unit roundoff that grows with the steps and stages and, unless the steps are
 * corrected, with the mesh. The multiples are measured ones, with a margin, on solutions that lie in the
 * spaces. Each derivative in space multiplies that by about (p + 1)^2 / h, and one in time by (r + 1)^2 /
 * tau. */
#ifndef PV_MEASURE_ROUNDING_H
#define PV_MEASURE_ROUNDING_H

#include "measure/norms.h"

typedef struct {
    const pv_stepper *stepper;
    double (*gains)[PV_OF_DUDT];   /* [batch]: from u's mean square to the squares of u, q and div q */
    double peaks[PV_OF_DUDT];      /* of those squares, over time */
    double steps, duration, rates; /* the sums over the steps of 1, tau and 1 / tau */
} pv_rounding;

/* Lives in the space's pool; false without memory. */
bool pv_rounding_create(pv_rounding *rounding, const pv_stepper *stepper, pv_space *space);

/* Takes in a step of the stepper's last window. */
void pv_rounding_add(pv_rounding *rounding, int step);

/* Whether the errors so far are small enough for the rounding of an uncorrected step to show in them. */
bool pv_rounding_may_show(const pv_rounding *rounding, const pv_squares *so_far);
void pv_rounding_levels(const pv_rounding *rounding, double levels[PETROV_NORM_COUNT]);

#endif
