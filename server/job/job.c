#include "job/job.h"

#include <stdio.h>
#include <string.h>

#include "job/forms.h"
#include "job/series.h"

static job_status status_of(const job_spec *spec) {
    return spec->out_of_memory ? JOB_NO_MEMORY : json_array_size(spec->faults) ? JOB_REFUSED : JOB_OK;
}

static void read_form(job_spec *spec, const json_t *input) {
    spec->faults = json_array();
    spec->warnings = json_array();
    spec->unread = json_array();
    if (spec->faults && spec->warnings && spec->unread)
        spec->filled = job_form_job(&(job_node){.spec = spec, .value = (json_t *)input});
    spec->out_of_memory |= !spec->filled;
}

job_status job_read(job_spec *spec, const json_t *input, const job_setting *setting) {
    *spec = (job_spec){.setting = setting ? *setting : (job_setting){0}};
    read_form(spec, input);
    if (!spec->out_of_memory && json_is_object(spec->filled))
        job_build_problem(spec, spec->filled);
    spec->name = json_string_value(json_object_get(spec->filled, "name"));
    return status_of(spec);
}

json_t *job_fill(const json_t *input, bool fields_on_request) {
    job_spec spec = {.setting.fields_on_request = fields_on_request, .form_only = true};
    read_form(&spec, input);
    json_t *filled = status_of(&spec) == JOB_OK ? json_incref(spec.filled) : NULL;
    job_free(&spec);
    return filled;
}

void job_free(job_spec *spec) {
    job_free_problem(spec);
    petrov_mesh_free(spec->listed_mesh);
    json_decref(spec->filled);
    json_decref(spec->faults);
    json_decref(spec->warnings);
    json_decref(spec->unread);
    *spec = (job_spec){0};
}

/* ---- The solver's faults ---- */

/* A fault in `dependent` may only follow from a stand-in for `key`. */
static const struct {
    const char *key, *dependent;
} DEPENDENCIES[] = {
    {"/T", "/steps"},       {"/T", "/output"},      {"/scheme", "/r"},          {"/scheme", "/boundary"},
    {"/scheme", "/refine"}, {"/scheme", "/u0"},     {"/refine", "/levels"},     {"/steps", "/levels"},
    {"/p", "/levels"},      {"/solver", "/levels"}, {"/reaction", "/boundary"}, {"/boundary", "/boundary"},
};

/* The keys that can be judged without the domain. */
static const char *const PLACELESS[] = {"/T", "/steps", "/r", "/damping", "/output"};

static bool lies_within(const char *pointer, const char *outer) {
    const size_t length = strlen(outer);
    return !strncmp(pointer, outer, length) && (pointer[length] == '\0' || pointer[length] == '/');
}

static bool follows_from(const char *pointer, bool in_formula, const char *unread) {
    if (lies_within(pointer, unread) || lies_within(unread, pointer))
        return true;
    if (in_formula) /* it may use a name that was lost */
        return !strcmp(unread, "/parameters");
    for (size_t i = 0; i < sizeof DEPENDENCIES / sizeof *DEPENDENCIES; i++)
        if (lies_within(unread, DEPENDENCIES[i].key) && lies_within(pointer, DEPENDENCIES[i].dependent))
            return true;
    /* A parameter that stands in as 1 can make any value wrong. */
    return lies_within(unread, "/parameters");
}

static void take_fault(void *context, const petrov_error *fault) {
    job_spec *spec = context;
    const bool in_formula = job_fault_column(fault->detail) > 0;
    bool judged = in_formula || !spec->domain_unknown;
    for (size_t i = 0; i < sizeof PLACELESS / sizeof *PLACELESS; i++)
        judged |= lies_within(fault->pointer, PLACELESS[i]);
    for (size_t i = 0; judged && i < json_array_size(spec->unread); i++)
        judged =
            !follows_from(fault->pointer, in_formula, json_string_value(json_array_get(spec->unread, i)));
    if (judged)
        job_add_fault(spec, fault->pointer, fault->detail);
}

static void take_warning(void *context, const char *code, const char *detail) {
    job_add_warning(context, code, detail);
}

/* ---- Sizes ---- */

static job_cost cost_up_to(const job_spec *spec, int row) {
    const petrov_plan *plan = &spec->plan;
    double steps = 0;
    for (int i = 0; i <= row; i++)
        steps += (double)plan->sizes[i].steps + 1;
    return (job_cost){plan->memory[row], plan->seconds[row], plan->field_bytes[row],
                      steps * series_line_bytes(&spec->problem, plan->dimension)};
}

job_cost job_estimate(const job_spec *spec) {
    return spec->plan.level_count > 0 ? cost_up_to(spec, spec->plan.level_count - 1) : (job_cost){0};
}

static void check_output_size(job_spec *spec) {
    const double limit = spec->setting.output_limit;
    int fitting = spec->plan.level_count - 1;
    while (fitting >= 0 &&
           cost_up_to(spec, fitting).field_bytes + cost_up_to(spec, fitting).series_bytes > limit)
        fitting--;
    if (fitting == spec->plan.level_count - 1)
        return;
    const job_cost cost = job_estimate(spec);
    char verdict[64] = "no level fits", detail[400];
    if (fitting >= 0)
        snprintf(verdict, sizeof verdict, "the finest level that fits is %d",
                 spec->plan.sizes[fitting].level);
    snprintf(detail, sizeof detail,
             "the job would store %.3g GB of fields and series, above the limit of %.3g GB; %s. %s",
             (cost.field_bytes + cost.series_bytes) / 1e9, limit / 1e9, verdict,
             cost.field_bytes > cost.series_bytes
                 ? "To store less, ask for fewer \"times\" in \"output\", or for \"levels\": \"none\" there"
                 : "To store less, take fewer steps, probes or integrals");
    job_add_fault(spec, "/levels", detail);
}

job_status job_check(job_spec *spec) {
    if (spec->checked || !json_is_object(spec->filled) || job_has_enough_faults(spec))
        return status_of(spec);
    spec->checked = true;
    const petrov_options options = {.memory_limit = spec->setting.memory_limit,
                                    .context = spec,
                                    .on_fault = take_fault,
                                    .on_warning = take_warning};
    petrov_error error;
    const petrov_status status = petrov_check(&spec->problem, &options, &spec->plan, &error);
    spec->out_of_memory |= status == PETROV_NO_MEMORY;
    if (status != PETROV_OK && status_of(spec) == JOB_OK)
        job_add_fault(spec, error.pointer, error.detail);
    if (status_of(spec) == JOB_OK && spec->setting.output_limit > 0)
        check_output_size(spec);
    return status_of(spec);
}
