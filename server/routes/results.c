/* A job's table and series. */
#include "routes/lists.h"

#include "base/disk.h"
#include "base/log.h"
#include "job/series_stream.h"
#include "report/table.h"
#include "routes/job_view.h"

#include <stdlib.h>

static json_t *awaited_document(struct service *service, struct request *request) {
    job_state state;
    buffer text = {0};
    json_t *document = NULL;
    if (job_view_await(service, request, &state) && job_view_document(service, request, &state, &text) &&
        !text.failed)
        document = json_loadb(text.data, text.size, 0, NULL);
    buffer_free(&text);
    return document;
}

static void table_json(struct service *service, struct request *request) {
    json_t *document = awaited_document(service, request);
    if (document)
        reply_json(request, 200, report_table_json(document));
    json_decref(document);
}

static void table_as(struct service *service, struct request *request, const char *media_type,
                     void (*write)(buffer *text, const json_t *document)) {
    json_t *document = awaited_document(service, request);
    if (!document)
        return;
    buffer text = {0};
    write(&text, document);
    reply_buffer(request, 200, media_type, &text);
    json_decref(document);
}

static void table_text(struct service *service, struct request *request) {
    table_as(service, request, MEDIA_TEXT, report_table_text);
}

static void table_csv(struct service *service, struct request *request) {
    table_as(service, request, MEDIA_CSV, report_table_csv);
    reply_attachment(request, "petrov-%s-table.csv", request_part(request, "id"));
}

static void table_latex(struct service *service, struct request *request) {
    table_as(service, request, "text/x-tex; charset=utf-8", report_table_latex);
}

static ssize_t read_series(void *stream, char *bytes, size_t size) {
    petrov_error error;
    ssize_t written = series_read(stream, bytes, size, &error);
    if (written < 0)
        log_line("a series was broken off: %s", error.detail);
    return written;
}

static void close_series(void *stream) {
    series_close(stream);
}

static void series_as(struct service *service, struct request *request, const char *media_type,
                      series_format format) {
    job_state state;
    int64_t level = SERIES_FINEST;
    if (!request_query_integer(request, "level", 0, INT32_MAX, &level) ||
        !job_view_await(service, request, &state))
        return;
    buffer kept = {0};
    struct db *db = store_read(service->store);
    sqlite3_stmt *row =
        db_query(db, "SELECT series FROM results WHERE job = ? AND series IS NOT NULL", "l", state.seq);
    if (db_next(db, row))
        buffer_puts(&kept, db_text(row, 0));
    if (service_stored(request, store_release(service->store, db)) && !kept.failed) {
        char folder[PATH_MAX];
        series_stream *stream;
        petrov_error error;
        disk_path(folder, "%s/jobs/%s", store_folder(service->store), state.id);
        petrov_status status = series_open(folder, kept.data, (int)level, format, &stream, &error);
        /* Looking again tells a job without steps from one that was just deleted. */
        if (!job_view_find(service, request, &state))
            series_close(stream);
        else if (status == PETROV_OK)
            reply_stream(request, media_type,
                         (reply_source){read_series, close_series, stream, STREAM_SIZE_UNKNOWN});
        else if (status == PETROV_INVALID)
            reply_problem(request, 404, "%s", error.detail);
        else
            service_fail(request, &error);
    }
    buffer_free(&kept);
}

static void series_json(struct service *service, struct request *request) {
    series_as(service, request, MEDIA_JSON, SERIES_JSON);
}

static void series_csv(struct service *service, struct request *request) {
    series_as(service, request, MEDIA_CSV, SERIES_CSV);
    reply_attachment(request, "petrov-%s-series.csv", request_part(request, "id"));
}

const route result_routes[] = {
    {"GET", "/v1/jobs/{id}/table", .handle = table_json},
    {"GET", "/v1/jobs/{id}/table.txt", .handle = table_text},
    {"GET", "/v1/jobs/{id}/table.csv", .handle = table_csv},
    {"GET", "/v1/jobs/{id}/table.tex", .handle = table_latex},
    {"GET", "/v1/jobs/{id}/series", .handle = series_json},
    {"GET", "/v1/jobs/{id}/series.csv", .handle = series_csv},
    {0},
};
