/* A study's tidy table: a row for each member and level, and one for a member that has no level yet.
 * The columns of its CSV are fixed when the study is stored, so they do not depend on what has run or failed.
 */
#ifndef STUDY_TABLE_H
#define STUDY_TABLE_H

#include "base/buffer.h"

#include <stdint.h>

typedef struct {
    bool csv;        /* else JSON */
    json_t *inputs;  /* the list of pointers */
    json_t *columns; /* a list: every name that report_flatten() gives a member's rows */
    int64_t rows;    /* written so far */
} study_table;

/* The last five are JSON text, and but for `inputs` may be NULL. */
typedef struct {
    int64_t index;
    const char *id, *status;
    const char *inputs, *levels, *expected_eoc, *warnings, *error;
} table_member;

void study_table_begin(const study_table *table, buffer *text);
void study_table_add(study_table *table, const table_member *member, buffer *text);
void study_table_end(const study_table *table, buffer *text);

#endif
