#include "report/columns.h"

#include <stdio.h>
#include <string.h>

const char *report_string(const json_t *object, const char *key) {
    const char *string = json_string_value(json_object_get(object, key));
    return string ? string : "";
}

static void add(report_layout *layout, report_column_kind kind, const char *key) {
    layout->columns[layout->column_count++] = (report_column){kind, key};
}

report_layout report_layout_of(const json_t *document) {
    report_layout layout = {.job = json_object_get(document, "job"),
                            .rows = json_object_get(document, "levels"),
                            .expected = json_object_get(document, "expected_eoc")};
    layout.steady = !strcmp(report_string(layout.job, "scheme"), "steady");
    layout.has_errors =
        json_array_size(layout.rows) == 0 || *report_string(json_array_get(layout.rows, 0), "reference");
    add(&layout, COLUMN_COUNT, "level");
    if (!layout.steady) {
        add(&layout, COLUMN_COUNT, "steps");
        add(&layout, COLUMN_SIZE, "tau");
    }
    add(&layout, COLUMN_COUNT, "cells");
    add(&layout, COLUMN_SIZE, "h");
    add(&layout, COLUMN_COUNT, "dofs");
    const json_t *norms = json_object_get(layout.job, "norms");
    for (size_t i = 0; layout.has_errors && i < json_array_size(norms) && i < PETROV_NORM_COUNT; i++) {
        const char *norm = json_string_value(json_array_get(norms, i));
        add(&layout, COLUMN_ERROR, norm ? norm : "");
        add(&layout, COLUMN_EOC, norm ? norm : "");
    }
    add(&layout, COLUMN_SECONDS, "seconds");
    return layout;
}

char *report_cell(report_column column, const json_t *row, char cell[REPORT_CELL_SIZE]) {
    if (column.kind == COLUMN_ERROR || column.kind == COLUMN_EOC)
        row = json_object_get(row, column.kind == COLUMN_ERROR ? "errors" : "eoc");
    const json_t *value = json_object_get(row, column.key);
    const double number = json_number_value(value);
    if (!json_is_number(value))
        snprintf(cell, REPORT_CELL_SIZE, "-");
    else if (column.kind == COLUMN_COUNT)
        snprintf(cell, REPORT_CELL_SIZE, "%.0f", number);
    else if (column.kind == COLUMN_SIZE)
        snprintf(cell, REPORT_CELL_SIZE, "%.3e", number);
    else if (column.kind == COLUMN_ERROR)
        snprintf(cell, REPORT_CELL_SIZE, "%.4e", number);
    else
        snprintf(cell, REPORT_CELL_SIZE, "%.2f", number);
    return cell;
}

char *report_expected_cell(const report_layout *layout, report_column column, char cell[REPORT_CELL_SIZE]) {
    const json_t *order = json_object_get(layout->expected, column.key);
    cell[0] = '\0';
    if (column.kind == COLUMN_EOC && json_is_number(order))
        snprintf(cell, REPORT_CELL_SIZE, "%.2f", json_number_value(order));
    return cell;
}

void report_describe_method(buffer *text, const report_layout *layout) {
    const json_t *job = layout->job;
    buffer_puts(text, report_string(job, "scheme"));
    if (!layout->steady)
        buffer_printf(text, "(%.0f)", json_number_value(json_object_get(job, "r")));
    buffer_printf(text, ", p = %.0f", json_number_value(json_object_get(job, "p")));
    if (!strcmp(report_string(job, "quadrature"), "paper"))
        buffer_puts(text, ", the paper's quadrature");
    if (json_object_get(job, "exact"))
        buffer_puts(text, "; errors against the exact solution");
    else if (layout->has_errors)
        buffer_puts(text, "; errors estimated from the next level, and on the last extrapolated");
}
