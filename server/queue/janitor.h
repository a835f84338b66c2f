/* Removes what is no longer wanted: the files in the trash, deleted studies, and jobs that have expired. Each
 * removal is first written to the database, so a crash only delays it. Any thread may call any function. */
#ifndef QUEUE_JANITOR_H
#define QUEUE_JANITOR_H

#include "queue/queue.h"

struct janitor;

/* Call it before requests are served: it also discards what an earlier daemon was in the middle of storing.
 * Jobs and studies expire `lifetime` seconds after their end; with 0, never. */
struct janitor *janitor_start(struct store *store, struct queue *queue, double lifetime);
void janitor_stop(struct janitor *janitor);

/* Removes the newest files in the trash now, unless a worker, a download or a backup is using them. */
void janitor_sweep(struct janitor *janitor);

typedef struct janitor_hold {
    int64_t job;
    struct janitor_hold *next;
} janitor_hold;

/* Keeps a job's files until they are released, unless the job was already deleted: look for it again after
 * this. Releasing twice does no harm. */
void janitor_hold_files(struct janitor *janitor, janitor_hold *hold, int64_t job);
void janitor_release_files(struct janitor *janitor, const janitor_hold *hold);

/* Hides a study at once and stops its members; then removes its rows. */
store_status janitor_delete_study(struct janitor *janitor, int64_t study);

#endif
