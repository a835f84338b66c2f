/* What becomes of a job: its worker's reports, its worker's death, and a restart of the daemon. */
#include "queue/internal.h"

#include "base/clock.h"
#include "base/disk.h"
#include "base/log.h"
#include "text/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STRIKES = 3 };

/* A change on its way to the database. Its claim outlives it, since changes are committed in order. */
struct outcome {
    struct held_claim *held;
    json_t *result;     /* what the worker knows; NULL forgets the rows */
    const char *status; /* NULL while the job goes on */
    int strikes;
    int64_t time;
};

static void forget_rows(struct db *db, int64_t job) {
    db_run(db, "DELETE FROM results WHERE job = ?", "l", job);
    db_run(db,
           "UPDATE jobs SET status = 'queued', started = NULL, last_row = NULL, task = NULL WHERE seq = ?",
           "l", job);
}

static void record_rows(struct db *db, int64_t job, const json_t *result) {
    const json_t *levels = json_object_get(result, "levels");
    if (!json_is_array(levels))
        return;
    db_run(db, "INSERT OR REPLACE INTO results (job, levels, series) VALUES (?, ?, ?)", "ljs", job, levels,
           json_string_value(json_object_get(result, "series")));
    db_run(db,
           "UPDATE jobs SET last_row = ?, warnings = coalesce(?, warnings), "
           "expected_eoc = coalesce(nullif(?, 'null'), expected_eoc) WHERE seq = ?",
           "jjjl", json_array_get(levels, json_array_size(levels) - 1), json_object_get(result, "warnings"),
           json_object_get(result, "expected_eoc"), job);
}

static bool record(struct db *db, void *context) {
    const struct outcome *outcome = context;
    int64_t job = outcome->held->claim.seq;
    if (!db_integer(db, "SELECT status = 'running' FROM jobs WHERE seq = ?", "l", job))
        return true; /* cancelled or deleted meanwhile */
    if (outcome->strikes)
        db_run(db, "UPDATE jobs SET strikes = strikes + ? WHERE seq = ?", "il", outcome->strikes, job);
    if (!outcome->result) {
        forget_rows(db, job);
        return true;
    }
    record_rows(db, job, outcome->result);
    if (outcome->status)
        db_run(
            db,
            "UPDATE jobs SET status = ?, finished = ?, error = nullif(?, 'null'), task = NULL WHERE seq = ?",
            "sljl", outcome->status, outcome->time, json_object_get(outcome->result, "error"), job);
    outcome->held->ends_lane = db_integer(db, "SELECT queued + running = 0 FROM lanes WHERE lane = ?", "l",
                                          outcome->held->claim.lane);
    return true;
}

static void recorded(void *context, store_status status) {
    struct outcome *outcome = context;
    struct queue *queue = outcome->held->queue;
    if (status != STORE_OK)
        log_line("job %s: its state could not be stored; it runs again after a restart",
                 outcome->held->claim.id);
    if (outcome->status)
        queue_forget(outcome->held);
    if (!outcome->result)
        queue_wake(queue);
    json_decref(outcome->result);
    free(outcome);
}

/* Takes the reference to the result. */
static void submit(struct outcome outcome) {
    struct store *store = outcome.held->queue->store;
    struct outcome *copy = malloc(sizeof *copy);
    outcome.time = clock_now();
    if (copy)
        *copy = outcome;
    if (copy && store_write_later(store, record, recorded, copy))
        return;
    free(copy);
    store_write(store, record, &outcome); /* needs no memory */
    if (outcome.status)
        queue_forget(outcome.held);
    json_decref(outcome.result);
}

static void remove_files(struct queue *queue, const char *id) {
    char folder[PATH_MAX];
    disk_remove(disk_path(folder, "%s/jobs/%s", store_folder(queue->store), id));
}

static const char *end_status(const json_t *result) {
    const char *status = json_string_value(json_object_get(result, "status"));
    if (status && strcmp(status, "done") == 0)
        return "done";
    return status && strcmp(status, "cancelled") == 0 ? "cancelled" : "failed";
}

