/* The steps that handlers share, but for checking a job (check.c) and storing it (submit.c). */
#include "routes/service.h"

#include "base/clock.h"
#include "base/log.h"
#include "queue/janitor.h"
#include "text/json_read.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <zlib.h>

enum { DEFAULT_PAGE = 50, MAX_PAGE = 1000, MAX_KEY = 255, MAX_WAIT_SECONDS = 3600 };

static void refuse_for_space(struct request *request) {
    reply_problem(request, 507,
                  "the service's disk has no room for this; delete old jobs or meshes, or free some space. "
                  "Stored results can still be read");
}

bool service_stored(struct request *request, store_status status) {
    if (status == STORE_FULL)
        refuse_for_space(request);
    else if (status == STORE_CONFLICT)
        reply_problem(request, 409,
                      "what the request relies on, such as its mesh, was deleted or changed meanwhile");
    else if (status != STORE_OK)
        reply_problem(request, 500, "the database failed; the service's log has the cause");
    return status == STORE_OK;
}

void service_fail(struct request *request, const petrov_error *error) {
    if (error->status == PETROV_INVALID)
        return; /* the client's fault, which the handler has answered */
    log_line("%s: %s", request_path(request), error->detail);
    reply_problem(request, error->status == PETROV_NO_MEMORY ? 503 : 500, "%s", error->detail);
}

void service_lack_memory(struct request *request, const char *task) {
    reply_problem(request, 503, "the service has too little memory to %s now; try again", task);
    reply_header(request, "Retry-After", "10");
}

json_t *service_read_json(struct request *request) {
    size_t size;
    const char *bytes = request_body(request, &size);
    text_fault fault;
    json_t *value = text_read_json(bytes, size, &fault);
    if (!value && fault.kind == TEXT_NO_MEMORY)
        service_lack_memory(request, "read this body");
    else if (!value)
        reply_problem_with(request, fault.kind == TEXT_BROKEN ? 400 : 413,
                           json_pack("{s:i, s:i}", "line", fault.line, "column", fault.column), "%s",
                           fault.detail);
    return value;
}

void service_refuse(struct request *request, json_t *errors) {
    const json_t *first = json_array_get(errors, 0);
    const char *pointer = json_string_value(json_object_get(first, "pointer"));
    const char *detail = json_string_value(json_object_get(first, "detail"));
    buffer summary = {0};
    if (json_array_size(errors) > 1)
        buffer_printf(&summary, "%zu faults, the first ", json_array_size(errors));
    if (pointer && *pointer)
        buffer_printf(&summary, "at %.200s: ", pointer);
    buffer_puts(&summary, detail ? detail : "the request is not valid");
    reply_problem_with(request, 422, json_pack("{s:o}", "errors", errors), "%s",
                       summary.data ? summary.data : "");
    buffer_free(&summary);
}

bool service_admit(struct service *service, struct request *request, int64_t count, double bytes) {
    if (!store_has_room(service->store, bytes)) {
        refuse_for_space(request);
        return false;
    }
    if (count == 0)
        return true;
    struct db *db = store_read(service->store);
    int64_t queued = jobs_queued(db);
    if (!service_stored(request, store_release(service->store, db)))
        return false;
    if (queued + count <= service->max_queued)
        return true;
    if (count > service->max_queued) { /* trying again would not help */
        reply_problem(request, 413, "%" PRId64 " jobs are more than the queue's %" PRId64 " (--max-queued)",
                      count, service->max_queued);
        return false;
    }
    reply_problem(request, 429,
                  "the queue holds %" PRId64 " of at most %" PRId64
                  " jobs (--max-queued); try again when some have run",
                  queued, service->max_queued);
    reply_header(request, "Retry-After", "10");
    return false;
}

bool service_read_key(struct request *request, idempotency *key) {
    *key = (idempotency){.key = request_header(request, "Idempotency-Key")};
    if (!key->key)
        return true;
    if (!*key->key || strlen(key->key) > MAX_KEY) {
        reply_problem(request, 400, "an Idempotency-Key has 1 to %d characters", MAX_KEY);
        return false;
    }
    /* It tells a client's mistake from a retry; nothing depends on its being hard to forge. */
    size_t size;
    const Bytef *body = (const Bytef *)request_body(request, &size);
    const char *path = request_path(request);
    uLong checksum = crc32_z(crc32_z(0, (const Bytef *)path, strlen(path)), body, size);
    key->fingerprint = (int64_t)((size & INT32_MAX) << 32 | checksum);
    return true;
}

