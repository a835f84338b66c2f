/* Jobs in the database. */
#ifndef STORE_JOBS_H
#define STORE_JOBS_H

#include "base/id.h"
#include "store/db.h"

/* A job's lane is one of these or its study's seq. */
enum { LANE_MODELS = -1, LANE_SINGLE = 0 };

/* A job to be queued. Strings may be NULL, but for the id. */
typedef struct {
    int64_t seq; /* 0 for the next one */
    const char *id, *name, *mesh;
    int64_t lane, created;
    double memory, seconds;
    const char *text;                    /* JSON: the filled job; NULL for a study's member */
    const char *inputs;                  /* JSON: a member's values by pointer */
    const char *expected_eoc, *warnings; /* JSON; the worker reports both again */
} new_job;

/* Returns the job's seq. A mesh that does not exist is a conflict. */
int64_t jobs_insert(struct db *db, const new_job *job);

/* Sets `count` consecutive seqs aside for a study's members, and returns the first. */
int64_t jobs_reserve(struct db *db, int64_t count);

typedef struct {
    int64_t seq, lane;
    char id[ID_SIZE];
    bool ended, done;
} job_state;

/* False if there is no such job, or its study is not live. */
bool jobs_find(struct db *db, const char *id, job_state *state);

/* Queued jobs, with those of studies that are still loading. */
int64_t jobs_queued(struct db *db);

/* What makes the retry of a POST safe. `key` is NULL if the request has none. */
typedef struct {
    const char *key;
    int64_t fingerprint;
} idempotency;

typedef enum { IDEMPOTENCY_NEW, IDEMPOTENCY_REPEATED, IDEMPOTENCY_MISUSED } idempotency_use;

/* If the request is repeated, gives the id of the job or study that it made. */
idempotency_use idempotency_find(struct db *db, const idempotency *request, char id[ID_SIZE]);

/* Belongs in the transaction that makes the job or study visible. One of `job` and `study` is 0. */
void idempotency_record(struct db *db, const idempotency *request, int64_t job, int64_t study);

#endif
