#include "study/template.h"

#include "job/job.h"
#include "study/pointer.h"
#include "text/nearest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* ---- Parameters that nothing uses ---- */

static bool is_name_character(char character) {
    return isalnum((unsigned char)character) || character == '_';
}

static bool mentions(const json_t *value, const char *name) {
    const char *text = json_string_value(value), *key;
    for (const char *at = text; at && (at = strstr(at, name)); at++)
        if ((at == text || !is_name_character(at[-1])) && !is_name_character(at[strlen(name)]))
            return true;
    for (size_t i = 0; i < json_array_size(value); i++)
        if (mentions(json_array_get(value, i), name))
            return true;
    json_t *item;
    json_object_foreach((json_t *)value, key, item) {
        if (strcmp(key, "name") != 0 && mentions(item, name))
            return true;
    }
    return false;
}

/* A misspelt parameter would be added to the job, and every member would silently be the same. */
static bool check_parameter(const json_t *job, const char *pointer, const json_t *varied, json_t *faults,
                            fault_place place) {
    const char *rest = pointer_within(pointer, "/parameters");
    if (!rest || !rest[0] || !rest[1] || pointer_get(job, pointer))
        return true;
    char name[POINTER_MAX_SIZE];
    if (*pointer_next(rest, name) || mentions(job, name) || mentions(varied, name))
        return true;
    const char *known[STUDY_MAX_INPUTS + 1] = {0};
    json_t *parameters = json_object_get(job, "parameters");
    void *at = json_object_iter(parameters);
    for (int i = 0; at && i < STUDY_MAX_INPUTS; at = json_object_iter_next(parameters, at))
        known[i++] = json_object_iter_key(at);
    const char *nearest = text_nearest(name, known);
    if (nearest)
        return study_fault(faults, place, "the job has no parameter \"%s\"; did you mean \"%s\"?", name,
                           nearest);
    return study_fault(faults, place,
                       "the job has no parameter \"%s\", and none of its formulas uses that name", name);
}

/* ---- The way to the input ---- */

/* Writes out a list that the job leaves at its default, such as the domain's cells. */
static bool write_default_list(json_t **job, const char *pointer) {
    json_t *bare = json_pack("{s:O*}", "domain", json_object_get(*job, "domain"));
    json_t *defaults = bare ? job_fill(bare, true) : NULL;
    json_t *list = pointer_get(defaults, pointer);
    bool ok = !json_is_array(list) || pointer_set(job, pointer, list);
    json_decref(defaults);
    json_decref(bare);
    return ok;
}

/* "steps": 20 is short for {"count": 20}. */
static bool spell_out_steps(json_t **job) {
    json_t *steps = json_pack("{s:O}", "count", json_object_get(*job, "steps"));
    bool ok = steps && pointer_set(job, "/steps", steps);
    json_decref(steps);
    return ok;
}

static bool open_way(json_t **job, const char *pointer, json_t *faults, fault_place place) {
    char way[POINTER_MAX_SIZE], token[POINTER_MAX_SIZE];
    for (const char *rest = pointer_next(pointer, token); *rest;) {
        snprintf(way, sizeof way, "%.*s", (int)(rest - pointer), pointer);
        rest = pointer_next(rest, token);
        if (!pointer_get(*job, way) && !write_default_list(job, way))
            return false;
        const json_t *container = pointer_get(*job, way);
        if (!container || json_is_null(container) || json_is_object(container) ||
            pointer_step(container, token))
            continue;
        if (json_is_array(container))
            return study_fault(faults, place,
                               "the job's %s is a list of %zu items, counted from 0; it has no \"%s\"", way,
                               json_array_size(container), token);
        if (strcmp(way, "/steps") != 0)
            return study_fault(faults, place, "the job's %s is a single value, so it has no \"%s\"", way,
                               token);
        if (!spell_out_steps(job))
            return false;
    }
    return true;
}

bool template_add_input(json_t **job, const json_t *pointers, size_t index, const json_t *varied,
                        json_t *faults, fault_place place) {
    const char *pointer = json_string_value(json_array_get(pointers, index));
    const char *fault = pointer_fault(pointer);
    if (fault)
        return study_fault(faults, place, "%s", fault);
    for (size_t i = 0; i < index; i++) {
        const char *earlier = json_string_value(json_array_get(pointers, i));
        if (earlier && *earlier && (pointer_within(pointer, earlier) || pointer_within(earlier, pointer)))
            return study_fault(faults, place, "%s and %s set the same part of the job; keep one", earlier,
                               pointer);
    }
    return check_parameter(*job, pointer, varied, faults, place) && open_way(job, pointer, faults, place);
}
