/* The right-hand side F = (f, w) + sum of rate * w(well), at the stages of a step. */
#ifndef PV_HYBRID_LOAD_H
#define PV_HYBRID_LOAD_H

#include "space/sampler.h"
#include "space/sites.h"
#include "time/scheme.h"

typedef struct {
    const pv_program *program;
    pv_lanes *cache;
    double *scalars;
    double stages[PV_MAX_STAGES];
} pv_rate;

typedef struct {
    pv_sampler f;
    bool vanishes;     /* f is 0 */
    pv_split split;    /* without terms if f does not split into space and time */
    pv_lanes *moments; /* [batch][term][u_size], integrated once */
    double factors[PV_MAX_STAGES * PV_MAX_SPLIT_TERMS]; /* [stage][term] */
    double *scalars;                                    /* [time][f.sizes.scalars] */

    pv_sites wells;
    pv_rate *rates; /* [well] */
} pv_load;

/* Lives in the space's pool. */
petrov_status pv_load_create(pv_load *source, pv_space *space, double steps, petrov_error *error);

/* Brings the source to a step. */
petrov_status pv_load_update(pv_load *source, const pv_scheme *scheme, const pv_step *step,
                             petrov_error *error);

/* Names the place and time in the step at which f is not finite, if there is one. */
petrov_status pv_load_blame(const pv_load *source, const pv_scheme *scheme, const pv_step *step,
                            petrov_error *error);

/* loads[stage][u_size] */
#define pv_load_batch PV_VARIANT(pv_load_batch)
void pv_load_batch(const pv_load *source, const pv_scheme *scheme, int batch, pv_lanes *loads,
                   pv_scratch scratch);

typedef struct {
    pv_task *integrate_terms; /* of a pv_load: fills in `moments` */
} pv_load_kernels;

PV_DECLARE_VARIANTS(pv_load_kernels, pv_load_kernel);

#endif
