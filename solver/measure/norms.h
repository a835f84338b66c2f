/* The norms of the error, summed step by step. The reference is the exact solution, or a coarser level; in
 * that case the norms are the coarser level's, with its nodes and Gauss times. */
#ifndef PV_MEASURE_NORMS_H
#define PV_MEASURE_NORMS_H

#include "measure/comparison.h"
#include "measure/parseval.h"

/* The squares of L2 norms in space that every norm is made of. */
typedef enum { PV_OF_U, PV_OF_Q, PV_OF_DIVERGENCE, PV_OF_DUDT, PV_SQUARE_COUNT } pv_square;

/* And how they are gathered in time. */
typedef enum { PV_OVER_TIME, PV_OVER_GAUSS_TIMES, PV_AT_NODE, PV_SUM_COUNT } pv_time_sum;

typedef struct {
    double of[PV_SUM_COUNT][PV_SQUARE_COUNT];
} pv_squares;

typedef struct {
    pv_time_sum sum;
    double weight;
    pv_instant instant;
    pv_blend value, slope, coarse_value, coarse_slope;
} pv_time_sample;

/* One step of the stepper's window. */
typedef struct {
    const pv_solution *solution;
    int sample_count;
    pv_time_sample *samples;
    double *scalars;      /* [sample][exact.sizes.scalars] */
    pv_squares *by_batch; /* [batch] */
    pv_squares known;     /* what the exact solution alone decides: its tail and its remainders */
} pv_step_samples;

typedef struct {
    const pv_stepper *stepper;
    bool wanted[PV_SUM_COUNT], with_flux, with_slope;
    pv_sampler
        exact;     /* u; then q and div q, and du/dt, if wanted. Without `exact` only its quadrature is set */
    pv_tail *tail; /* NULL unless the exact solution splits into space and time */
    pv_parseval *parseval; /* NULL where the norms are taken at points */
    pv_comparison comparison;
    int64_t steps_per_coarse, step_in_coarse;
    pv_line_rule in_step, gauss_times;

    pv_step_samples window[PV_MAX_WINDOW];
    pv_squares total;
} pv_norms;

/* Lives in the space's pool. `coarse` is NULL to compare with the exact solution. */
petrov_status pv_norms_create(pv_norms *norms, const pv_stepper *stepper, pv_space *space, pv_level_id level,
                              const pv_stepper *coarse, pv_level_id coarse_level, petrov_error *error);

/* A step of the window is prepared, measured batch by batch with the kernel, and added. A solution without a
 * scheme is the start. A coarser level has already taken the step that holds the whole window. */
void pv_norms_prepare(pv_norms *norms, int step, const pv_solution *solution);
petrov_status pv_norms_add(pv_norms *norms, int step, petrov_error *error);

/* The norms that the problem asks for; NaN for the others. */
void pv_norms_from_squares(const petrov_problem *problem, const pv_squares *squares,
                           double errors[PETROV_NORM_COUNT]);

/* The nodes that the norms sample of the exact solution; returns their count. */
int pv_exact_fields(const pv_model *model, pv_node nodes[PV_MAX_FIELDS]);

typedef struct {
    void (*measure)(const pv_norms *norms, int step, int batch, pv_scratch scratch);
} pv_norm_kernels;

PV_DECLARE_VARIANTS(pv_norm_kernels, pv_norm_kernel);

#endif
