#include "study/checked.h"

#include "base/clock.h"
#include "job/document.h"
#include "report/flatten.h"
#include "study/member.h"
#include "text/json_write.h"
#include "text/unicode.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_COLUMNS = 16000, SHOWN_INPUT_CHARACTERS = 300 };

/* Once a study is known to be bad, the search for more faults is cut short after this long. Its first members
 * are always searched, so that a small study's faults do not depend on the machine's load. */
static const double SEARCH_SECONDS = 2;
enum { ALWAYS_SEARCHED = 16 };

struct inspection {
    const study_design *design;
    const job_checker *jobs;
    json_t *faults;
    json_t *last_row, *known_columns; /* the last member's blank row; a set */
    checked_study *checked;
};

/* ---- Faults ---- */

static bool is_listed(const json_t *faults, size_t count, const json_t *fault) {
    for (size_t i = 0; i < count; i++)
        if (json_equal(json_object_get(json_array_get(faults, i), "pointer"),
                       json_object_get(fault, "pointer")))
            return true;
    return false;
}

/* Many members share a bad value. Each place in the study is listed with the first member that it spoils. */
static bool list_faults(struct inspection *inspection, int64_t member, json_t *inputs, const json_t *found) {
    buffer values = {0}, before = {0};
    text_write_json(&values, inputs);
    buffer_printf(&before, "member %" PRId64 ", with ", member);
    text_append_excerpt(&before, values.data, values.size, SHOWN_INPUT_CHARACTERS);
    buffer_puts(&before, ": ");
    size_t earlier = json_array_size(inspection->faults);
    for (size_t i = 0; i < json_array_size(found); i++) {
        const json_t *fault = json_array_get(found, i);
        char rest[DESIGN_REST_SIZE];
        fault_place place = design_place(inspection->design, member,
                                         json_string_value(json_object_get(fault, "pointer")), rest);
        json_t *added = study_pass_on_fault(inspection->faults, place, before.data, fault);
        json_object_set_new(added, "member", json_integer(member));
        json_object_set(added, "inputs", inputs);
        if (added && is_listed(inspection->faults, earlier, added))
            json_array_remove(inspection->faults, json_array_size(inspection->faults) - 1);
    }
    buffer_free(&values);
    buffer_free(&before);
    return json_array_size(inspection->faults) > 0;
}

/* ---- Good members ---- */

static bool add_columns(struct inspection *inspection, const job_spec *spec) {
    json_t *row = job_row_document(spec, NULL), *columns = inspection->checked->columns;
    bool as_before = json_equal(row, inspection->last_row);
    json_decref(inspection->last_row);
    inspection->last_row = row;
    if (as_before)
        return true;
    json_t *flat = row ? report_flatten(row) : NULL, *value;
    bool ok = flat != NULL;
    const char *name;
    json_object_foreach(flat, name, value) {
        if (ok && !json_object_get(inspection->known_columns, name))
            ok = json_object_set_new(inspection->known_columns, name, json_true()) == 0 &&
                 json_array_append_new(columns, json_string(name)) == 0;
    }
    json_decref(flat);
    if (json_array_size(columns) > MAX_COLUMNS && json_array_size(inspection->faults) == 0)
        study_fault(inspection->faults, (fault_place){.base = "/job"},
                    "the members' probes, parts and integrals make a table of more than %d columns",
                    MAX_COLUMNS);
    return ok;
}

static bool keep(struct inspection *inspection, int64_t index, const job_spec *spec) {
    job_cost cost = job_estimate(spec);
    checked_member *member = &inspection->checked->members[index];
    *member = (checked_member){cost.memory, cost.seconds, spec->name ? strdup(spec->name) : NULL,
                               spec->mesh_name ? strdup(spec->mesh_name) : NULL};
    inspection->checked->output_bytes += cost.field_bytes + cost.series_bytes;
    return !member->name == !spec->name && !member->mesh == !spec->mesh_name && add_columns(inspection, spec);
}

/* False without memory. */
static bool check_member(struct inspection *inspection, int64_t member) {
    json_t *inputs = design_inputs(inspection->design, member);
    json_t *job = inputs ? study_member_job(inspection->design->job, inputs) : NULL;
    bool ok = false;
    if (job) {
        job_spec spec;
        job_read(&spec, job, &inspection->jobs->setting);
        job_status status = inspection->jobs->check(inspection->jobs->context, &spec);
        if (status == JOB_OK)
            ok = keep(inspection, member, &spec);
        else if (status == JOB_REFUSED)
            ok = list_faults(inspection, member, inputs, spec.faults);
        job_free(&spec);
    }
    json_decref(job);
    json_decref(inputs);
    return ok;
}

study_status study_check(const study_design *design, const job_checker *jobs, bool (*is_abandoned)(void *),
                         void *context, json_t *faults, checked_study *checked) {
    *checked = (checked_study){.members = calloc(design->members, sizeof *checked->members),
                               .columns = json_array()};
    if (!checked->members || !checked->columns)
        return STUDY_NO_MEMORY;
    checked->count = design->members;
    struct inspection inspection = {
        .design = design, .jobs = jobs, .faults = faults, .known_columns = json_object(), .checked = checked};
    study_status status = STUDY_OK;
    double deadline = INFINITY;
    for (int64_t member = 0; status == STUDY_OK && member < design->members; member++) {
        if (is_abandoned(context))
            status = STUDY_ABANDONED;
        else if (!check_member(&inspection, member))
            status = STUDY_NO_MEMORY;
        if (json_array_size(faults) > 0)
            deadline = fmin(deadline, clock_seconds() + SEARCH_SECONDS);
        if (json_array_size(faults) >= STUDY_MAX_FAULTS ||
            (member + 1 >= ALWAYS_SEARCHED && clock_seconds() > deadline))
            break;
    }
    json_decref(inspection.last_row);
    json_decref(inspection.known_columns);
    return json_array_size(faults) > 0 ? STUDY_REFUSED : status;
}

void checked_study_free(checked_study *checked) {
    for (int64_t i = 0; i < checked->count; i++) {
        free(checked->members[i].name);
        free(checked->members[i].mesh);
    }
    free(checked->members);
    json_decref(checked->columns);
}
