/* Checking every member of a study, before any is stored. */
#ifndef STUDY_CHECKED_H
#define STUDY_CHECKED_H

#include "study/checker.h"
#include "study/design.h"

typedef struct {
    double memory, seconds; /* estimates */
    char *name, *mesh;      /* or NULL */
} checked_member;

typedef struct {
    int64_t count;
    checked_member *members;
    double output_bytes; /* of all their fields and series */
    json_t *columns;     /* a list: every name that report_flatten() gives a member's rows */
} checked_study;

typedef enum { STUDY_OK, STUDY_REFUSED, STUDY_NO_MEMORY, STUDY_ABANDONED } study_status;

/* A fault also has the `member` that showed it first, and that member's `inputs`. `is_abandoned` is asked
 * before each member. Call checked_study_free() whatever it returns. */
study_status study_check(const study_design *design, const job_checker *jobs, bool (*is_abandoned)(void *),
                         void *context, json_t *faults, checked_study *checked);
void checked_study_free(checked_study *checked);

#endif
