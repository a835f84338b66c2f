/* Studies in the database. Only live studies are found.
 *
 * A study is stored in many short transactions, so that other writes go on: studies_begin(), jobs_insert()
 * for its members, then studies_publish(). Until then nothing of it shows or runs, and after a crash the
 * janitor removes it. */
#ifndef STORE_STUDIES_H
#define STORE_STUDIES_H

#include "store/jobs.h"

typedef struct {
    int64_t seq, first_job; /* member m is the job first_job + m */
    char id[ID_SIZE];
} study_key;

/* The last four are JSON. */
typedef struct {
    const char *name;
    int64_t created, members;
    const char *inputs, *job, *columns, *posted;
} new_study;

/* Takes the id from `key`, and fills in the rest. */
void studies_begin(struct db *db, const new_study *study, study_key *key);

/* False if another request has used the idempotency key meanwhile. */
bool studies_publish(struct db *db, const study_key *key, const idempotency *request);

bool studies_find(struct db *db, const char *id, study_key *key);

#endif
