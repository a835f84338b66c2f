/* What the text and the LaTeX table have in common: their columns, and the words about them. */
#ifndef REPORT_COLUMNS_H
#define REPORT_COLUMNS_H

#include "base/buffer.h"
#include "petrov.h"

typedef enum { COLUMN_COUNT, COLUMN_SIZE, COLUMN_ERROR, COLUMN_EOC, COLUMN_SECONDS } report_column_kind;

typedef struct {
    report_column_kind kind;
    const char *key; /* in a row; for an error or an order, the norm */
} report_column;

enum { REPORT_MAX_COLUMNS = 7 + 2 * PETROV_NORM_COUNT, REPORT_CELL_SIZE = 40 };

typedef struct {
    const json_t *job, *rows, *expected;
    bool steady;
    bool has_errors;
    int column_count;
    report_column columns[REPORT_MAX_COLUMNS];
} report_layout;

report_layout report_layout_of(const json_t *document);

/* A row's cell, or "-" if it is unknown. Returns `cell`. */
char *report_cell(report_column column, const json_t *row, char cell[REPORT_CELL_SIZE]);

/* The expected order under a column of orders, and "" under the others. Returns `cell`. */
char *report_expected_cell(const report_layout *layout, report_column column, char cell[REPORT_CELL_SIZE]);

/* Such as "cGP(2), p = 2; errors against the exact solution". */
void report_describe_method(buffer *text, const report_layout *layout);

/* A member's text; "" if it has none. */
const char *report_string(const json_t *object, const char *key);

#endif
