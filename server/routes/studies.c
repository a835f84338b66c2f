/* /v1/studies */
#include "routes/lists.h"

#include "base/clock.h"
#include "routes/study_submit.h"
#include "store/studies.h"
#include "study/table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void reply_missing(struct request *request, const char *id) {
    reply_problem(request, 404, "no study has the id \"%.40s\"", id);
}

static bool find(struct service *service, struct request *request, const char *id, study_key *key) {
    struct db *db = store_read(service->store);
    bool found = studies_find(db, id, key);
    if (service_stored(request, store_release(service->store, db)) && found)
        return true;
    reply_missing(request, id);
    return false;
}

/* Finds the study in the path, and honours ?wait. */
static bool await(struct service *service, struct request *request, study_key *key) {
    double deadline;
    return service_read_wait(request, &deadline) &&
           find(service, request, request_part(request, "id"), key) &&
           service_wait(service, request, key->seq, 0, deadline);
}

/* ---- Documents ---- */

#define SELECT_STUDIES                                                                                       \
    "SELECT seq, id, name, created, coalesce(finished, created), members, inputs, s.cancelled, "             \
    "queued, running, done, failed, l.cancelled "                                                            \
    "FROM studies s JOIN lanes l ON lane = seq WHERE state = 'live' "

enum { SEQ, ID, NAME, CREATED, FINISHED, MEMBERS, INPUTS, WAS_CANCELLED, COUNTS };
enum { QUEUED, RUNNING, DONE, FAILED, CANCELLED, STATUSES };

/* All but `study`, with the object left open. */
static void append_summary(struct service *service, sqlite3_stmt *row, buffer *text) {
    static const char *const NAMES[STATUSES] = {"queued", "running", "done", "failed", "cancelled"};
    int64_t counts[STATUSES], total = 0;
    for (int i = 0; i < STATUSES; i++)
        total += counts[i] = sqlite3_column_int64(row, COUNTS + i);
    int status = counts[QUEUED] + counts[RUNNING] == 0 ? DONE : counts[QUEUED] == total ? QUEUED : RUNNING;

    char time[CLOCK_TEXT_SIZE], trouble[QUEUE_TROUBLE_SIZE];
    buffer_printf(text, "{\"id\":\"%s\",\"name\":", db_text(row, ID));
    buffer_json_string(text, db_text(row, NAME));
    buffer_printf(text, ",\"status\":\"%s\",\"cancelled\":%s,\"created\":\"%s\",\"finished\":", NAMES[status],
                  sqlite3_column_int(row, WAS_CANCELLED) ? "true" : "false",
                  clock_format(sqlite3_column_int64(row, CREATED), time));
    buffer_json_string(text, status == DONE ? clock_format(sqlite3_column_int64(row, FINISHED), time) : NULL);
    buffer_printf(text, ",\"members\":%d,\"counts\":", sqlite3_column_int(row, MEMBERS));
    for (int i = 0; i < STATUSES; i++)
        buffer_printf(text, "%c\"%s\":%" PRId64, i ? ',' : '{', NAMES[i], counts[i]);
    buffer_printf(text, "},\"inputs\":%s,\"warnings\":[", db_text(row, INPUTS));
    if (counts[QUEUED] > 0 && queue_trouble(service->queue, trouble)) {
        buffer_puts(text, "{\"code\":\"executor_unavailable\",\"detail\":");
        buffer_json_string(text, trouble);
        buffer_puts(text, "}");
    }
    buffer_puts(text, "]");
}

static bool reply_study(struct service *service, struct request *request, int status, const study_key *key) {
    buffer text = {0};
    struct db *db = store_read(service->store);
    sqlite3_stmt *row = db_query(db, SELECT_STUDIES "AND seq = ?", "l", key->seq);
    sqlite3_stmt *posted = db_query(db, "SELECT posted FROM study_texts WHERE study = ?", "l", key->seq);
    bool found = db_next(db, row) && db_next(db, posted);
    if (found) {
        append_summary(service, row, &text);
        buffer_printf(&text, ",\"study\":%s}\n", db_text(posted, 0));
    }
    bool ok = service_stored(request, store_release(service->store, db)) && found;
    if (ok)
        reply_buffer(request, status, MEDIA_JSON, &text);
    else
        reply_missing(request, key->id);
    buffer_free(&text);
    return ok;
}

static void create(struct service *service, struct request *request) {
    double deadline;
    idempotency request_key;
    char id[ID_SIZE];
    if (!service_read_wait(request, &deadline) || !service_read_key(request, &request_key) ||
        !service_find_key(service, request, &request_key, id))
        return;
    bool repeated = *id;
    study_key key;
    if ((!repeated && !study_submit(service, request, &request_key, id)) ||
        !find(service, request, id, &key) || !service_wait(service, request, key.seq, 0, deadline) ||
        !reply_study(service, request, 201, &key))
        return;
    reply_header(request, "Location", "%s/v1/studies/%s", request_prefix(request), key.id);
    if (repeated)
        reply_header(request, "Idempotent-Replayed", "true");
}

