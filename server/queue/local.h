/* The executor that runs jobs in worker processes on this machine.
 *
 * Workers last from job to job. They die with the daemon, however it dies, and one that dies is replaced.
 * Jobs start only when their estimates fit in `memory` together, and share the `threads` among them. */
#ifndef QUEUE_LOCAL_H
#define QUEUE_LOCAL_H

#include "queue/queue.h"

typedef struct {
    int workers, threads;
    double memory;
    double seconds; /* a job's time limit; 0 for none */
} local_options;

/* Logs why not, and returns NULL. */
struct executor *local_executor_create(struct queue *queue, const char *folder, local_options options);

#endif
