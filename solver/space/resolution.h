/* Choosing quadrature from the data.
 *
 * The discretization error is about as large as the part of a datum that the elements cannot carry. So a rule
 * is fine enough once a finer one finds the same norm for that part. Smooth data on a fine level pass with
 * the least rule; coarse levels and sharp data get more points, within a budget of work.
 *
 * On a box of rectangles, data that are sampled on every step may pass with p + 2 points. Each component of
 * the flux is then held against its own space, since those points cannot see what it lacks along its own
 * axis. */
#ifndef PV_SPACE_RESOLUTION_H
#define PV_SPACE_RESOLUTION_H

#include "space/sampler.h"

/* Gauss points each way in a cell; 0 without memory. It leaves the sampler without a rule. */
int pv_choose_space_points(pv_sampler *sampler, pv_space *space, const pv_sampler_request *request);

/* Gauss points in a step, at least `least`; 0 without memory. */
int pv_choose_time_points(const pv_sampler *sampler, pv_space *space, int time_halvings, int least);

/* Gives the sampler a rule that lives in `pool`; false without memory. */
bool pv_sampler_use_rule(pv_sampler *sampler, pv_space *space, int per_axis, pv_purpose purpose,
                         bool with_flux, pv_pool *pool);

/* One trial of a rule: what the kernels measure_space and measure_time work on. */
typedef struct {
    const pv_sampler *sampler;
    unsigned reciprocals, divergences;
    const pv_table *onto_flux; /* [dimension]: projects each component of a flux on its own space; or NULL */
    int batch_count;           /* spread evenly over the space's */
    int time_count;
    double *scalars;             /* [time_count][sizes.scalars] */
    const pv_line_rule *in_step; /* for measure_time, whose times come step by step */
    const double *remainder;     /* [in_step][in_step]: what projection on P_r leaves */
    double (*squares)[2];        /* [batch_count][output]: of the remainder, and of the datum */
} pv_roughness;

PV_INLINE int pv_trial_batch(const pv_roughness *trial, int index) {
    return (int)((2 * (int64_t)index + 1) * trial->sampler->space->batch_count /
                 (2 * (int64_t)trial->batch_count));
}

#endif
