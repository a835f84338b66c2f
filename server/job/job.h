/* A job, from its JSON to a checked petrov_problem. Nothing here is shared, so threads may each read their
 * own.
 *
 *     job_spec spec;
 *     job_read(&spec, input, &setting);
 *     if (job_check(&spec) == JOB_OK) ... spec.filled, spec.plan ... else ... spec.faults ...
 *     job_free(&spec);
 */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include <jansson.h>

#include "petrov.h"

typedef enum { JOB_OK, JOB_REFUSED, JOB_NO_MEMORY } job_status;

/* Where a job is read. Every member may be zero. */
typedef struct {
    /* Finds the mesh that `domain.mesh` names; `name` is user text. The caller keeps the mesh, until after
     * job_free(). PETROV_NO_MEMORY is passed on; after any other failure error->detail is a fault of the job.
     */
    petrov_status (*find_mesh)(void *context, const char *name, const petrov_mesh **mesh,
                               petrov_error *error);
    void *context;
    double memory_limit;    /* bytes; 0: none */
    double output_limit;    /* bytes of fields and series; 0: none */
    bool fields_on_request; /* as in a study: a job without `output` stores no fields */
} job_setting;

typedef struct {
    json_t *filled;   /* the job with its defaults; it shares values with the input, so change neither */
    json_t *faults;   /* [{pointer, detail, column if in a formula}] */
    json_t *warnings; /* [{code, detail}], after job_check() */
    const char *name, *mesh_name; /* or NULL */
    petrov_problem problem;
    petrov_plan plan; /* after job_check() */

    /* Private. */
    job_setting setting;
    struct job_block *blocks;
    const petrov_mesh *mesh;
    petrov_mesh *listed_mesh;
    int dimension;  /* 0 while it is unknown */
    json_t *unread; /* the pointers whose values are stand-ins */
    bool checked, out_of_memory, form_only, reading_domain, domain_unknown;
} job_spec;

/* Finds the faults of form alone. Call job_free() whatever it returns. */
job_status job_read(job_spec *spec, const json_t *input, const job_setting *setting);

/* Adds the solver's faults, also after job_read() refused, and makes the plan. */
job_status job_check(job_spec *spec);
void job_free(job_spec *spec);

/* What job_read() leaves in `filled`, without opening or building a mesh. NULL if the job has faults of form,
 * or without memory. */
json_t *job_fill(const json_t *input, bool fields_on_request);

/* What a checked job is estimated to need. */
typedef struct {
    double memory, seconds;
    double field_bytes, series_bytes;
} job_cost;

job_cost job_estimate(const job_spec *spec);

#endif
