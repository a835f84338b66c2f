/* Claims, turns and watches. */
#include "queue/internal.h"

#include "base/clock.h"
#include "store/jobs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

static const job_progress NO_PROGRESS = {.fraction = 0, .seconds_left = NAN, .level = -1};

struct queue *queue_create(struct store *store, job_limits limits) {
    struct queue *queue = malloc(sizeof *queue);
    if (queue)
        *queue = (struct queue){.store = store, .limits = limits, .mutex = PTHREAD_MUTEX_INITIALIZER};
    return queue;
}

void queue_free(struct queue *queue) {
    for (int i = 0; queue && i < CLAIM_BUCKETS; i++)
        for (struct held_claim *held = queue->claims[i], *next; held; held = next) {
            next = held->next;
            free(held);
        }
    free(queue);
}

void queue_wake(struct queue *queue) {
    struct executor *executor = queue->executor;
    if (executor)
        executor->wake(executor);
}

/* ---- With the mutex held ---- */

/* The link that leads to the job's claim, or to NULL. */
static struct held_claim **link_to(struct queue *queue, int64_t job) {
    struct held_claim **link = &queue->claims[job % CLAIM_BUCKETS];
    while (*link && (*link)->claim.seq != job)
        link = &(*link)->next;
    return link;
}

static void notify(struct queue *queue, int64_t lane, int64_t job, bool whole_lane) {
    for (queue_watch *watch = queue->watches; watch; watch = watch->next)
        if (watch->lane == lane && (watch->job == 0 ? whole_lane : job == 0 || watch->job == job))
            eventfd_write(watch->descriptor, 1);
}

#define CLAIM_COLUMNS "seq, lane, id, memory, seconds, strikes"

static struct claim claim_from(sqlite3_stmt *row) {
    struct claim claim = {.seq = sqlite3_column_int64(row, 0),
                          .lane = sqlite3_column_int64(row, 1),
                          .memory = sqlite3_column_double(row, 3),
                          .seconds = sqlite3_column_double(row, 4),
                          .strikes = sqlite3_column_int(row, 5)};
    snprintf(claim.id, sizeof claim.id, "%s", db_text(row, 2));
    return claim;
}

/* Claimed jobs stay `queued` in the database until the writer catches up; they are passed over. */
static bool first_in_lane(struct queue *queue, struct db *db, int64_t lane, int64_t after,
                          struct claim *claim) {
    sqlite3_stmt *rows = db_query(db,
                                  "SELECT seq FROM jobs INDEXED BY jobs_by_status_and_lane "
                                  "WHERE status = 'queued' AND lane = ? AND seq > ? ORDER BY seq",
                                  "ll", lane, after);
    while (db_next(db, rows)) {
        int64_t job = sqlite3_column_int64(rows, 0);
        if (*link_to(queue, job))
            continue;
        sqlite3_stmt *row = db_query(db, "SELECT " CLAIM_COLUMNS " FROM jobs WHERE seq = ?", "l", job);
        if (!db_next(db, row))
            return false;
        *claim = claim_from(row);
        return true;
    }
    return false;
}

static bool first_in_lanes(struct queue *queue, struct db *db, int64_t after, int64_t last,
                           struct claim *claim) {
    sqlite3_stmt *lanes =
        db_query(db,
                 "SELECT lane FROM lanes INDEXED BY lanes_with_work LEFT JOIN studies ON seq = lane "
                 "WHERE queued > 0 AND lane > ? AND lane <= ? AND (lane < 0 OR state = 'live') "
                 "ORDER BY lane",
                 "ll", after, last);
    while (db_next(db, lanes))
        if (first_in_lane(queue, db, sqlite3_column_int64(lanes, 0), 0, claim))
            return true;
    return false;
}

static struct held_claim *hold(struct queue *queue, const struct claim *claim) {
    struct held_claim *held = malloc(sizeof *held);
    if (held) {
        *held = (struct held_claim){
            .claim = *claim, .queue = queue, .started = clock_now(), .progress = NO_PROGRESS};
        *link_to(queue, claim->seq) = held;
    }
    return held;
}

static bool mark_running(struct db *db, void *context) {
    const struct held_claim *held = context;
    db_run(db, "UPDATE jobs SET status = 'running', started = ? WHERE seq = ? AND status = 'queued'", "ll",
           held->started, held->claim.seq);
    return true;
}

static void ignore_commit(void *context, store_status status) {
    (void)context, (void)status;
}

static struct claim *start(struct queue *queue, const struct claim *claim) {
    struct held_claim *held = hold(queue, claim);
    if (held && store_write_later(queue->store, mark_running, ignore_commit, held)) {
        queue->counters.started++;
        return &held->claim;
    }
    *link_to(queue, claim->seq) = NULL;
    free(held);
    return NULL;
}

/* ---- Claims ----
 * The snapshot is taken with the mutex held. So a cancellation either shows in it, or its queue_withdraw()
 * comes later and finds the claim; and a claim that was forgotten shows as ended. */

struct claim *queue_claim(struct queue *queue, double memory) {
    if (!queue->executor || store_is_stalled(queue->store))
        return NULL;
    struct db *db = store_read(queue->store);
    pthread_mutex_lock(&queue->mutex);
    struct claim next, *claim = NULL;
    bool found = first_in_lane(queue, db, LANE_SINGLE, 0, &next) ||
                 first_in_lanes(queue, db, queue->last_lane, INT64_MAX, &next) ||
                 first_in_lanes(queue, db, INT64_MIN, queue->last_lane, &next);
    if (found && next.memory <= memory)
        claim = start(queue, &next);
    if (claim && claim->lane != LANE_SINGLE)
        queue->last_lane = claim->lane;
    pthread_mutex_unlock(&queue->mutex);
    store_release(queue->store, db);
    return claim;
}

