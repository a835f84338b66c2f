/* The queue's state, shared by its files.
 *
 * `mutex` guards all of it. A thread that needs a database connection too takes the connection first. */
#ifndef QUEUE_INTERNAL_H
#define QUEUE_INTERNAL_H

#include "queue/queue.h"

#include <pthread.h>

enum { CLAIM_BUCKETS = 1024 };

struct held_claim {
    struct claim claim; /* first, so that a claim leads here */
    struct queue *queue;
    int64_t started;
    job_progress progress;
    bool withdrawn;
    bool ends_lane;          /* its end left the lane with nothing to do; the writer's thread sets it */
    struct held_claim *next; /* in its bucket */
};

struct queue {
    struct store *store;
    job_limits limits;
    struct executor *_Atomic executor;
    pthread_mutex_t mutex;
    int64_t last_lane; /* whose turn it was */
    struct held_claim *claims[CLAIM_BUCKETS];
    queue_watch *watches;
    queue_counters counters;
    char trouble[QUEUE_TROUBLE_SIZE];
};

/* Drops a claim whose last change is in the database, and wakes whoever that concerns. Takes the mutex. */
void queue_forget(struct held_claim *held);

#endif
