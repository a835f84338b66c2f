#include "queue/internal.h"

#include "base/clock.h"

enum { MEMBERS_PER_CHANGE = 1000 };

struct cancellation {
    int64_t lane, job, time, changed;
};

static bool cancel_job(struct db *db, void *context) {
    struct cancellation *cancellation = context;
    cancellation->lane = db_integer(db, "SELECT lane FROM jobs WHERE seq = ?", "l", cancellation->job);
    cancellation->changed = db_run(db,
                                   "UPDATE jobs SET status = 'cancelled', finished = ?, task = NULL "
                                   "WHERE seq = ? AND status IN ('queued', 'running')",
                                   "ll", cancellation->time, cancellation->job);
    return true;
}

store_status queue_cancel_job(struct queue *queue, int64_t job) {
    struct cancellation cancellation = {.job = job, .time = clock_now()};
    store_status status = store_write(queue->store, cancel_job, &cancellation);
    if (status == STORE_OK && cancellation.changed)
        queue_withdraw(queue, cancellation.lane, job);
    return status;
}

static bool cancel_members(struct db *db, void *context) {
    struct cancellation *cancellation = context;
    cancellation->changed =
        db_run(db,
               "UPDATE jobs SET status = 'cancelled', finished = ?, task = NULL WHERE seq IN "
               "(SELECT seq FROM jobs INDEXED BY jobs_by_status_and_lane "
               "WHERE status IN ('queued', 'running') AND lane = ? LIMIT ?)",
               "lli", cancellation->time, cancellation->lane, MEMBERS_PER_CHANGE);
    if (cancellation->changed)
        db_run(db, "UPDATE studies SET cancelled = 1 WHERE seq = ?", "l", cancellation->lane);
    return true;
}

store_status queue_cancel_study(struct queue *queue, int64_t study) {
    struct cancellation cancellation = {.lane = study, .time = clock_now()};
    store_status status;
    do
        status = store_write(queue->store, cancel_members, &cancellation);
    while (status == STORE_OK && cancellation.changed == MEMBERS_PER_CHANGE);
    queue_withdraw(queue, study, 0);
    return status;
}
