/* The solution at t = 0: U is the storage-weighted L2 projection of u0, and Q the L2 projection of -D grad u0
 * among the fluxes that meet the flux conditions.
 *
 * Q is hybridized like a step. With A the plain mass matrix of q and b the moments of -D grad u0, each cell
 * has q = A^-1 (b - C^T lambda), and lambda solves a face system with the cell matrices C A^-1 C^T. */
#ifndef PV_HYBRID_START_H
#define PV_HYBRID_START_H

#include "hybrid/step.h"

/* Both write the solution's end slot. The flux needs no operators, so its memory is returned before they take
 * theirs. `first` is the first step. */
petrov_status pv_project_start_flux(pv_stepper *stepper, pv_space *space, const pv_step *first,
                                    petrov_error *error);
petrov_status pv_project_start_value(pv_stepper *stepper, pv_space *space, petrov_error *error);

typedef struct {
    pv_stepper *stepper;
    pv_sampler data; /* storage and u0, or the components of -D grad u0 */
    double *scalars;
    bool *finite; /* [batch] */

    int factor_count;
    int *first_batch;  /* [factor_count] */
    pv_lanes *factors; /* [factor_count][q_size^2 + trace_size^2]: A's Cholesky factor, and C A^-1 C^T */
    pv_matrix *matrix;
} pv_projection;

/* Twin batches share a factor. */
PV_INLINE int pv_factor_of(const pv_space *space, int batch) {
    return space->batches[batch].twin >= 0 ? space->batches[batch].twin : batch;
}

/* Each works on a pv_projection: `factor` for each factor, and the rest for each batch. */
typedef struct {
    pv_task *project_value, *factor, *assemble, *eliminate, *recover;
} pv_start_kernels;

PV_DECLARE_VARIANTS(pv_start_kernels, pv_start_kernel);

#endif
