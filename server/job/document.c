#include "job/document.h"

#include <math.h>

#include "base/clock.h"
#include "text/json_write.h"

static json_t *number_at(const double *numbers, int index) {
    return text_json_number(numbers ? numbers[index] : NAN);
}

static json_t *by_norm(const job_spec *spec, const double *numbers) {
    json_t *object = json_object();
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
        if (spec->problem.norms >> norm & 1)
            object = text_json_with(object, petrov_norm_name(norm), number_at(numbers, norm));
    return object;
}

json_t *job_expected_eoc(const job_spec *spec) {
    return by_norm(spec, spec->plan.expected_eoc);
}

static json_t *size_document(const petrov_size *size) {
    return json_pack("{s:i, s:I, s:o, s:I, s:I}", "level", size->level, "steps", (json_int_t)size->steps,
                     "tau", text_json_number(size->steps ? size->tau : NAN), "cells", (json_int_t)size->cells,
                     "dofs", (json_int_t)size->dofs);
}

json_t *job_plan_document(const job_spec *spec) {
    const job_cost cost = job_estimate(spec);
    json_t *levels = json_array();
    for (int i = 0; i < spec->plan.level_count; i++)
        levels = text_json_with_item(levels, size_document(&spec->plan.sizes[i]));
    return json_pack("{s:b, s:O, s:i, s:o, s:o, s:o, s:o, s:o, s:O}", "valid", true, "job", spec->filled,
                     "dimension", spec->plan.dimension, "levels", levels, "memory",
                     text_json_number(ceil(cost.memory)), "seconds", text_json_number(cost.seconds),
                     "field_bytes", text_json_number(ceil(cost.field_bytes)), "expected_eoc",
                     job_expected_eoc(spec), "warnings", spec->warnings);
}

static json_t *summary_document(const job_spec *spec, const petrov_summary *summary) {
    const petrov_problem *problem = &spec->problem;
    json_t *probes = json_object(), *integrals = json_object();
    json_t *outflow = text_json_with(json_object(), "total", text_json_number(summary->total_outflow));
    for (int i = 0; i < problem->probe_count; i++) {
        json_t *flux = json_array();
        for (int axis = 0; axis < spec->dimension; axis++)
            flux = text_json_with_item(flux, number_at(summary->probes, 4 * i + 1 + axis));
        probes = text_json_with(probes, problem->probes[i].name,
                                json_pack("{s:o, s:o}", "u", number_at(summary->probes, 4 * i), "q", flux));
    }
    for (int i = 0; i < problem->condition_count; i++)
        outflow = text_json_with(outflow, problem->boundary[i].part, number_at(summary->outflow, i));
    for (int i = 0; i < problem->integral_count; i++)
        integrals = text_json_with(integrals, problem->integrals[i].name, number_at(summary->integrals, i));
    return json_pack("{s:o, s:o, s:o, s:o, s:o, s:o}", "u_min", text_json_number(summary->u_min), "u_max",
                     text_json_number(summary->u_max), "mass", text_json_number(summary->mass), "probes",
                     probes, "outflow", outflow, "integrals", integrals);
}

json_t *job_row_document(const job_spec *spec, const petrov_row *row) {
    static const char *const REFERENCES[] = {NULL, "exact", "next level", "extrapolated"};
    static const petrov_row BLANK;
    row = row ? row : &BLANK;
    json_t *document = size_document(&row->size);
    document = text_json_with(document, "h", text_json_number(row->h));
    document = text_json_with(document, "seconds", text_json_number(row->seconds));
    document = text_json_with(document, "errors", by_norm(spec, row->errors));
    document = text_json_with(document, "eoc", by_norm(spec, row->eoc));
    document = text_json_with(document, "reference", text_json_string(REFERENCES[row->reference]));
    document = text_json_with(document, "final", summary_document(spec, &row->final));
    document = text_json_with(document, "balance", text_json_number(row->balance));
    return text_json_with(document, "iterations", text_json_number(row->iterations));
}

json_t *job_document(const job_spec *spec, const job_history *history, const json_t *result) {
    char created[CLOCK_TEXT_SIZE], started[CLOCK_TEXT_SIZE], finished[CLOCK_TEXT_SIZE];
    json_t *levels = json_object_get(result, "levels"), *error = json_object_get(result, "error");
    const json_t *last = json_array_get(levels, json_array_size(levels) - 1);
    const bool done = json_is_null(error) && json_array_size(levels) == (size_t)spec->plan.level_count;
    json_t *progress =
        json_pack("{s:i, s:O?, s:o}", "fraction", done, "level", json_object_get(last, "level"),
                  "seconds_left", text_json_number(done ? 0 : NAN));
    return json_pack("{s:s, s:s?, s:O, s:s, s:s, s:s, s:o, s:O, s:O, s:O, s:O, s:O}", "id", history->id,
                     "name", spec->name, "status", json_object_get(result, "status"), "created",
                     clock_format(history->created, created), "started",
                     clock_format(history->started, started), "finished",
                     clock_format(history->finished, finished), "progress", progress, "job", spec->filled,
                     "warnings", json_object_get(result, "warnings"), "error", error, "expected_eoc",
                     json_object_get(result, "expected_eoc"), "levels", levels);
}
