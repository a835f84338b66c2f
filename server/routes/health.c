/* /healthz and /metrics (Prometheus's text format). */
#include "routes/lists.h"

#include "base/machine.h"
#include "http/server.h"
#include "routes/service.h"

#include <inttypes.h>

/* A full disk leaves the service healthy: it still serves its results, and a restart would not help. */
static void health(struct service *service, struct request *request) {
    struct db *db = store_read(service->store);
    db_integer(db, "SELECT queued FROM lanes WHERE lane = 0", "");
    if (store_release(service->store, db) == STORE_OK)
        reply_json(request, 200,
                   json_pack("{s:s, s:s, s:b}", "status", "ok", "version", PETROV_VERSION, "token",
                             service->needs_token));
    else
        reply_problem(request, 503, "the database cannot be read; the service's log has the cause");
}

static void introduce(buffer *text, const char *name, const char *type, const char *help) {
    buffer_printf(text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void measure(buffer *text, const char *name, const char *type, const char *help, double value) {
    introduce(text, name, type, help);
    buffer_printf(text, "%s %.15g\n", name, value);
}

static store_status measure_jobs(struct store *store, buffer *text) {
    struct db *db = store_read(store);
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT sum(queued) AS queued, sum(running) AS running, sum(done) AS done, "
                 "sum(failed) AS failed, sum(l.cancelled) AS cancelled "
                 "FROM lanes l LEFT JOIN studies ON seq = lane WHERE lane <= 0 OR state = 'live'",
                 "");
    introduce(text, "petrov_jobs", "gauge", "Stored jobs, by status.");
    for (int i = 0, count = db_next(db, row) ? sqlite3_column_count(row) : 0; i < count; i++)
        buffer_printf(text, "petrov_jobs{status=\"%s\"} %lld\n", sqlite3_column_name(row, i),
                      sqlite3_column_int64(row, i));
    return store_release(store, db);
}

static void measure_http(struct http_server *server, buffer *text) {
    http_counters http;
    http_count(server, &http);
    measure(text, "petrov_http_connections", "gauge", "Open connections.", http.connections);
    measure(text, "petrov_http_waiting_clients", "gauge", "Clients waiting for work to end.", http.waiting);
    introduce(text, "petrov_http_responses_total", "counter", "Responses, by status code.");
    for (int status = 0; status < HTTP_STATUS_LIMIT; status++)
        if (http.replies[status] || status == 200)
            buffer_printf(text, "petrov_http_responses_total{code=\"%d\"} %" PRIu64 "\n", status,
                          http.replies[status]);
}

static void metrics(struct service *service, struct request *request) {
    buffer text = {0};
    char trouble[QUEUE_TROUBLE_SIZE];
    queue_counters queue = queue_count(service->queue);
    store_status status = measure_jobs(service->store, &text);
    measure(&text, "petrov_jobs_started_total", "counter", "Attempts to run a job.", (double)queue.started);
    measure(&text, "petrov_worker_deaths_total", "counter", "Workers that died while running a job.",
            (double)queue.worker_deaths);
    measure(&text, "petrov_workers", "gauge", "Jobs that the local executor runs at once.", service->workers);
    measure(&text, "petrov_disk_free_bytes", "gauge", "Free space under the data folder.",
            store_free_bytes(service->store));
    measure(&text, "petrov_disk_full", "gauge", "1 while new work is refused for lack of space.",
            !store_has_room(service->store, 0));
    measure(&text, "petrov_executor_unavailable", "gauge", "1 while queued jobs cannot be started.",
            queue_trouble(service->queue, trouble));
    measure_http(service->http, &text);
    introduce(&text, "petrov_build_info", "gauge", "The version, as a label.");
    buffer_puts(&text, "petrov_build_info{version=\"" PETROV_VERSION "\"} 1\n");
    measure(&text, "process_resident_memory_bytes", "gauge", "The daemon's resident memory.",
            machine_resident_memory());
    measure(&text, "process_start_time_seconds", "gauge", "When the daemon started, since 1970.",
            1e-3 * (double)service->started);
    if (service_stored(request, status))
        reply_buffer(request, 200, "text/plain; version=0.0.4; charset=utf-8", &text);
    buffer_free(&text);
}

const route health_routes[] = {
    {"GET", "/healthz", .handle = health, .open = true},
    {"GET", "/metrics", .handle = metrics},
    {0},
};
