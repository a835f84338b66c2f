/* Walking through a job's JSON. Each value has a form: a function that checks it and returns it in its plain
 * spelling, with defaults filled in. A value at fault is reported, and null stands in for it. */
#ifndef JOB_NODE_H
#define JOB_NODE_H

#include "base/buffer.h"
#include "job/job.h"

enum { JOB_MAX_FAULTS = 100, JOB_MAX_NAME_LENGTH = 200 };

/* A value, and the way to it. */
typedef struct job_node {
    job_spec *spec;
    const struct job_node *parent;
    const char *key; /* NULL in a list */
    size_t index;
    json_t *value;
    bool quiet; /* read on a guess, so its faults are not reported */
} job_node;

/* Returns a new reference; NULL without memory. */
typedef json_t *job_form(const job_node *node);

/* A key of an object. Lists of them end with {0}. */
typedef struct {
    const char *key;
    job_form *form;
    const char *fallback; /* the default, as JSON; or NULL */
    const char *needed;   /* if the key is required: what it holds */
} job_field;

job_node job_member(const job_node *object, const char *key);
job_node job_item(const job_node *list, size_t index);

/* Whether an object has this key. null counts as leaving it out. */
bool job_has(const json_t *object, const char *key);

/* Reports a fault, and returns the stand-in. */
json_t *job_refuse(const job_node *node, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same, as "must be WANTED, not" and what is there. */
json_t *job_expected(const job_node *node, const char *wanted);

/* Whether reading on is of no use, so that a job with a million faults is still refused quickly. */
bool job_has_enough_faults(const job_spec *spec);

/* The column of a fault in a formula, whose detail starts "column N:"; otherwise 0. */
long job_fault_column(const char *detail);

/* Adds to spec->faults, unless it is there already or the list is full. */
void job_add_fault(job_spec *spec, const char *pointer, const char *detail);

/* Adds to spec->warnings, unless it is there already. Returns whether it was new. */
bool job_add_warning(job_spec *spec, const char *code, const char *detail);

/* Notes that the solver is given a stand-in here, so that what it says about it is dropped. */
void job_mark_unread(const job_node *node);

/* These take the reference to `value`, and note a lack of memory in the spec. */
void job_put(job_spec *spec, json_t *object, const char *key, json_t *value);
void job_append(job_spec *spec, json_t *list, json_t *value);

/* An object with these keys and no others. */
json_t *job_fields(const job_node *node, const job_field *fields, const char *wanted);

/* An object whose keys are the user's names. */
json_t *job_named(const job_node *node, job_form *form, const char *wanted);

/* A list of at least `least` items. It is shared with the input if no item changes. */
json_t *job_list(const job_node *node, job_form *form, size_t least, const char *wanted);

/* A number, perhaps as text or as a constant formula. */
json_t *job_number(const job_node *node);
json_t *job_whole(const job_node *node, double least, double most);

/* One of `words`, which ends with NULL, in any case and between any spaces. */
json_t *job_word(const job_node *node, const char *const *words);

/* The index in `words` of a value that job_word() returned; 0 for a stand-in. */
int job_word_index(const json_t *word, const char *const *words);

#endif
