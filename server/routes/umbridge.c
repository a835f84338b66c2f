/* /umbridge: the stored models, in the UM-Bridge protocol 1.0. Its replies have no keys beyond the
 * protocol's, and its faults have their own form. */
#include "routes/lists.h"

#include "base/clock.h"
#include "routes/service.h"
#include "store/models.h"
#include "study/model.h"
#include "text/json_read.h"
#include "text/json_write.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A request that names a model. */
struct call {
    struct service *service;
    struct request *request;
    json_t *body, *model;
    const char *name;
};

__attribute__((format(printf, 3, 4))) static bool refuse(const struct call *call, const char *type,
                                                         const char *format, ...) {
    char message[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    reply_json(call->request, strcmp(type, "InvalidOutput") == 0 ? 500 : 400,
               json_pack("{s:{s:s, s:o}}", "error", "type", type, "message", text_json_string(message)));
    return false;
}

static bool refuse_with_fault(const struct call *call, const char *type, const char *what,
                              const json_t *fault) {
    const char *pointer = json_string_value(json_object_get(fault, "pointer"));
    const char *detail = json_string_value(json_object_get(fault, "detail"));
    bool placed = pointer && *pointer;
    return refuse(call, type, "%s%s%s: %s", what, placed ? " at " : "", placed ? pointer : "",
                  detail ? detail : "it was cancelled or deleted");
}

static bool find_model(struct call *call) {
    size_t size;
    const char *bytes = request_body(call->request, &size);
    text_fault fault;
    call->body = text_read_json(bytes, size, &fault);
    if (!call->body)
        return refuse(call, "InvalidInput", "%s", fault.detail);
    call->name = json_string_value(json_object_get(call->body, "name"));
    if (!call->name)
        return refuse(call, "InvalidInput", "the body must be an object with the model's \"name\"");
    struct db *db = store_read(call->service->store);
    call->model = models_find(db, call->name, NULL);
    return service_stored(call->request, store_release(call->service->store, db)) &&
           (call->model ||
            refuse(call, "ModelNotFound", "no model has the name \"%.100s\"; /Info lists them", call->name));
}

static void answer(struct service *service, struct request *request, void (*step)(const struct call *)) {
    struct call call = {.service = service, .request = request};
    if (find_model(&call))
        step(&call);
    json_decref(call.model);
    json_decref(call.body);
}

static size_t size_of(const struct call *call, const char *list) {
    return json_array_size(json_object_get(call->model, list));
}

/* ---- Evaluating ---- */

static const json_t *read_input(const struct call *call) {
    const json_t *input = json_object_get(call->body, "input"), *values = json_array_get(input, 0);
    size_t size = size_of(call, "inputs");
    bool ok = json_array_size(input) == 1 && json_array_size(values) == size;
    for (size_t i = 0; ok && i < size; i++)
        ok = json_is_number(json_array_get(values, i));
    if (!ok)
        refuse(call, "InvalidInput", "\"input\" must be a list that holds one list of %zu number%s", size,
               size == 1 ? "" : "s");
    return ok ? values : NULL;
}

static bool submit(const struct call *call, const json_t *values, job_state *state) {
    json_t *job = model_job(call->model, call->name, values);
    if (!job)
        return false;
    mesh_loan loan = {.service = call->service};
    job_setting setting = service_job_setting(&loan, LANE_MODELS);
    job_spec spec;
    job_read(&spec, job, &setting);
    job_status status = service_check(call->service, &spec);
    if (status == JOB_REFUSED)
        refuse_with_fault(call, "InvalidInput", "this input makes a bad job", json_array_get(spec.faults, 0));
    else if (status == JOB_NO_MEMORY)
        service_lack_memory(call->request, "check this input");
    *state = (job_state){.lane = LANE_MODELS};
    bool ok = status == JOB_OK && service_store_job(call->service, call->request, &spec, NULL, state);
    job_free(&spec);
    service_end_loan(&loan);
    json_decref(job);
    return ok;
}

static void reply_output(const struct call *call, const job_state *state, const json_t *row) {
    const char *missing = NULL;
    json_t *values = model_outputs(call->model, row, &missing);
    if (missing)
        refuse(call, "InvalidOutput", "job %s gave no number for %s", state->id, missing);
    else
        reply_json(call->request, 200, json_pack("{s:[o]}", "output", values));
}

/* Returns whether the job has ended. */
static bool reply_result(const struct call *call, const job_state *state) {
    struct db *db = store_read(call->service->store);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT status IN ('queued', 'running'), "
                                 "iif(status = 'done', last_row, NULL), error FROM jobs WHERE seq = ?",
                                 "l", state->seq);
    bool found = db_next(db, row), pending = found && sqlite3_column_int(row, 0);
    json_t *finest = found ? db_json(db, row, 1) : NULL, *error = found ? db_json(db, row, 2) : NULL;
    char what[2 * ID_SIZE];
    snprintf(what, sizeof what, "job %s failed", state->id);
    service_stored(call->request, store_release(call->service->store, db));
    if (pending) {
        reply_problem(call->request, 503, "the service is stopping; repeat the evaluation");
        reply_header(call->request, "Retry-After", "5");
    } else if (finest) {
        reply_output(call, state, finest);
    } else {
        refuse_with_fault(call, "InvalidOutput", what, error);
    }
    json_decref(finest);
    json_decref(error);
    return !pending;
}