static void list(struct service *service, struct request *request) {
    struct page page;
    if (!service_read_page(request, &page))
        return;
    buffer text = {0};
    buffer_puts(&text, "{\"studies\":[");
    struct db *db = store_read(service->store);
    sqlite3_stmt *rows = db_query(db, SELECT_STUDIES "AND seq < ? ORDER BY seq DESC", "l", page.before);
    int64_t count = 0, last = 0;
    for (; count < page.limit && db_next(db, rows); count++) {
        buffer_puts(&text, count ? "," : "");
        append_summary(service, rows, &text);
        buffer_puts(&text, "}");
        last = sqlite3_column_int64(rows, SEQ);
    }
    service_end_page(&text, count == page.limit && db_next(db, rows) ? last : 0);
    if (service_stored(request, store_release(service->store, db)))
        reply_buffer(request, 200, MEDIA_JSON, &text);
    buffer_free(&text);
}

static void show(struct service *service, struct request *request) {
    study_key key;
    if (await(service, request, &key))
        reply_study(service, request, 200, &key);
}

static void cancel(struct service *service, struct request *request) {
    study_key key;
    if (find(service, request, request_part(request, "id"), &key) &&
        service_stored(request, queue_cancel_study(service->queue, key.seq)))
        reply_study(service, request, 200, &key);
}

static void delete_study(struct service *service, struct request *request) {
    study_key key;
    if (find(service, request, request_part(request, "id"), &key) &&
        service_delete_study(service, request, key.seq))
        reply_empty(request, 204);
}

/* ---- The table ----
 * It is read in pieces, each from its own snapshot, so that a slow client holds no database connection. */

enum { PIECE_BYTES = 64 << 10 };

struct table_stream {
    struct store *store;
    study_key key;
    study_table table;
    int64_t next_job;
    buffer piece;
    size_t sent; /* of the piece */
    bool ended;
};

/* False if the study is gone, so that a part of the table is not taken for the whole. */
static bool read_piece(struct table_stream *stream) {
    struct db *db = store_read(stream->store);
    bool live = db_integer(db, "SELECT state = 'live' FROM studies WHERE seq = ?", "l", stream->key.seq);
    sqlite3_stmt *rows = db_query(db,
                                  "SELECT seq, id, status, inputs, levels, expected_eoc, warnings, error "
                                  "FROM jobs INDEXED BY jobs_by_lane LEFT JOIN results ON job = seq "
                                  "WHERE lane = ? AND seq >= ? ORDER BY seq",
                                  "ll", stream->key.seq, stream->next_job);
    while (!stream->piece.failed && stream->piece.size < PIECE_BYTES &&
           !(stream->ended = !db_next(db, rows))) {
        int64_t job = sqlite3_column_int64(rows, 0);
        table_member member = {job - stream->key.first_job,
                               db_text(rows, 1),
                               db_text(rows, 2),
                               db_text(rows, 3),
                               db_text(rows, 4),
                               db_text(rows, 5),
                               db_text(rows, 6),
                               db_text(rows, 7)};
        study_table_add(&stream->table, &member, &stream->piece);
        stream->next_job = job + 1;
    }
    if (stream->ended)
        study_table_end(&stream->table, &stream->piece);
    return store_release(stream->store, db) == STORE_OK && live && !stream->piece.failed;
}

static ssize_t read_table(void *context, char *bytes, size_t size) {
    struct table_stream *stream = context;
    if (stream->sent == stream->piece.size) {
        stream->sent = stream->piece.size = 0;
        if (!stream->ended && !read_piece(stream))
            return -1;
    }
    size_t left = stream->piece.size - stream->sent;
    size = size < left ? size : left;
    memcpy(bytes, stream->piece.data + stream->sent, size);
    stream->sent += size;
    return (ssize_t)size;
}

static void close_table(void *context) {
    struct table_stream *stream = context;
    json_decref(stream->table.columns);
    json_decref(stream->table.inputs);
    buffer_free(&stream->piece);
    free(stream);
}

static void reply_table(struct service *service, struct request *request, bool csv) {
    study_key key;
    struct table_stream *stream = await(service, request, &key) ? malloc(sizeof *stream) : NULL;
    if (!stream)
        return;
    *stream = (struct table_stream){.store = service->store, .key = key, .table.csv = csv};
    struct db *db = store_read(service->store);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT columns, inputs FROM studies JOIN study_texts ON study = seq "
                                 "WHERE seq = ? AND state = 'live'",
                                 "l", key.seq);
    bool found = db_next(db, row);
    if (found) {
        stream->table.columns = db_json(db, row, 0);
        stream->table.inputs = db_json(db, row, 1);
        study_table_begin(&stream->table, &stream->piece);
    }
    if (!service_stored(request, store_release(service->store, db)) || !found) {
        reply_missing(request, key.id);
        close_table(stream);
        return;
    }
    reply_stream(request, csv ? MEDIA_CSV : MEDIA_JSON,
                 (reply_source){read_table, close_table, stream, STREAM_SIZE_UNKNOWN});
    if (csv)
        reply_attachment(request, "study-%s.csv", key.id);
}

static void table_json(struct service *service, struct request *request) {
    reply_table(service, request, false);
}

static void table_csv(struct service *service, struct request *request) {
    reply_table(service, request, true);
}

const route study_routes[] = {
    {"POST", "/v1/studies", .handle = create, .body = BODY_JSON},
    {"GET", "/v1/studies", .handle = list},
    {"GET", "/v1/studies/{id}", .handle = show},
    {"DELETE", "/v1/studies/{id}", .handle = delete_study},
    {"POST", "/v1/studies/{id}/cancel", .handle = cancel},
    {"GET", "/v1/studies/{id}/table", .handle = table_json},
    {"GET", "/v1/studies/{id}/table.csv", .handle = table_csv},
    {0},
};
