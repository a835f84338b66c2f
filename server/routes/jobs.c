/* /v1/jobs and /v1/validate */
#include "routes/lists.h"

#include "base/clock.h"
#include "job/document.h"
#include "queue/janitor.h"
#include "routes/job_view.h"

#include <string.h>
#include <unistd.h>

static bool reply_job(struct service *service, struct request *request, int status, const job_state *state) {
    buffer text = {0};
    bool found = job_view_document(service, request, state, &text);
    if (found)
        reply_buffer(request, status, MEDIA_JSON, &text);
    buffer_free(&text);
    return found;
}

static bool submit_body(struct service *service, struct request *request, const idempotency *key,
                        job_state *state) {
    json_t *job = service_read_json(request);
    bool ok = job && service_submit(service, request, job, LANE_SINGLE, key, state);
    json_decref(job);
    return ok;
}

static void create(struct service *service, struct request *request) {
    double deadline;
    idempotency key;
    char earlier[ID_SIZE];
    job_state state;
    if (!service_read_wait(request, &deadline) || !service_read_key(request, &key) ||
        !service_find_key(service, request, &key, earlier) ||
        !(*earlier ? service_find_earlier(service, request, earlier, &state)
                   : submit_body(service, request, &key, &state)) ||
        !service_wait(service, request, state.lane, state.seq, deadline) ||
        !reply_job(service, request, 201, &state))
        return;
    reply_header(request, "Location", "%s/v1/jobs/%s", request_prefix(request), state.id);
    if (*earlier)
        reply_header(request, "Idempotent-Replayed", "true");
}

static bool read_filter(struct service *service, struct request *request, job_filter *filter) {
    static const char *const statuses[] = {"queued", "running", "done", "failed", "cancelled", NULL};
    const char *study = request_query(request, "study");
    int status = -1;
    if (!request_query_choice(request, "status", statuses, &status))
        return false;
    *filter =
        (job_filter){.status = status < 0 ? NULL : statuses[status], .by_lane = study, .lane = LANE_SINGLE};
    const char *name = request_query(request, "name");
    filter->name = name && *name ? name : NULL;
    if (!study || strcmp(study, "none") == 0)
        return true;
    struct db *db = store_read(service->store);
    filter->lane = db_integer(db, "SELECT seq FROM studies WHERE id = ? AND state = 'live'", "s", study);
    if (service_stored(request, store_release(service->store, db)) && filter->lane)
        return true;
    reply_problem(request, 404, "no study has the id \"%.40s\"", study);
    return false;
}

static void list(struct service *service, struct request *request) {
    struct page page;
    job_filter filter;
    buffer text = {0};
    if (service_read_page(request, &page) && read_filter(service, request, &filter) &&
        service_stored(request, job_view_page(service, &filter, page, &text)))
        reply_buffer(request, 200, MEDIA_JSON, &text);
    buffer_free(&text);
}

static void show(struct service *service, struct request *request) {
    job_state state;
    if (job_view_await(service, request, &state))
        reply_job(service, request, 200, &state);
}

/* A job that has ended stays as it is, so a cancel can be repeated, and can lose the race with the end. */
static void cancel(struct service *service, struct request *request) {
    job_state state;
    if (job_view_find(service, request, &state) &&
        (state.ended || service_stored(request, queue_cancel_job(service->queue, state.seq))))
        reply_job(service, request, 200, &state);
}

static bool delete_row(struct db *db, void *context) {
    db_run(db, "DELETE FROM jobs WHERE seq = ?", "l", ((const job_state *)context)->seq);
    return true;
}

static void delete_job(struct service *service, struct request *request) {
    job_state state;
    if (!job_view_find(service, request, &state))
        return;
    if (!service_stored(request, store_write(service->store, delete_row, &state)))
        return;
    queue_withdraw(service->queue, state.lane, state.seq);
    /* A local worker is gone in a moment. After a slower one, the janitor removes the files. */
    for (double deadline = clock_seconds() + 1;
         queue_is_claimed(service->queue, state.seq) && clock_seconds() < deadline;)
        usleep(2000);
    janitor_sweep(service->janitor);
    reply_empty(request, 204);
}

static void validate(struct service *service, struct request *request) {
    int report = 0;
    if (!request_query_choice(request, "faults", (const char *const[]){"refuse", "report", NULL}, &report))
        return;
    if (report) /* for editors in a browser, which logs every 4xx as an error */
        reply_faults_as_findings(request);
    json_t *job = service_read_json(request);
    if (!job)
        return;
    mesh_loan loan = {.service = service};
    job_setting setting = service_job_setting(&loan, LANE_SINGLE);
    job_spec spec;
    if (service_check_job(request, &spec, job, &setting))
        reply_json(request, 200, job_plan_document(&spec));
    job_free(&spec);
    service_end_loan(&loan);
    json_decref(job);
}

const route job_routes[] = {
    {"POST", "/v1/jobs", .handle = create, .body = BODY_JSON},
    {"GET", "/v1/jobs", .handle = list},
    {"GET", "/v1/jobs/{id}", .handle = show},
    {"DELETE", "/v1/jobs/{id}", .handle = delete_job},
    {"POST", "/v1/jobs/{id}/cancel", .handle = cancel},
    {"POST", "/v1/validate", .handle = validate, .body = BODY_JSON},
    {0},
};