struct answered {
    int64_t job;
    char model[];
};

static bool retire(struct db *db, void *context) {
    const struct answered *answered = context;
    models_retire_evaluation(db, answered->model, answered->job, clock_now());
    return true;
}

static void forget(void *answered, store_status status) {
    (void)status;
    free(answered);
}

static void evaluate_model(const struct call *call) {
    const json_t *values = read_input(call);
    job_state state;
    if (!values || !request_reserve_wait(call->request) || !submit(call, values, &state))
        return;
    service_wait(call->service, call->request, LANE_MODELS, state.seq, INFINITY);
    if (!reply_result(call, &state))
        queue_cancel_job(call->service->queue, state.seq); /* nobody is left to take its result */

    struct answered *answered = malloc(sizeof *answered + strlen(call->name) + 1);
    if (!answered)
        return;
    answered->job = state.seq;
    memcpy(answered->model, call->name, strlen(call->name) + 1);
    if (!store_write_later(call->service->store, retire, forget, answered))
        free(answered);
}

/* ---- Describing ---- */

static void describe_support(const struct call *call) {
    reply_json(call->request, 200,
               json_pack("{s:{s:b, s:b, s:b, s:b}}", "support", "Evaluate", true, "Gradient", false,
                         "ApplyJacobian", false, "ApplyHessian", false));
}

static void describe_input(const struct call *call) {
    reply_json(call->request, 200, json_pack("{s:[i]}", "inputSizes", (int)size_of(call, "inputs")));
}

static void describe_output(const struct call *call) {
    reply_json(call->request, 200, json_pack("{s:[i]}", "outputSizes", (int)size_of(call, "outputs")));
}

static void refuse_derivative(const struct call *call) {
    refuse(call, "UnsupportedFeature", "Petrov's models support Evaluate only");
}

/* ---- Routes ---- */

static void info(struct service *service, struct request *request) {
    buffer text = {0};
    buffer_puts(&text, "{\"protocolVersion\":1.0,\"models\":[");
    struct db *db = store_read(service->store);
    sqlite3_stmt *rows = db_query(db, "SELECT name FROM models ORDER BY name", "");
    for (const char *comma = ""; db_next(db, rows); comma = ",")
        buffer_printf(&text, "%s\"%s\"", comma, db_text(rows, 0));
    buffer_puts(&text, "]}\n");
    if (service_stored(request, store_release(service->store, db)))
        reply_buffer(request, 200, MEDIA_JSON, &text);
    buffer_free(&text);
}

static void model_info(struct service *service, struct request *request) {
    answer(service, request, describe_support);
}

static void input_sizes(struct service *service, struct request *request) {
    answer(service, request, describe_input);
}

static void output_sizes(struct service *service, struct request *request) {
    answer(service, request, describe_output);
}

static void evaluate(struct service *service, struct request *request) {
    answer(service, request, evaluate_model);
}

static void derivative(struct service *service, struct request *request) {
    answer(service, request, refuse_derivative);
}

const route umbridge_routes[] = {
    {"GET", "/umbridge/Info", .handle = info},
    {"POST", "/umbridge/ModelInfo", .handle = model_info, .body = BODY_JSON},
    {"POST", "/umbridge/InputSizes", .handle = input_sizes, .body = BODY_JSON},
    {"POST", "/umbridge/OutputSizes", .handle = output_sizes, .body = BODY_JSON},
    {"POST", "/umbridge/Evaluate", .handle = evaluate, .body = BODY_JSON},
    {"POST", "/umbridge/Gradient", .handle = derivative, .body = BODY_JSON},
    {"POST", "/umbridge/ApplyJacobian", .handle = derivative, .body = BODY_JSON},
    {"POST", "/umbridge/ApplyHessian", .handle = derivative, .body = BODY_JSON},
    {0},
};
