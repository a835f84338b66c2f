/* The jobs of one Slurm task, as the daemon sees them: their claims, the task's row in the database and its
 * folder (slurm/task.h). Nothing here calls Slurm.
 *
 * The folder is written before the row, and the row before the task is submitted. They are removed in the
 * opposite order, once the end of every job is durable. So after a crash at any moment, a task that might run
 * has a row, and its events can be read again. */
#ifndef SLURM_BUNDLE_H
#define SLURM_BUNDLE_H

#include "queue/queue.h"
#include "slurm/client.h"

#include <limits.h>
#include <sys/types.h>

struct bundled_job {
    char id[ID_SIZE];
    struct claim *claim; /* NULL once the queue has it back */
    bool stop_written;
    bool unwanted; /* cancelled or deleted before a restart, so nobody else removes its files */
};

struct bundle {
    struct store *store;
    struct queue *queue;
    int64_t seq;
    char name[SLURM_WORD_SIZE], slurm_id[SLURM_WORD_SIZE], folder[PATH_MAX];
    struct bundled_job *jobs; /* in the order in which they run */
    int count, capacity, claims;
    int current;       /* the first job whose end was not read */
    off_t events_read; /* bytes, of whole lines */
    bool retired;      /* the worker left on purpose, after a job that was cut short */

    /* The executor's. */
    struct bundle *next;
    char reason[SLURM_WORD_SIZE]; /* why it was last seen pending */
    bool missed;                  /* by one listing */
    bool withdrawn;               /* every job that is left was cancelled */
    bool cancel_wanted;           /* until scancel has succeeded */
    bool end_expected;
};

/* An empty bundle with a new name. */
struct bundle *bundle_create(struct store *store, struct queue *queue);
bool bundle_add(struct bundle *bundle, struct claim *claim);

/* What to ask of Slurm for these jobs. */
slurm_request bundle_request(const struct bundle *bundle);

/* Writes the folder and the row. False leaves the cause in errno. */
bool bundle_record(struct bundle *bundle);
void bundle_record_id(struct bundle *bundle, const char *slurm_id);

/* Takes back an earlier daemon's tasks with their jobs, as a list, and removes what is left of others. */
bool bundles_adopt(struct store *store, struct queue *queue, struct bundle **list);

/* Removes every task's row and folder, which stops those that run. Returns how many there were. */
int64_t bundles_abandon(struct store *store);

/* Hands new events to the queue. */
void bundle_read_events(struct bundle *bundle);

/* Tells the task which jobs were cancelled. True if it has no others left: then it stops altogether. */
bool bundle_pass_on_cancellations(struct bundle *bundle);

/* Makes sure that the task never starts. False if it already has. */
bool bundle_call_off(struct bundle *bundle);

/* The end of the task's log, on one line. */
void bundle_last_words(const struct bundle *bundle, char words[COMPLAINT_SIZE]);

/* Raises a job's estimates after Slurm killed it for passing a request. */
void bundle_ask_for_more(struct bundle *bundle, int job, bool memory, bool time);

/* Give one job, or all that are left, back to the queue. */
void bundle_release(struct bundle *bundle, int job, release_kind kind, const char *cause);
void bundle_release_all(struct bundle *bundle, release_kind kind, const char *cause);

/* Removes the row and the folder of a bundle without claims. False if the database cannot be written now. */
bool bundle_remove(struct bundle *bundle);
void bundle_free(struct bundle *bundle);

#endif
