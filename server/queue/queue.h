/* The queue: which job runs next, and what becomes of it. The jobs themselves are rows in the store.
 *
 * Guarantees:
 * - Single jobs go first, oldest first. The other lanes (each study, and the models) take turns.
 * - A job has at most one claim, which lasts until the job's end is durable. Only a running job can end, so
 * no job gets two results.
 * - Claims and reports never wait for the disk; they reach the database in order.
 * - At start, running jobs that no executor adopted are queued again, with no strike.
 * Any thread may call any function. The queue calls its executor with no lock held. */
#ifndef QUEUE_QUEUE_H
#define QUEUE_QUEUE_H

#include "base/buffer.h"
#include "base/id.h"
#include "store/store.h"

#include <stddef.h>

struct queue;

/* What one job may use; 0 for no limit. */
typedef struct {
    double memory, seconds;
} job_limits;

struct queue *queue_create(struct store *store, job_limits limits);
void queue_free(struct queue *queue);

/* ---- For routes ---- */

/* Call after committing queued jobs. */
void queue_wake(struct queue *queue);

/* Each cancels what has not ended yet, and returns once that is durable. Workers stop soon after. */
store_status queue_cancel_job(struct queue *queue, int64_t job);
store_status queue_cancel_study(struct queue *queue, int64_t study);

/* Stops the workers of a job (or, with job 0, of a lane) whose rows were cancelled or deleted, and wakes
 * those who watch it. */
void queue_withdraw(struct queue *queue, int64_t lane, int64_t job);

/* Whether a worker may still be writing the job's files. */
bool queue_is_claimed(struct queue *queue, int64_t job);

typedef struct {
    double fraction, seconds_left; /* NaN while unknown */
    int level;                     /* -1 while unknown */
} job_progress;

job_progress queue_progress(struct queue *queue, int64_t job);

/* `descriptor` becomes readable when the job may have ended; with job 0, when the lane may have. */
typedef struct queue_watch {
    int64_t lane, job;
    int descriptor;
    struct queue_watch *previous, *next;
} queue_watch;

bool queue_watch_start(struct queue *queue, queue_watch *watch, int64_t lane, int64_t job);
void queue_watch_stop(struct queue *queue, queue_watch *watch);

/* ---- For executors ---- */

/* A job in an executor's hands, from queue_claim() or queue_adopt() until queue_report() returns true or
 * queue_release() is called. */
struct claim {
    int64_t seq, lane;
    char id[ID_SIZE];
    double memory, seconds; /* estimates */
    int strikes;
};

/* Takes the next job, or returns NULL if there is none or its estimate is above `memory`. A job that does not
 * fit keeps its turn, so smaller ones cannot starve it. */
struct claim *queue_claim(struct queue *queue, double memory);

/* Takes the next job of the same lane, for a bundle, if its estimates are within `memory` and `seconds`. */
struct claim *queue_claim_more(struct queue *queue, const struct claim *first, double memory, double seconds);

/* Takes back a job that is still `running` in the database. Only while the executor is being started. */
struct claim *queue_adopt(struct queue *queue, int64_t job);

/* Appends the job's order (worker/protocol.h) as a line. `previous_lane` is the lane of the order that the
 * same worker got last, or LANE_SINGLE; `stop_file` may be NULL. False if the job is gone or cannot be read.
 */
bool queue_write_order(struct queue *queue, const struct claim *claim, int64_t previous_lane,
                       const char *stop_file, buffer *orders);

/* Takes in one event of the job's worker. Returns true if it was the job's end, which ends the claim. */
bool queue_report(struct queue *queue, struct claim *claim, const json_t *event);

/* Whether the job was cancelled or deleted. The executor then stops its worker and releases the claim. */
bool queue_is_withdrawn(struct queue *queue, const struct claim *claim);

typedef enum {
    RELEASE_RETRY,  /* through no fault of the job: queue it again */
    RELEASE_STRIKE, /* its worker died: queue it again, or at the third strike fail it with the cause */
    RELEASE_FAIL,   /* fail it with the cause */
} release_kind;

/* Ends a claim whose worker is gone without reporting an end, and removes the files that it left.
 * A withdrawn job stays as it is, whatever `kind` says. */
void queue_release(struct queue *queue, struct claim *claim, release_kind kind, const char *cause);

/* What runs claimed jobs, on a thread of its own. */
struct executor {
    /* There may be new jobs, or withdrawn ones. Must not block; may be called until `destroy`. */
    void (*wake)(struct executor *self);
    /* Ends its thread. Claims that it still holds stay `running`, to be adopted or queued again. */
    void (*stop)(struct executor *self);
    void (*destroy)(struct executor *self);
};

/* Queues the interrupted jobs that the executor did not adopt, and wakes it. Until then nothing can be
 * claimed. */
store_status queue_start(struct queue *queue, struct executor *executor);

enum { QUEUE_TROUBLE_SIZE = 512 };

/* Why the executor cannot start work, for users to read; NULL once it can again. */
void queue_set_trouble(struct queue *queue, const char *text);

/* Whether there is such trouble. `text` is valid UTF-8. */
bool queue_trouble(struct queue *queue, char text[QUEUE_TROUBLE_SIZE]);

typedef struct {
    uint64_t started, worker_deaths;
} queue_counters;

queue_counters queue_count(struct queue *queue);

#endif