bool queue_report(struct queue *queue, struct claim *claim, const json_t *event) {
    struct held_claim *held = (struct held_claim *)claim;
    const char *id = json_string_value(json_array_get(event, 0));
    const char *kind = json_string_value(json_array_get(event, 1));
    json_t *value = json_array_get(event, 2);
    if (!id || !kind || !json_is_object(value) || strcmp(id, claim->id) != 0)
        return false;

    if (strcmp(kind, "progress") == 0) {
        pthread_mutex_lock(&queue->mutex);
        held->progress = (job_progress){.fraction = text_number_or(value, "fraction", 0),
                                        .seconds_left = text_number_or(value, "seconds_left", NAN),
                                        .level = (int)text_number_or(value, "level", -1)};
        pthread_mutex_unlock(&queue->mutex);
    } else if (strcmp(kind, "result") == 0) {
        submit((struct outcome){.held = held, .result = json_incref(value)});
    } else if (strcmp(kind, "end") == 0) {
        if (json_is_true(json_object_get(value, "cut_short")))
            remove_files(queue, claim->id);
        submit((struct outcome){.held = held, .result = json_incref(value), .status = end_status(value)});
        return true;
    }
    return false;
}

static json_t *failure(const char *cause) {
    json_t *detail = json_string(cause);
    return json_pack("{s:{s:s, s:o}}", "error", "pointer", "", "detail",
                     detail ? detail : json_string("the job could not be run"));
}

void queue_release(struct queue *queue, struct claim *claim, release_kind kind, const char *cause) {
    struct outcome outcome = {.held = (struct held_claim *)claim, .status = "queued"};
    remove_files(queue, claim->id);
    if (queue_is_withdrawn(queue, claim))
        kind = RELEASE_RETRY;

    if (kind == RELEASE_STRIKE) {
        pthread_mutex_lock(&queue->mutex);
        queue->counters.worker_deaths++;
        pthread_mutex_unlock(&queue->mutex);
        outcome.strikes = 1;
        log_line("job %s: attempt %d of %d ended early: %s", claim->id, claim->strikes + 1, STRIKES, cause);
    }
    if (kind == RELEASE_STRIKE && claim->strikes + 1 >= STRIKES) {
        char detail[1024];
        snprintf(detail, sizeof detail, "the job's worker died three times; the last time: %s", cause);
        outcome.result = failure(detail);
    } else if (kind == RELEASE_FAIL) {
        outcome.result = failure(cause);
    }
    if (outcome.result)
        outcome.status = "failed";
    submit(outcome);
}

/* ---- After a restart ---- */

struct recovery {
    struct queue *queue;
    buffer jobs; /* int64_t seqs */
};

static bool requeue_interrupted(struct db *db, void *context) {
    const struct recovery *recovery = context;
    const int64_t *jobs = (const int64_t *)(const void *)recovery->jobs.data;
    for (size_t i = 0; i < recovery->jobs.size / sizeof *jobs; i++)
        if (db_integer(db, "SELECT status = 'running' FROM jobs WHERE seq = ?", "l", jobs[i]))
            forget_rows(db, jobs[i]);
    return true;
}

static void recovered(void *context, store_status status) {
    struct recovery *recovery = context;
    if (status == STORE_OK && recovery->jobs.size)
        log_line("%zu interrupted jobs are queued again", recovery->jobs.size / sizeof(int64_t));
    queue_wake(recovery->queue);
    buffer_free(&recovery->jobs);
    free(recovery);
}

store_status queue_start(struct queue *queue, struct executor *executor) {
    struct recovery *recovery = calloc(1, sizeof *recovery);
    if (!recovery)
        return STORE_FAILED;
    recovery->queue = queue;
    store_flush(queue->store);
    struct db *db = store_read(queue->store);
    sqlite3_stmt *rows = db_query(db, "SELECT seq, id FROM jobs WHERE status = 'running'", "");
    while (db_next(db, rows)) {
        int64_t job = sqlite3_column_int64(rows, 0);
        if (queue_is_claimed(queue, job))
            continue;
        buffer_append(&recovery->jobs, &job, sizeof job);
        remove_files(queue, db_text(rows, 1));
    }
    bool ok = store_release(queue->store, db) == STORE_OK && !recovery->jobs.failed;
    /* Later, not now: a service on a full disk must still start, and show its results. */
    if (!ok || !store_write_later(queue->store, requeue_interrupted, recovered, recovery)) {
        recovered(recovery, STORE_FAILED);
        return STORE_FAILED;
    }
    store_flush(queue->store);
    queue->executor = executor;
    queue_wake(queue);
    return STORE_OK;
}
