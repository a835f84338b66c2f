/* The forms of data: numbers, formulas, regions, grids, tables and tensors. */
#include "job/forms.h"
#include "text/number.h"

json_t *job_form_formula(const job_node *node) {
    double number;
    if (text_number_of(node->value, &number))
        return job_number(node);
    return json_is_string(node->value) ? json_incref(node->value)
                                       : job_expected(node, "a number or a formula");
}

static json_t *grid_values(const job_node *node) {
    const char *wanted = "one flat list of numbers, with x running fastest";
    return json_is_array(json_array_get(node->value, 0))
               ? job_refuse(node, "must be %s, not a list of lists", wanted)
               : job_list(node, job_number, 1, wanted);
}

static json_t *grid(const job_node *node) {
    static const job_field FIELDS[] = {
        {"box", job_form_box, .needed = "the grid's lower and upper corner"},
        {"cells", job_form_cells, .needed = "the grid's count of cells along each axis"},
        {"values", grid_values, .needed = "a number for each cell of the grid, with x running fastest"},
        {0},
    };
    json_t *filled = job_fields(node, FIELDS, "an object with \"box\", \"cells\" and \"values\"");
    const json_t *cells = json_object_get(filled, "cells");
    const size_t given = json_array_size(json_object_get(filled, "values"));
    double count = json_is_array(cells);
    for (size_t axis = 0; axis < json_array_size(cells); axis++)
        count *= json_number_value(json_array_get(cells, axis));
    if (count > 0 && given > 0 && count != (double)given) {
        const job_node values = job_member(node, "values");
        job_refuse(&values, "the grid has %.0f cells, but there are %zu values", count, given);
    }
    if (count != (double)given || given == 0) { /* the solver would read past the values */
        json_decref(filled);
        return json_null();
    }
    return filled;
}

static json_t *table_row(const job_node *node) {
    const char *wanted = "a time and a value, such as [0.5, 20]";
    return json_array_size(node->value) == 2 ? job_list(node, job_number, 2, wanted)
                                             : job_expected(node, wanted);
}

static json_t *table(const job_node *node) {
    return job_list(node, table_row, 1, "a list of rows, such as [[0, 20], [60, 80]]");
}

static json_t *interpolation(const job_node *node) {
    static const char *const WORDS[] = {"linear", "step", NULL};
    return job_word(node, WORDS);
}

static json_t *by_region(const job_node *node, job_form *form) {
    const char *wanted = "an object such as {\"steel\": 50, \"default\": 1}";
    return json_object_size(node->value) > 0 ? job_named(node, form, wanted) : job_expected(node, wanted);
}

static json_t *value_regions(const job_node *node) {
    return by_region(node, job_form_value);
}

static json_t *tensor_regions(const job_node *node) {
    return by_region(node, job_form_tensor);
}

static json_t *data_object(const job_node *node, job_form *regions) {
    const job_field fields[] = {
        {"regions", .form = regions},
        {"grid", .form = grid},
        {"table", .form = table},
        {"interpolation", interpolation, .fallback = job_has(node->value, "table") ? "\"linear\"" : NULL},
        {0},
    };
    const size_t unread = json_array_size(node->spec->unread);
    json_t *filled = job_fields(node, fields, "an object");
    const bool has_table = json_object_get(filled, "table");
    const int kinds = has_table + !!json_object_get(filled, "regions") + !!json_object_get(filled, "grid");
    const job_node stray = job_member(node, "interpolation");
    if (kinds == 1 && (has_table || !json_object_get(filled, stray.key)))
        return filled;
    json_decref(filled);
    if (kinds == 1)
        return job_refuse(&stray, "only a \"table\" is interpolated; remove this key");
    if (kinds == 0 && json_array_size(node->spec->unread) > unread)
        return json_null();
    return job_refuse(node, "must have exactly one of \"regions\", \"grid\" and \"table\"");
}

json_t *job_form_value(const job_node *node) {
    if (json_is_object(node->value))
        return data_object(node, value_regions);
    if (json_is_number(node->value) || json_is_string(node->value))
        return job_form_formula(node);
    return job_expected(node, "a number, a formula, or an object with \"regions\", \"grid\" or \"table\"");
}

static json_t *matrix_row(const job_node *node) {
    const size_t size = json_array_size(node->parent->value);
    const char *wanted = size == 2 ? "a row of 2 values" : "a row of 3 values";
    return json_array_size(node->value) == size ? job_list(node, job_form_value, size, wanted)
                                                : job_expected(node, wanted);
}

json_t *job_form_tensor(const job_node *node) {
    if (json_is_object(node->value))
        return data_object(node, tensor_regions);
    if (!json_is_array(node->value))
        return job_form_value(node);
    const bool matrix = json_is_array(json_array_get(node->value, 0));
    const size_t size = json_array_size(node->value), dimension = node->spec->dimension;
    if (dimension && size != dimension)
        return job_refuse(
            node, "the domain is %zuD, so %s, not %zu", dimension,
            matrix ? (dimension == 2 ? "the matrix needs 2 rows" : "the matrix needs 3 rows")
                   : (dimension == 2 ? "the diagonal needs 2 values" : "the diagonal needs 3 values"),
            size);
    if (size != 2 && size != 3)
        return job_expected(node, "a value, a diagonal of 2 or 3 values, or a matrix");
    return job_list(node, matrix ? matrix_row : job_form_value, size, "");
}