struct claim *queue_claim_more(struct queue *queue, const struct claim *first, double memory,
                               double seconds) {
    struct db *db = store_read(queue->store);
    pthread_mutex_lock(&queue->mutex);
    struct claim next, *claim = NULL;
    if (!((const struct held_claim *)first)->withdrawn &&
        first_in_lane(queue, db, first->lane, first->seq, &next) && next.memory <= memory &&
        next.seconds <= seconds)
        claim = start(queue, &next);
    pthread_mutex_unlock(&queue->mutex);
    store_release(queue->store, db);
    return claim;
}

struct claim *queue_adopt(struct queue *queue, int64_t job) {
    struct db *db = store_read(queue->store);
    pthread_mutex_lock(&queue->mutex);
    sqlite3_stmt *row =
        db_query(db, "SELECT " CLAIM_COLUMNS " FROM jobs WHERE seq = ? AND status = 'running'", "l", job);
    struct held_claim *held = NULL;
    if (db_next(db, row) && !*link_to(queue, job)) {
        struct claim claim = claim_from(row);
        held = hold(queue, &claim);
    }
    if (held)
        held->withdrawn =
            db_integer(db, "SELECT state <> 'live' FROM studies WHERE seq = ?", "l", held->claim.lane);
    pthread_mutex_unlock(&queue->mutex);
    store_release(queue->store, db);
    return held ? &held->claim : NULL;
}

void queue_forget(struct held_claim *held) {
    struct queue *queue = held->queue;
    pthread_mutex_lock(&queue->mutex);
    *link_to(queue, held->claim.seq) = held->next;
    notify(queue, held->claim.lane, held->claim.seq, held->ends_lane);
    pthread_mutex_unlock(&queue->mutex);
    free(held);
}

void queue_withdraw(struct queue *queue, int64_t lane, int64_t job) {
    pthread_mutex_lock(&queue->mutex);
    for (int i = 0; i < CLAIM_BUCKETS; i++)
        for (struct held_claim *held = queue->claims[i]; held; held = held->next)
            held->withdrawn |= held->claim.lane == lane && (job == 0 || held->claim.seq == job);
    notify(queue, lane, job, true);
    pthread_mutex_unlock(&queue->mutex);
    queue_wake(queue);
}

bool queue_is_withdrawn(struct queue *queue, const struct claim *claim) {
    pthread_mutex_lock(&queue->mutex);
    bool withdrawn = ((const struct held_claim *)claim)->withdrawn;
    pthread_mutex_unlock(&queue->mutex);
    return withdrawn;
}

bool queue_is_claimed(struct queue *queue, int64_t job) {
    pthread_mutex_lock(&queue->mutex);
    bool claimed = *link_to(queue, job) != NULL;
    pthread_mutex_unlock(&queue->mutex);
    return claimed;
}

job_progress queue_progress(struct queue *queue, int64_t job) {
    pthread_mutex_lock(&queue->mutex);
    const struct held_claim *held = *link_to(queue, job);
    job_progress progress = held ? held->progress : NO_PROGRESS;
    pthread_mutex_unlock(&queue->mutex);
    return progress;
}

queue_counters queue_count(struct queue *queue) {
    pthread_mutex_lock(&queue->mutex);
    queue_counters counters = queue->counters;
    pthread_mutex_unlock(&queue->mutex);
    return counters;
}

void queue_set_trouble(struct queue *queue, const char *text) {
    char shortened[QUEUE_TROUBLE_SIZE];
    snprintf(shortened, sizeof shortened, "%s", text ? text : "");
    json_t *valid = json_string(shortened);
    for (char *c = shortened; *c && !valid; c++)
        if ((unsigned char)*c >= 0x80)
            *c = '?';
    json_decref(valid);
    pthread_mutex_lock(&queue->mutex);
    memcpy(queue->trouble, shortened, sizeof shortened);
    pthread_mutex_unlock(&queue->mutex);
}

bool queue_trouble(struct queue *queue, char text[QUEUE_TROUBLE_SIZE]) {
    pthread_mutex_lock(&queue->mutex);
    snprintf(text, QUEUE_TROUBLE_SIZE, "%s",
             store_is_stalled(queue->store) ? "the service's disk is full" : queue->trouble);
    pthread_mutex_unlock(&queue->mutex);
    return *text;
}

/* ---- Watches ---- */

bool queue_watch_start(struct queue *queue, queue_watch *watch, int64_t lane, int64_t job) {
    *watch = (queue_watch){.lane = lane, .job = job, .descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    if (watch->descriptor < 0)
        return false;
    pthread_mutex_lock(&queue->mutex);
    watch->next = queue->watches;
    if (watch->next)
        watch->next->previous = watch;
    queue->watches = watch;
    pthread_mutex_unlock(&queue->mutex);
    return true;
}

void queue_watch_stop(struct queue *queue, queue_watch *watch) {
    pthread_mutex_lock(&queue->mutex);
    *(watch->previous ? &watch->previous->next : &queue->watches) = watch->next;
    if (watch->next)
        watch->next->previous = watch->previous;
    pthread_mutex_unlock(&queue->mutex);
    close(watch->descriptor);
}
