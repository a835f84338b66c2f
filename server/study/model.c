#include "study/model.h"

#include "base/buffer.h"
#include "job/document.h"
#include "study/pointer.h"
#include "study/template.h"

#include <stdio.h>
#include <string.h>

enum { MAX_OUTPUTS = 10000, INDEX_SIZE = 24, SHOWN_KEYS = 20 };

#define MODEL_EXAMPLE "{\"job\": {...}, \"inputs\": [\"/parameters/k\"], \"outputs\": [\"/final/mass\"]}"

static fault_place item_place(const char *base, size_t index, char key[INDEX_SIZE]) {
    snprintf(key, INDEX_SIZE, "%zu", index);
    return (fault_place){base, key, NULL};
}

static bool check_list(const json_t *posted, const char *base, int most, json_t *faults) {
    const json_t *list = pointer_get(posted, base);
    if (json_array_size(list) == 0 || json_array_size(list) > (size_t)most)
        return study_fault(faults, (fault_place){.base = base},
                           "must be a list of 1 to %d pointers, as in " MODEL_EXAMPLE, most);
    bool ok = true;
    char key[INDEX_SIZE];
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *pointer = json_string_value(json_array_get(list, i));
        const char *fault = pointer_fault(pointer ? pointer : "");
        if (fault)
            ok = study_fault(faults, item_place(base, i, key), "%s", fault);
    }
    return ok;
}

/* ---- Inputs ---- */

static bool takes_number(json_t *job, const char *pointer, json_t *number) {
    json_t *trial = json_incref(job);
    json_t *filled = pointer_set(&trial, pointer, number) ? job_fill(trial, true) : NULL;
    json_decref(filled);
    json_decref(trial);
    return filled != NULL;
}

/* The job is checked with the values that it has, or their defaults. An input with neither is tried at 1. */
static bool add_inputs(json_t **job, const json_t *inputs, json_t *faults) {
    json_t *filled = job_fill(*job, true), *one = json_integer(1);
    bool ok = one != NULL;
    for (size_t i = 0; one && i < json_array_size(inputs); i++) {
        char key[INDEX_SIZE];
        fault_place place = item_place("/inputs", i, key);
        const char *pointer = json_string_value(json_array_get(inputs, i));
        const json_t *value = pointer_get(filled ? filled : *job, pointer);
        if (!template_add_input(job, inputs, i, NULL, faults, place))
            ok = false;
        else if (filled && value && !json_is_number(value) && !takes_number(*job, pointer, one))
            ok = study_fault(faults, place, "the job's %s does not take a number", pointer);
        else if (!value && !pointer_get(*job, pointer) && (filled || pointer_within(pointer, "/parameters")))
            ok &= pointer_set(job, pointer, one);
    }
    json_decref(one);
    json_decref(filled);
    return ok;
}

/* ---- Outputs ---- */

/* Says what there is at the last place on the pointer's way that exists. */
static bool refuse_output(const json_t *shape, const char *pointer, json_t *faults, fault_place place) {
    char token[POINTER_MAX_SIZE];
    const char *rest = pointer;
    for (const char *next; *rest && (next = pointer_next(rest, token)) && pointer_step(shape, token);
         rest = next)
        shape = pointer_step(shape, token);
    buffer keys = {0};
    void *at = json_object_iter((json_t *)shape);
    for (int shown = 0; at && shown < SHOWN_KEYS; at = json_object_iter_next((json_t *)shape, at))
        buffer_printf(&keys, "%s%.60s", shown++ ? ", " : "has ", json_object_iter_key(at));
    buffer_puts(&keys, at ? ", ..." : "");
    if (json_is_array(shape))
        buffer_printf(&keys, "has the items 0 to %zu", json_array_size(shape) - 1);
    else if (json_object_size(shape) == 0)
        buffer_puts(&keys, json_is_object(shape)   ? "is empty"
                           : json_is_string(shape) ? "is text"
                                                   : "is a number");
    study_fault(faults, place, "this job's rows have no number at %s; %s%.*s %s", pointer,
                rest == pointer ? "a row" : "", (int)(rest - pointer), pointer, keys.data ? keys.data : "");
    buffer_free(&keys);
    return false;
}

static bool lists(const json_t *pointers, const char *pointer) {
    for (size_t i = 0; i < json_array_size(pointers); i++)
        if (strcmp(json_string_value(json_array_get(pointers, i)), pointer) == 0)
            return true;
    return false;
}

