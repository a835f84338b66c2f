#include "routes/job_view.h"

#include "base/clock.h"
#include "study/member.h"
#include "text/json_write.h"
#include "text/number.h"

#include <math.h>
#include <string.h>

#define COLUMNS                                                                                              \
    "j.seq, j.id, j.name, j.status, j.created, j.started, j.finished, j.expected_eoc, j.warnings, j.error, " \
    "j.last_row, s.id, s.state <> 'live', s.first_job"
#define JOINED "LEFT JOIN studies s ON s.seq = j.lane"

enum {
    SEQ,
    ID,
    NAME,
    STATUS,
    CREATED,
    STARTED,
    FINISHED,
    EXPECTED_EOC,
    WARNINGS,
    ERROR,
    LAST_ROW,
    STUDY,
    HIDDEN,
    FIRST_MEMBER,
    LEVELS,
    TEXT,
    INPUTS
};

static void reply_missing(struct request *request, const char *id) {
    reply_problem(request, 404, "no job has the id \"%.40s\"", id);
}

bool job_view_find(struct service *service, struct request *request, job_state *state) {
    struct db *db = store_read(service->store);
    bool found = jobs_find(db, request_part(request, "id"), state);
    if (service_stored(request, store_release(service->store, db)) && found)
        return true;
    reply_missing(request, request_part(request, "id"));
    return false;
}

bool job_view_await(struct service *service, struct request *request, job_state *state) {
    double deadline;
    return service_read_wait(request, &deadline) && job_view_find(service, request, state) &&
           (state->ended || service_wait(service, request, state->lane, state->seq, deadline));
}

static void append_stored(buffer *text, const char *before, sqlite3_stmt *row, int column,
                          const char *otherwise) {
    const char *stored = db_text(row, column);
    buffer_puts(text, before);
    buffer_puts(text, stored ? stored : otherwise);
}

static void append_string(buffer *text, const char *before, const char *string) {
    buffer_puts(text, before);
    buffer_json_string(text, string);
}

static void append_time(buffer *text, const char *before, sqlite3_stmt *row, int column) {
    char time[CLOCK_TEXT_SIZE];
    int64_t milliseconds = sqlite3_column_int64(row, column);
    append_string(text, before, milliseconds ? clock_format(milliseconds, time) : NULL);
}

static void append_number(buffer *text, const char *before, double number) {
    char digits[TEXT_NUMBER_SIZE];
    buffer_puts(text, before);
    buffer_puts(text, isfinite(number) ? text_format_number(number, digits) : "null");
}

static void append_progress(struct service *service, sqlite3_stmt *row, buffer *text) {
    const char *status = db_text(row, STATUS), *last_row = db_text(row, LAST_ROW);
    if (strcmp(status, "running") == 0) {
        job_progress progress = queue_progress(service->queue, sqlite3_column_int64(row, SEQ));
        append_number(text, ",\"progress\":{\"fraction\":", progress.fraction);
        append_number(text, ",\"level\":", progress.level < 0 ? NAN : progress.level);
        append_number(text, ",\"seconds_left\":", progress.seconds_left);
    } else {
        /* A row starts with its level. */
        static const char key[] = "{\"level\":";
        const char *level =
            last_row && strncmp(last_row, key, sizeof key - 1) == 0 ? last_row + sizeof key - 1 : "null";
        bool done = strcmp(status, "done") == 0;
        buffer_puts(text, done ? ",\"progress\":{\"fraction\":1,\"level\":"
                               : ",\"progress\":{\"fraction\":0,\"level\":");
        buffer_append(text, level, strcspn(level, ",}"));
        buffer_puts(text, done ? ",\"seconds_left\":0" : ",\"seconds_left\":null");
    }
    buffer_puts(text, "}");
}

/* A queued job also says why nothing can start, if that is so. */
static void append_warnings(struct service *service, sqlite3_stmt *row, buffer *text) {
    char trouble[QUEUE_TROUBLE_SIZE];
    append_stored(text, ",\"warnings\":", row, WARNINGS, "[]");
    if (text->failed || strcmp(db_text(row, STATUS), "queued") != 0 ||
        !queue_trouble(service->queue, trouble))
        return;
    text->size--; /* reopens the list */
    buffer_puts(text, text->data[text->size - 1] == '[' ? "" : ",");
    append_string(text, "{\"code\":\"executor_unavailable\",\"detail\":", trouble);
    buffer_puts(text, "}]");
}

