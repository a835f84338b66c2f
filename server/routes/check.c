/* Checking a job in the daemon, in bounded memory. */
#include "routes/service.h"

#include "routes/mesh_cache.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SMALL_MESH = 2000, LARGE_MESH = 100000, LARGEST_MESH = 2000000 }; /* cells */

void service_end_loan(mesh_loan *loan) {
    if (loan->mesh)
        mesh_cache_return(loan->service->meshes, loan->mesh);
    loan->mesh = NULL;
}

static petrov_status lend_mesh(void *context, const char *name, const petrov_mesh **mesh,
                               petrov_error *error) {
    mesh_loan *loan = context;
    petrov_status status = PETROV_OK;
    if (!loan->mesh || strcmp(loan->id, name) != 0) {
        service_end_loan(loan);
        status = mesh_cache_borrow(loan->service->meshes, name, &loan->mesh, error);
        snprintf(loan->id, sizeof loan->id, "%s", name);
    }
    *mesh = loan->mesh;
    return status;
}

job_setting service_job_setting(mesh_loan *loan, int64_t lane) {
    return (job_setting){.find_mesh = lend_mesh,
                         .context = loan,
                         .memory_limit = loan->service->limits.memory,
                         .output_limit = loan->service->max_output,
                         .fields_on_request = lane != LANE_SINGLE};
}

static bool has_where(const petrov_problem *problem) {
    for (int i = 0; i < problem->condition_count; i++)
        if (problem->boundary[i].where)
            return true;
    return false;
}

/* A check meshes the first level if a condition has `where`, and else at most a mesh as it was given. */
static double cells_to_check(const petrov_problem *problem) {
    const petrov_domain *domain = &problem->domain;
    int dimension = domain->mesh ? petrov_mesh_describe(domain->mesh).dimension : domain->dimension;
    double cells = domain->mesh ? (double)petrov_mesh_describe(domain->mesh).cells : 1;
    if (!has_where(problem))
        return cells;
    for (int axis = 0; !domain->mesh && axis < dimension; axis++) /* d! simplices to a box cell */
        cells *= (double)domain->cells[axis] * (domain->simplices ? axis + 1 : 1);
    bool refined = problem->levels && problem->level_count > 0 && problem->refine != PETROV_REFINE_TIME;
    return refined ? cells * exp2((double)dimension * problem->levels[0]) : cells;
}

/* The worker checks every job again, within the job's own memory. So `where` on a level that is too large to
 * mesh here is left to it. */
static job_status check_without_boundary(job_spec *spec) {
    const petrov_problem whole = spec->problem;
    spec->problem.boundary = NULL;
    spec->problem.condition_count = 0;
    job_status status = job_check(spec);
    spec->problem = whole;
    return status;
}

/* Many short requests at once could take all the daemon's memory for their meshes. So they take turns, the
 * large ones among themselves. */
job_status service_check(struct service *service, job_spec *spec) {
    double cells = cells_to_check(&spec->problem);
    if (cells <= SMALL_MESH)
        return job_check(spec);
    pthread_mutex_t *turn = cells > LARGE_MESH ? &service->large_check : &service->medium_check;
    pthread_mutex_lock(turn);
    bool deferred = cells > LARGEST_MESH && has_where(&spec->problem);
    job_status status = deferred ? check_without_boundary(spec) : job_check(spec);
    pthread_mutex_unlock(turn);
    return status;
}

bool service_check_job(struct request *request, job_spec *spec, const json_t *job,
                       const job_setting *setting) {
    job_read(spec, job, setting);
    job_status status = service_check(((mesh_loan *)setting->context)->service, spec);
    if (status == JOB_REFUSED)
        service_refuse(request, json_incref(spec->faults));
    else if (status == JOB_NO_MEMORY)
        service_lack_memory(request, "check this job");
    return status == JOB_OK;
}
