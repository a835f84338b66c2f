/* The faults of a study or a model, as a 422 lists them: [{pointer, detail}]. */
#ifndef STUDY_FAULTS_H
#define STUDY_FAULTS_H

#include <jansson.h>
#include <stdbool.h>

enum { STUDY_MAX_FAULTS = 100 };

/* Where a fault lies: `base`, then `key` as one token unless it is NULL, then `rest` unless it is NULL. */
typedef struct {
    const char *base, *key, *rest;
} fault_place;

/* Adds a fault, unless the list is full. Returns false, for the caller to pass on. */
bool study_fault(json_t *faults, fault_place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Whether `object` is one, and has only `known` keys (which end with NULL). `example` shows a good one. */
bool study_check_keys(json_t *faults, fault_place place, const json_t *object, const char *const *known,
                      const char *example);

/* Adds one of job_check()'s faults in another place and, unless `before` is NULL, after those words.
 * Borrows the new fault, or returns NULL. */
json_t *study_pass_on_fault(json_t *faults, fault_place place, const char *before, const json_t *fault);

#endif