/* All but `levels` and `job`, with the object left open. */
static void append_summary(struct service *service, sqlite3_stmt *row, buffer *text) {
    append_string(text, "{\"id\":", db_text(row, ID));
    append_string(text, ",\"name\":", db_text(row, NAME));
    append_string(text, ",\"status\":", db_text(row, STATUS));
    append_string(text, ",\"study\":", db_text(row, STUDY));
    append_time(text, ",\"created\":", row, CREATED);
    append_time(text, ",\"started\":", row, STARTED);
    append_time(text, ",\"finished\":", row, FINISHED);
    append_progress(service, row, text);
    append_warnings(service, row, text);
    append_stored(text, ",\"error\":", row, ERROR, "null");
    append_stored(text, ",\"expected_eoc\":", row, EXPECTED_EOC, "{}");
}

/* A member's job is made from its study's when it is asked for. */
static void append_member(const buffer *study_job, const json_t *inputs, buffer *text) {
    json_t *base = json_loadb(study_job->data, study_job->size, 0, NULL);
    json_t *job = base ? study_member_job(base, inputs) : NULL;
    json_t *filled = job ? job_fill(job, true) : NULL;
    text->failed |= !filled;
    text_write_json(text, filled);
    json_decref(filled);
    json_decref(job);
    json_decref(base);
}

bool job_view_document(struct service *service, struct request *request, const job_state *state,
                       buffer *text) {
    buffer study_job = {0};
    json_t *inputs = NULL;
    struct db *db = store_read(service->store);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT " COLUMNS ", (SELECT levels FROM results WHERE job = j.seq), "
                                 "coalesce((SELECT text FROM job_texts WHERE job = j.seq), "
                                 "(SELECT job FROM study_texts WHERE study = j.lane)), j.inputs "
                                 "FROM jobs j " JOINED " WHERE j.seq = ?",
                                 "l", state->seq);
    bool found = db_next(db, row) && !sqlite3_column_int(row, HIDDEN);
    if (found) {
        append_summary(service, row, text);
        append_stored(text, ",\"levels\":", row, LEVELS, "[]");
        buffer_puts(text, ",\"job\":");
        inputs = db_json(db, row, INPUTS);
        append_stored(inputs ? &study_job : text, "", row, TEXT, "null");
    }
    bool ok = service_stored(request, store_release(service->store, db)) && found;
    if (!ok)
        reply_missing(request, state->id);
    if (inputs)
        append_member(&study_job, inputs, text);
    buffer_puts(text, "}\n");
    buffer_free(&study_job);
    json_decref(inputs);
    return ok;
}

/* Status and lane have their indexes, so a page costs the same however many jobs there are. */
static sqlite3_stmt *query_page(struct db *db, const job_filter *filter, int64_t before) {
#define PAGE(index, condition)                                                                               \
    "SELECT " COLUMNS " FROM jobs j " index " " JOINED " WHERE " condition                                   \
    " j.seq < ?3 AND (?4 IS NULL OR instr(lower(j.name), lower(?4))) ORDER BY j.seq DESC"
    static const char *const queries[2][2] = {
        {PAGE("NOT INDEXED", ""), PAGE("INDEXED BY jobs_by_lane", "j.lane = ?2 AND")},
        {PAGE("INDEXED BY jobs_by_status", "j.status = ?1 AND"),
         PAGE("INDEXED BY jobs_by_status_and_lane", "j.status = ?1 AND j.lane = ?2 AND")},
    };
#undef PAGE
    return db_query(db, queries[filter->status != NULL][filter->by_lane], "slls", filter->status,
                    filter->lane, before, filter->name);
}

store_status job_view_page(struct service *service, const job_filter *filter, struct page page,
                           buffer *text) {
    buffer_puts(text, "{\"jobs\":[");
    struct db *db = store_read(service->store);
    int64_t count = 0, last = 0, next = 0;
    for (sqlite3_stmt *rows = query_page(db, filter, page.before); !next && db_next(db, rows);) {
        if (sqlite3_column_int(rows, HIDDEN)) { /* a study's members are consecutive: leap over them all */
            rows = query_page(db, filter, sqlite3_column_int64(rows, FIRST_MEMBER));
        } else if (count == page.limit) {
            next = last;
        } else {
            buffer_puts(text, count++ ? "," : "");
            append_summary(service, rows, text);
            append_stored(text, ",\"levels\":[", rows, LAST_ROW, "");
            buffer_puts(text, "]}");
            last = sqlite3_column_int64(rows, SEQ);
        }
    }
    service_end_page(text, next);
    return store_release(service->store, db);
}
