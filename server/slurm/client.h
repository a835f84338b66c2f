/* What Petrov asks of Slurm, through sbatch, squeue, sacct and scancel. Tasks go by their names, which are
 * known before Slurm has given them an id. */
#ifndef SLURM_CLIENT_H
#define SLURM_CLIENT_H

#include "slurm/command.h"

enum { SLURM_WORD_SIZE = 64 };

typedef struct {
    const char *partition, *account; /* NULL: Slurm's default */
    const char *program;             /* petrov, as the nodes see it */
    int cpus;                        /* for each task */
    command_waiter waiter;
    char complaint[COMPLAINT_SIZE]; /* Slurm's words on the last call that failed */
} slurm_client;

bool slurm_is_installed(slurm_client *client);

typedef struct {
    const char *name, *folder;
    double memory, seconds;
} slurm_request;

typedef enum {
    SLURM_SUBMITTED,
    SLURM_UNAVAILABLE, /* try again later; the task may have been queued nonetheless */
    SLURM_TOO_LARGE,   /* no node has the memory */
    SLURM_REFUSED,
} slurm_answer;

slurm_answer slurm_submit(slurm_client *client, const slurm_request *request, char id[SLURM_WORD_SIZE]);

/* A state is Slurm's word, such as RUNNING or TIMEOUT, and empty for a task that Slurm does not know. */
typedef struct {
    char id[SLURM_WORD_SIZE], state[SLURM_WORD_SIZE], reason[SLURM_WORD_SIZE];
} slurm_status;

/* Asks about the tasks in `names`, separated by commas. Read the listing with slurm_status_in(). */
bool slurm_list(slurm_client *client, const char *names, buffer *listing);
slurm_status slurm_status_in(const buffer *listing, const char *name);

/* What Slurm's accounting, if there is any, remembers of a task that squeue has forgotten. */
slurm_status slurm_recall(slurm_client *client, const char *id, const char *name);

bool slurm_has_ended(const slurm_status *status);

/* Whether it is pending for a reason that waiting does not cure, such as the partition's time limit. */
bool slurm_never_starts(const slurm_status *status);

bool slurm_cancel(slurm_client *client, const char *name);

#endif
