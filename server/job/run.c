#include "job/run.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/machine.h"
#include "job/crowding.h"
#include "job/document.h"
#include "job/node.h"
#include "job/output.h"
#include "text/json_write.h"

typedef struct {
    job_spec *spec;
    const job_run_options *options;
    json_t *result;
    job_output output; /* with a folder */
    job_crowding crowding;
} running_job;

static void publish(const running_job *run) {
    if (run->options->on_result && !run->spec->out_of_memory)
        run->options->on_result(run->options->context, run->result);
}

static void on_warning(void *context, const char *code, const char *detail) {
    running_job *run = context;
    if (job_add_warning(run->spec, code, detail))
        publish(run);
}

static bool on_row(void *context, const petrov_row *row) {
    running_job *run = context;
    job_append(run->spec, json_object_get(run->result, "levels"), job_row_document(run->spec, row));
    publish(run);
    return !run->spec->out_of_memory;
}

static bool on_progress(void *context, const petrov_progress *progress) {
    running_job *run = context;
    return (!run->options->folder || job_output_tick(&run->output)) &&
           (!run->options->on_progress || run->options->on_progress(run->options->context, progress));
}

static bool on_step(void *context, int level, const petrov_summary *summary) {
    return job_output_step(&((running_job *)context)->output, level, summary);
}

static bool on_field(void *context, const petrov_field *field) {
    return job_output_field(&((running_job *)context)->output, field);
}

static int idle_threads(void *context) {
    running_job *run = context;
    const job_run_options *options = run->options;
    const int offered = options->idle_threads ? options->idle_threads(options->context) : options->threads;
    return job_crowding_threads(&run->crowding, offered, clock_seconds(), machine_waited_seconds);
}

static petrov_vector_path vector_path(void) {
    static const char *const PATHS[] = {"auto", "plain", "avx2", "avx512", NULL};
    json_t *name = json_string(getenv("PETROV_VECTOR"));
    const petrov_vector_path path = job_word_index(name, PATHS);
    json_decref(name);
    return path;
}

static petrov_status solve(running_job *run, petrov_error *error) {
    const bool writes = run->options->folder != NULL;
    petrov_problem problem = run->spec->problem;
    if (!writes)
        problem.output.levels = PETROV_OUTPUT_NONE;
    const petrov_options options = {.threads = run->options->threads,
                                    .vector_path = vector_path(),
                                    .memory_limit = run->spec->setting.memory_limit,
                                    .context = run,
                                    .on_warning = on_warning,
                                    .on_progress = on_progress,
                                    .on_row = on_row,
                                    .on_step = writes ? on_step : NULL,
                                    .on_field = writes ? on_field : NULL,
                                    .idle_threads = idle_threads};
    if (!writes)
        return petrov_solve(&problem, &options, error);

    job_output_start(&run->output, run->spec, run->options);
    const petrov_status status = petrov_solve(&problem, &options, error);
    job_put(run->spec, run->result, "series", job_output_finish(&run->output));
    if (run->output.error.status == PETROV_OK || (status != PETROV_OK && status != PETROV_CANCELLED))
        return status;
    *error = run->output.error;
    return error->status;
}

static json_t *error_document(const petrov_error *error) {
    return json_pack("{s:o, s:o}", "pointer", text_json_string(error->pointer), "detail",
                     text_json_string(error->detail));
}

json_t *job_run(job_spec *spec, const job_run_options *options) {
    const job_status checked = job_check(spec);
    if (checked == JOB_NO_MEMORY)
        return NULL;
    running_job run = {.spec = spec, .options = options};
    run.result = json_pack("{s:o, s:O, s:[]}", "expected_eoc",
                           checked == JOB_OK ? job_expected_eoc(spec) : json_null(), "warnings",
                           spec->warnings, "levels");
    if (!run.result)
        return NULL;

    petrov_status status = PETROV_INVALID;
    json_t *fault = json_incref(json_array_get(spec->faults, 0));
    if (checked == JOB_OK) {
        petrov_error error;
        publish(&run);
        status = solve(&run, &error);
        fault = status == PETROV_OK || status == PETROV_CANCELLED ? json_null() : error_document(&error);
    }
    job_put(spec, run.result, "status",
            json_string(status == PETROV_OK          ? "done"
                        : status == PETROV_CANCELLED ? "cancelled"
                                                     : "failed"));
    job_put(spec, run.result, "error", fault);
    if (!json_object_get(run.result, "series"))
        job_put(spec, run.result, "series", json_null());
    if (!spec->out_of_memory)
        return run.result;
    json_decref(run.result);
    return NULL;
}
