/* The executor that runs jobs as Slurm tasks, on nodes that share the data folder.
 *
 * Tasks outlive the daemon, and the next one adopts them. While Slurm does not answer, jobs stay queued and
 * running tasks go on reporting, since they do so through files. */
#ifndef SLURM_EXECUTOR_H
#define SLURM_EXECUTOR_H

#include "queue/queue.h"

typedef struct {
    const char *partition, *account; /* NULL: Slurm's default */
    const char *program;             /* petrov, as the nodes see it; NULL: this program's path */
    int tasks;                       /* the most that are pending or running at once */
    int cpus;                        /* for each task */
} slurm_options;

/* Logs why not, and returns NULL. */
struct executor *slurm_executor_create(struct store *store, struct queue *queue, slurm_options options);

/* Stops the tasks that a daemon with this executor left, before another executor runs their jobs. */
void slurm_abandon_tasks(struct store *store);

#endif