static bool check_outputs(const job_spec *spec, const json_t *posted, json_t *faults) {
    const json_t *outputs = json_object_get(posted, "outputs");
    bool one_level = spec->plan.level_count == 1 && !lists(json_object_get(posted, "inputs"), "/levels");
    json_t *shape = job_row_document(spec, NULL);
    /* It is null in a blank row, but text in a real one. */
    bool ok = json_object_set_new(shape, "reference", json_string("")) == 0;
    for (size_t i = 0; shape && i < json_array_size(outputs); i++) {
        char key[INDEX_SIZE];
        fault_place place = item_place("/outputs", i, key);
        const char *pointer = json_string_value(json_array_get(outputs, i));
        const json_t *value = pointer_get(shape, pointer);
        if (!json_is_number(value) && !json_is_null(value))
            ok = refuse_output(shape, pointer, faults, place);
        else if (one_level && pointer_within(pointer, "/eoc"))
            ok = study_fault(faults, place, "an order needs at least two levels");
        else if (one_level && pointer_within(pointer, "/errors") && spec->problem.exact.kind == PETROV_UNSET)
            ok = study_fault(faults, place, "an error needs \"exact\" or at least two levels");
    }
    json_decref(shape);
    return ok;
}

/* ---- The whole ---- */

/* A fault in a value that the model did not give lies with the input that made it up. */
static void pass_on_faults(const json_t *posted, const json_t *found, json_t *faults) {
    const json_t *inputs = json_object_get(posted, "inputs");
    for (size_t i = 0; i < json_array_size(found); i++) {
        const char *pointer = json_string_value(json_object_get(json_array_get(found, i), "pointer"));
        fault_place place = {"/job", NULL, pointer};
        char key[INDEX_SIZE];
        bool made_up = !pointer_get(json_object_get(posted, "job"), pointer);
        for (size_t input = 0; made_up && input < json_array_size(inputs); input++)
            if (pointer_within(json_string_value(json_array_get(inputs, input)), pointer))
                place = item_place("/inputs", input, key);
        study_pass_on_fault(faults, place, NULL, json_array_get(found, i));
    }
}

static bool check_job(const json_t *job, const json_t *posted, const job_checker *checker, json_t *faults) {
    job_spec spec;
    job_read(&spec, job, &checker->setting);
    job_status status = checker->check(checker->context, &spec);
    if (status == JOB_REFUSED)
        pass_on_faults(posted, spec.faults, faults);
    bool ok = status == JOB_OK && check_outputs(&spec, posted, faults);
    job_free(&spec);
    return ok;
}

json_t *model_read(const json_t *posted, const job_checker *checker, json_t *faults) {
    /* With the keys that GET adds, so that a model can be read, changed and put back. */
    static const char *const KEYS[] = {"job", "inputs", "outputs", "name", "created", "$schema", NULL};
    bool ok = study_check_keys(faults, (fault_place){.base = ""}, posted, KEYS, MODEL_EXAMPLE);
    if (!json_is_object(posted))
        return NULL;
    bool formed = json_is_object(json_object_get(posted, "job")) ||
                  study_fault(faults, (fault_place){.base = "/job"}, "must be a job, as in " MODEL_EXAMPLE);
    formed &= check_list(posted, "/inputs", STUDY_MAX_INPUTS, faults);
    formed &= check_list(posted, "/outputs", MAX_OUTPUTS, faults);
    if (!formed)
        return NULL;
    json_t *job = json_incref(json_object_get(posted, "job")), *inputs = json_object_get(posted, "inputs");
    ok &= add_inputs(&job, inputs, faults);
    ok &= job && check_job(job, posted, checker, faults);
    json_t *model = ok ? json_pack("{s:O, s:O, s:O}", "job", job, "inputs", inputs, "outputs",
                                   json_object_get(posted, "outputs"))
                       : NULL;
    json_decref(job);
    return model;
}

json_t *model_job(const json_t *model, const char *name, const json_t *values) {
    const json_t *inputs = json_object_get(model, "inputs");
    json_t *job = json_copy(json_object_get(model, "job"));
    bool ok = json_object_get(job, "name") || json_object_set_new(job, "name", json_string(name)) == 0;
    for (size_t i = 0; ok && i < json_array_size(inputs); i++)
        ok = pointer_set(&job, json_string_value(json_array_get(inputs, i)), json_array_get(values, i));
    if (ok) {
        json_object_del(job, "output"); /* nobody would fetch the fields */
        return job;
    }
    json_decref(job);
    return NULL;
}

json_t *model_outputs(const json_t *model, const json_t *row, const char **missing) {
    const json_t *outputs = json_object_get(model, "outputs");
    json_t *values = json_array();
    for (size_t i = 0; i < json_array_size(outputs); i++) {
        const char *pointer = json_string_value(json_array_get(outputs, i));
        const json_t *value = pointer_get(row, pointer);
        *missing = json_is_number(value) ? NULL : pointer;
        if (*missing || json_array_append_new(values, json_real(json_number_value(value))) != 0) {
            json_decref(values);
            return NULL;
        }
    }
    return values;
}
