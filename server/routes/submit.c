/* Checking a job, and storing it. */
#include "routes/service.h"

#include "base/clock.h"
#include "job/document.h"
#include "routes/mesh_cache.h"
#include "text/json_write.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SMALL_MESH = 2000, LARGE_MESH = 100000 }; /* cells */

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

/* A check meshes the first level if a condition has `where`, and else at most a mesh as it was given. */
static double cells_to_check(const petrov_problem *problem) {
    const petrov_domain *domain = &problem->domain;
    int dimension = domain->mesh ? petrov_mesh_describe(domain->mesh).dimension : domain->dimension;
    double cells = domain->mesh ? (double)petrov_mesh_describe(domain->mesh).cells : 1;
    bool has_where = false;
    for (int i = 0; i < problem->condition_count; i++)
        has_where |= problem->boundary[i].where != NULL;
    if (!has_where)
        return cells;
    for (int axis = 0; !domain->mesh && axis < dimension; axis++) /* d! simplices to a box cell */
        cells *= (double)domain->cells[axis] * (domain->simplices ? axis + 1 : 1);
    bool refined = problem->levels && problem->level_count > 0 && problem->refine != PETROV_REFINE_TIME;
    return refined ? cells * exp2((double)dimension * problem->levels[0]) : cells;
}

/* Many short requests at once could take all the daemon's memory for their meshes. So they take turns, the
 * large ones among themselves. */
job_status service_check(struct service *service, job_spec *spec) {
    double cells = cells_to_check(&spec->problem);
    if (cells <= SMALL_MESH)
        return job_check(spec);
    pthread_mutex_t *turn = cells > LARGE_MESH ? &service->large_check : &service->medium_check;
    pthread_mutex_lock(turn);
    job_status status = job_check(spec);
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
        reply_problem(request, 503, "the service has too little memory to check this job");
    return status == JOB_OK;
}

struct submission {
    new_job job;
    const idempotency *key;
    int64_t seq;
};

static bool insert(struct db *db, void *context) {
    struct submission *submission = context;
    char earlier[ID_SIZE];
    if (idempotency_find(db, submission->key, earlier) != IDEMPOTENCY_NEW)
        return false;
    submission->seq = jobs_insert(db, &submission->job);
    idempotency_record(db, submission->key, submission->seq, 0);
    return true;
}

/* The key was new when the request came, but its twin was stored first. */
static bool find_twin(struct service *service, struct request *request, const idempotency *key,
                      job_state *state) {
    char id[ID_SIZE];
    if (!service_find_key(service, request, key, id))
        return false;
    struct db *db = store_read(service->store);
    bool found = jobs_find(db, id, state);
    return service_stored(request, store_release(service->store, db)) &&
           service_stored(request, found ? STORE_OK : STORE_CONFLICT);
}

bool service_store_job(struct service *service, struct request *request, const job_spec *spec,
                       const idempotency *key, job_state *state) {
    id_create(state->id);
    job_cost cost = job_estimate(spec);
    json_t *orders = job_expected_eoc(spec);
    buffer text = {.failed = !orders}, expected_eoc = {0}, warnings = {0};
    text_write_json(&text, spec->filled);
    text_write_json(&expected_eoc, orders);
    text_write_json(&warnings, spec->warnings);
    json_decref(orders);
    struct submission submission = {.key = key,
                                    .job = {.id = state->id,
                                            .name = spec->name,
                                            .mesh = spec->mesh_name,
                                            .lane = state->lane,
                                            .created = clock_now(),
                                            .memory = cost.memory,
                                            .seconds = cost.seconds,
                                            .text = text.data,
                                            .expected_eoc = expected_eoc.data,
                                            .warnings = warnings.data}};
    bool ok =
        !text.failed && !expected_eoc.failed && !warnings.failed &&
        service_admit(service, request, 1, cost.field_bytes + cost.series_bytes + 2 * (double)text.size);
    if (ok) {
        store_status status = store_write(service->store, insert, &submission);
        state->seq = submission.seq;
        ok = status == STORE_REFUSED ? find_twin(service, request, key, state)
                                     : service_stored(request, status);
    }
    buffer_free(&text);
    buffer_free(&expected_eoc);
    buffer_free(&warnings);
    if (ok)
        queue_wake(service->queue);
    return ok;
}

bool service_submit(struct service *service, struct request *request, const json_t *job, int64_t lane,
                    const idempotency *key, job_state *state) {
    *state = (job_state){.lane = lane};
    mesh_loan loan = {.service = service};
    job_setting setting = service_job_setting(&loan, lane);
    job_spec spec;
    bool ok = service_check_job(request, &spec, job, &setting) &&
              service_store_job(service, request, &spec, key, state);
    job_free(&spec);
    service_end_loan(&loan);
    return ok;
}
