#include "worker/worker.h"

#include "base/disk.h"
#include "base/id.h"
#include "base/log.h"
#include "job/run.h"
#include "store/mesh_file.h"
#include "study/member.h"
#include "worker/monitor.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    SERIES_IN_RESULT = 32 << 10, /* bytes; a shorter series is not worth a file and its fsync */
    LARGE_JOB = 64 << 20,        /* bytes; after a larger job, memory goes back to the system */
};

struct worker {
    const worker_board *board;
    struct monitor monitor;
    json_t *job;         /* of the last order that had one */
    const json_t *order; /* the one being followed */
    char mesh_id[ID_SIZE];
    petrov_mesh *mesh; /* kept for the next order, since a study's members share theirs */
};

static void drop_mesh(struct worker *worker) {
    petrov_mesh_free(worker->mesh);
    worker->mesh = NULL;
}

static const char *text_of(const json_t *order, const char *key) {
    return json_string_value(json_object_get(order, key));
}

static petrov_status find_mesh(void *context, const char *id, const petrov_mesh **mesh, petrov_error *error) {
    struct worker *worker = context;
    petrov_status status = PETROV_OK;
    if (!worker->mesh || strcmp(worker->mesh_id, id) != 0) {
        drop_mesh(worker);
        status = mesh_file_read(text_of(worker->order, "meshes"), id,
                                json_integer_value(json_object_get(worker->order, "mesh_checksum")),
                                &worker->mesh, error);
        snprintf(worker->mesh_id, sizeof worker->mesh_id, "%s", id);
    }
    *mesh = worker->mesh;
    return status;
}

static bool on_progress(void *context, const petrov_progress *progress) {
    monitor_progress(&((struct worker *)context)->monitor, progress);
    return true;
}

static void on_result(void *context, json_t *result) {
    monitor_result(&((struct worker *)context)->monitor, result);
}

static int idle_threads(void *context) {
    return ((const struct worker *)context)->board->threads_now;
}

static json_t *solve(struct worker *worker, const json_t *order, double memory_limit, bool *large) {
    const json_t *inputs = json_object_get(order, "inputs");
    bool is_member = json_is_object(inputs);
    json_t *job = is_member ? study_member_job(worker->job, inputs) : json_incref(worker->job);
    if (!job)
        return NULL;
    job_setting setting = {.find_mesh = find_mesh,
                           .context = worker,
                           .memory_limit = memory_limit,
                           .fields_on_request = is_member};
    job_run_options options = {.folder = text_of(order, "folder"),
                               .series_in_result = SERIES_IN_RESULT,
                               .threads = worker->board->threads,
                               .context = worker,
                               .on_progress = on_progress,
                               .on_result = on_result,
                               .idle_threads = idle_threads};
    if (options.folder)
        disk_remove(options.folder); /* what an earlier attempt left */
    worker->order = order;
    job_spec spec;
    job_read(&spec, job, &setting);
    if (!spec.mesh_name)
        drop_mesh(worker);
    json_t *result = job_run(&spec, &options);
    *large = spec.plan.level_count > 0 && spec.plan.memory[spec.plan.level_count - 1] > LARGE_JOB;
    job_free(&spec);
    json_decref(job);
    return result;
}

static bool follow(struct worker *worker, const json_t *order) {
    if (json_object_get(order, "job")) {
        json_decref(worker->job);
        worker->job = json_incref(json_object_get(order, "job"));
    }
    monitored_job job = {.id = text_of(order, "id"),
                         .stop_file = text_of(order, "stop"),
                         .memory_limit = json_number_value(json_object_get(order, "memory_limit")),
                         .time_limit = json_number_value(json_object_get(order, "time_limit"))};
    if (!job.id || !worker->job)
        return false;
    bool large = false, cancelled = job.stop_file && access(job.stop_file, F_OK) == 0;
    if (cancelled)
        job.stop_file = NULL;
    monitor_begin(&worker->monitor, &job);
    json_t *result = cancelled ? json_pack("{s:s}", "status", "cancelled")
                               : solve(worker, order, job.memory_limit, &large);
    monitor_end(&worker->monitor, result);
    json_decref(result);
    if (large && !json_is_object(json_object_get(order, "inputs")))
        drop_mesh(worker);
    if (large)
        malloc_trim(0);
    return true;
}

bool worker_run(FILE *orders, int events, const worker_board *board) {
    struct worker worker = {.board = board};
    if (!monitor_open(&worker.monitor, events)) {
        log_line("worker: cannot start a thread");
        return false;
    }
    bool ok = true;
    while (ok) {
        char *line = NULL;
        size_t capacity = 0;
        ssize_t size = getline(&line, &capacity, orders);
        json_t *order = size > 0 ? json_loadb(line, size, 0, NULL) : NULL;
        free(line);
        if (size <= 0)
            break;
        ok = follow(&worker, order);
        json_decref(order);
    }
    if (!ok)
        log_line("worker: cannot read an order");
    monitor_close(&worker.monitor);
    json_decref(worker.job);
    drop_mesh(&worker);
    return ok;
}
