/* Data at the quadrature points of every batch, by a rule that is fine enough for them. */
#ifndef PV_SPACE_SAMPLER_H
#define PV_SPACE_SAMPLER_H

#include "space/space.h"

typedef struct {
    int per_axis, most_points;
    const pv_tabulation *of[PETROV_SHAPE_COUNT];
} pv_quadrature;

typedef enum {
    PV_FOR_LOADS, /* and matrices */
    PV_FOR_NORMS,
} pv_purpose;

/* The least rule that the problem's `quadrature` allows. */
int pv_least_points(const petrov_problem *problem);

/* Also reserves scratch for the points; false without memory. */
bool pv_quadrature_create(pv_space *space, int per_axis, pv_purpose purpose, bool with_flux, pv_pool *pool,
                          pv_quadrature *quadrature);

typedef struct {
    const pv_node *nodes;
    int count;
    const char *pointer; /* the key to blame */
    const char *name;    /* what to call it */
    pv_purpose purpose;
    bool with_flux;  /* tabulate q */
    double uses;     /* how often each batch is sampled, or work of like cost is done at its points */
    bool cached;     /* keep what depends on the place alone */
    pv_split *split; /* if given, and the datum splits, it is filled in, and each batch is sampled once */
    bool has_flux;   /* outputs 1 to dimension are the components of a flux */
    unsigned reciprocals; /* bit k: output k enters the integrals as 1 / (value * determinant) */
    unsigned divergences; /* bit k: output k is compared with a polynomial over the determinant */
} pv_sampler_request;

typedef struct {
    const pv_space *space;
    const char *pointer, *name;
    unsigned depends; /* PV_ON_ bits */
    const pv_program *program;
    pv_program_sizes sizes;
    pv_quadrature quadrature;
    pv_lanes *cache; /* [batch][sizes.cached][most_points]; NULL if it is recomputed at each use */
} pv_sampler;

/* Lives in `pool`. */
petrov_status pv_sampler_create(pv_sampler *sampler, pv_space *space, const pv_sampler_request *request,
                                pv_pool *pool, petrov_error *error);

/* The bytes that a sampler keeps of a cache that would take `wanted`. */
double pv_sampler_cache_bytes(double wanted);

/* What `pv_sampler_run` needs of a batch. */
#define pv_sampler_cache PV_VARIANT(pv_sampler_cache)
const pv_lanes *pv_sampler_cache(const pv_sampler *sampler, int batch, pv_scratch *scratch);

/* values[output][point]. Of `points` only the count, u and q are read. */
PV_INLINE void pv_sampler_run(const pv_sampler *sampler, const double *scalars, const pv_lanes *cache,
                              const pv_points *points, pv_lanes *values, pv_scratch scratch) {
    pv_program_run(sampler->program, scalars, cache, points, values,
                   pv_take(&scratch, sampler->sizes.scratch));
}

/* values[count] times a term's factor in space. The result is `values` itself, or written to `room`. */
PV_INLINE const pv_lanes *pv_times_term(pv_split_term term, const pv_lanes *cache, int count,
                                        const pv_lanes *values, pv_lanes *room) {
    if (term.array == PV_ARRAY_OF_ONES)
        return values;
    pv_times_into(count, cache + term.array * count, values, room, PV_SET);
    return room;
}

/* The values at one instant, taken from the scratch. u and q, if the data depend on them, count as 1. */
#define pv_sample_once PV_VARIANT(pv_sample_once)
pv_lanes *pv_sample_once(const pv_sampler *sampler, int batch, const double *scalars, pv_scratch *scratch);

/* Fails with the first place where one of the first `outputs` is not finite at the instant, if there is one.
 */
petrov_status pv_sampler_blame(const pv_sampler *sampler, int outputs, pv_instant instant,
                               petrov_error *error);

typedef struct {
    char text[96];
} pv_place_text;

/* "(x, y)" or "(x, y, z)". */
pv_place_text pv_describe_place(const pv_points *points, int dimension, int point, int lane);

typedef struct {
    pv_task *fill_cache;    /* of a pv_sampler */
    pv_task *measure_space; /* of a pv_roughness */
    pv_task *measure_time;
} pv_sampler_kernels;

PV_DECLARE_VARIANTS(pv_sampler_kernels, pv_sampler_kernel);

#endif
