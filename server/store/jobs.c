#include "store/jobs.h"

#include <stdio.h>

int64_t jobs_insert(struct db *db, const new_job *job) {
    db_run(db,
           "INSERT INTO jobs "
           "(seq, id, lane, name, created, memory, seconds, mesh, inputs, expected_eoc, warnings) "
           "VALUES (nullif(?, 0), ?, ?, ?, ?, coalesce(?, 0), coalesce(?, 0), ?, ?, ?, ?)",
           "lslslddssss", job->seq, job->id, job->lane, job->name, job->created, job->memory, job->seconds,
           job->mesh, job->inputs, job->expected_eoc, job->warnings);
    int64_t seq = job->seq ? job->seq : db_integer(db, "SELECT last_insert_rowid()", "");
    if (job->text)
        db_run(db, "INSERT INTO job_texts (job, text) VALUES (?, ?)", "ls", seq, job->text);
    return seq;
}

int64_t jobs_reserve(struct db *db, int64_t count) {
    int64_t last = db_integer(db, "SELECT seq FROM sqlite_sequence WHERE name = 'jobs'", "");
    db_run(db, "UPDATE sqlite_sequence SET seq = ? WHERE name = 'jobs'", "l", last + count);
    return last + 1;
}

bool jobs_find(struct db *db, const char *id, job_state *state) {
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT j.seq, j.lane, j.status NOT IN ('queued', 'running'), j.status = 'done', j.id "
                 "FROM jobs j LEFT JOIN studies s ON s.seq = j.lane "
                 "WHERE j.id = ? AND (j.lane <= 0 OR s.state = 'live')",
                 "s", id);
    if (!db_next(db, row))
        return false;
    job_state found = {.seq = sqlite3_column_int64(row, 0),
                       .lane = sqlite3_column_int64(row, 1),
                       .ended = sqlite3_column_int(row, 2),
                       .done = sqlite3_column_int(row, 3)};
    snprintf(found.id, sizeof found.id, "%s", db_text(row, 4));
    *state = found; /* `id` may point into it */
    return true;
}

int64_t jobs_queued(struct db *db) {
    return db_integer(db,
                      "SELECT sum(queued) FROM lanes LEFT JOIN studies ON seq = lane "
                      "WHERE queued > 0 AND state IS NOT 'deleted'",
                      "");
}

idempotency_use idempotency_find(struct db *db, const idempotency *request, char id[ID_SIZE]) {
    id[0] = '\0';
    if (!request || !request->key)
        return IDEMPOTENCY_NEW;
    sqlite3_stmt *row = db_query(db,
                                 "SELECT fingerprint, coalesce(j.id, s.id) FROM idempotency_keys k "
                                 "LEFT JOIN jobs j ON j.seq = k.job LEFT JOIN studies s ON s.seq = k.study "
                                 "WHERE key = ?",
                                 "s", request->key);
    if (!db_next(db, row))
        return IDEMPOTENCY_NEW;
    if (sqlite3_column_int64(row, 0) != request->fingerprint)
        return IDEMPOTENCY_MISUSED;
    snprintf(id, ID_SIZE, "%s", db_text(row, 1));
    return IDEMPOTENCY_REPEATED;
}

void idempotency_record(struct db *db, const idempotency *request, int64_t job, int64_t study) {
    if (request && request->key)
        db_run(db,
               "INSERT INTO idempotency_keys (key, fingerprint, job, study) "
               "VALUES (?, ?, nullif(?, 0), nullif(?, 0))",
               "slll", request->key, request->fingerprint, job, study);
}
