/* Storing a job. */
#include "routes/service.h"

#include "base/clock.h"
#include "job/document.h"
#include "text/json_write.h"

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

bool service_find_earlier(struct service *service, struct request *request, const char *id,
                          job_state *state) {
    struct db *db = store_read(service->store);
    bool found = jobs_find(db, id, state);
    return service_stored(request, store_release(service->store, db)) &&
           service_stored(request, found ? STORE_OK : STORE_CONFLICT);
}

/* The key was new when the request came, but its twin was stored first. */
static bool find_twin(struct service *service, struct request *request, const idempotency *key,
                      job_state *state) {
    char id[ID_SIZE];
    return service_find_key(service, request, key, id) && service_find_earlier(service, request, id, state);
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