bool service_find_key(struct service *service, struct request *request, const idempotency *key,
                      char id[ID_SIZE]) {
    id[0] = '\0';
    if (!key || !key->key)
        return true;
    struct db *db = store_read(service->store);
    idempotency_use use = idempotency_find(db, key, id);
    if (!service_stored(request, store_release(service->store, db)))
        return false;
    if (use == IDEMPOTENCY_MISUSED)
        service_refuse(request, json_pack("[{s:s, s:s}]", "pointer", "", "detail",
                                          "this Idempotency-Key was used for another request; repeat that "
                                          "one byte for byte, or use a new key"));
    return use != IDEMPOTENCY_MISUSED;
}

bool service_read_page(struct request *request, struct page *page) {
    *page = (struct page){.limit = DEFAULT_PAGE, .before = INT64_MAX};
    const char *after = request_query(request, "after");
    if (after && *after) {
        char *end;
        page->before = strtoll(after, &end, 10);
        if (*end || page->before < 1) {
            reply_problem(request, 400, "?after takes the `next` of the page before, not \"%.40s\"", after);
            return false;
        }
    }
    if (!request_query_integer(request, "limit", 1, INT32_MAX, &page->limit))
        return false;
    page->limit = page->limit < MAX_PAGE ? page->limit : MAX_PAGE;
    return true;
}

void service_end_page(buffer *text, int64_t next) {
    if (next)
        buffer_printf(text, "],\"next\":\"%" PRId64 "\"}\n", next);
    else
        buffer_puts(text, "],\"next\":null}\n");
}

bool service_read_wait(struct request *request, double *deadline) {
    const char *text = request_query(request, "wait");
    *deadline = 0;
    if (!text)
        return true;
    char *end = NULL;
    double seconds = *text ? strtod(text, &end) : MAX_WAIT_SECONDS;
    if ((end && *end) || !(seconds >= 0)) {
        reply_problem(request, 400, "?wait must be a number of seconds, such as 30, not \"%.40s\"", text);
        return false;
    }
    if (seconds == 0)
        return true;
    *deadline = clock_seconds() + fmin(seconds, MAX_WAIT_SECONDS);
    /* A read needs its place only if it comes to wait. */
    return !request_is_post(request) || request_reserve_wait(request);
}

static bool is_pending(struct store *store, int64_t lane, int64_t job) {
    struct db *db = store_read(store);
    bool live = lane <= 0 || db_integer(db, "SELECT state = 'live' FROM studies WHERE seq = ?", "l", lane);
    bool pending =
        job ? db_integer(db, "SELECT status IN ('queued', 'running') FROM jobs WHERE seq = ?", "l", job)
            : db_integer(db, "SELECT queued + running > 0 FROM lanes WHERE lane = ?", "l", lane);
    store_release(store, db);
    return live && pending;
}

bool service_wait(struct service *service, struct request *request, int64_t lane, int64_t job,
                  double deadline) {
    if (deadline == 0)
        return true;
    request_drop_body(request);
    queue_watch watch;
    if (!queue_watch_start(service->queue, &watch, lane, job))
        return true; /* out of descriptors: an early answer is still a true one */
    wait_result result = WAIT_READY;
    /* The watch comes before the look, so that no end falls between them. */
    while (result == WAIT_READY && is_pending(service->store, lane, job)) {
        result = request_wait(request, watch.descriptor, deadline);
        eventfd_t ends;
        eventfd_read(watch.descriptor, &ends);
    }
    queue_watch_stop(service->queue, &watch);
    return result != WAIT_REFUSED;
}

bool service_delete_study(struct service *service, struct request *request, int64_t study) {
    if (!service_stored(request, janitor_delete_study(service->janitor, study)))
        return false;
    janitor_sweep(service->janitor);
    return true;
}
