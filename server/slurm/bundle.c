/* A bundle's life while one daemon runs. adopt.c has what follows a restart. */
#include "slurm/bundle.h"

#include "base/clock.h"
#include "base/disk.h"
#include "slurm/task.h"
#include "store/jobs.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Everything that varies comes as an argument, so the shell never reads it. */
static const char SCRIPT[] = "#!/bin/sh\nexec \"$@\"\n";

static char *file_of(const struct bundle *bundle, const char *name, char path[PATH_MAX]) {
    return disk_path(path, "%s/%s", bundle->folder, name);
}

static char *stop_file_of(const struct bundle *bundle, int job, char path[PATH_MAX]) {
    return disk_path(path, "%s/stop-%s", bundle->folder, bundle->jobs[job].id);
}

static bool create_file(const char *path) {
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    return descriptor >= 0 && close(descriptor) == 0;
}

struct bundle *bundle_create(struct store *store, struct queue *queue) {
    struct bundle *bundle = calloc(1, sizeof *bundle);
    if (!bundle)
        return NULL;
    char id[ID_SIZE];
    id_create(id);
    bundle->store = store;
    bundle->queue = queue;
    snprintf(bundle->name, sizeof bundle->name, "petrov-%s", id);
    disk_path(bundle->folder, "%s/tasks/%s", store_folder(store), bundle->name);
    return bundle;
}

void bundle_free(struct bundle *bundle) {
    if (bundle)
        free(bundle->jobs);
    free(bundle);
}

bool bundle_add(struct bundle *bundle, struct claim *claim) {
    if (bundle->count == bundle->capacity) {
        struct bundled_job *jobs = realloc(bundle->jobs, (2 * bundle->capacity + 1) * sizeof *jobs);
        if (!jobs)
            return false;
        bundle->jobs = jobs;
        bundle->capacity = 2 * bundle->capacity + 1;
    }
    struct bundled_job *job = &bundle->jobs[bundle->count++];
    *job = (struct bundled_job){.claim = claim};
    if (claim) {
        memcpy(job->id, claim->id, ID_SIZE);
        bundle->claims++;
    }
    return true;
}

/* ---- Requests ----
 * The memory estimate is meant as a bound. The time estimate is rough, and a node may be slow. */

static double memory_to_request(double estimate) {
    return 1.2 * estimate + 128 * 0x1p20;
}

static double seconds_to_request(double estimate) {
    return 4 * estimate + 240;
}

slurm_request bundle_request(const struct bundle *bundle) {
    double memory = 0, seconds = 0;
    for (int i = 0; i < bundle->count; i++) {
        memory = fmax(memory, bundle->jobs[i].claim->memory);
        seconds += bundle->jobs[i].claim->seconds;
    }
    return (slurm_request){bundle->name, bundle->folder, memory_to_request(memory),
                           seconds_to_request(seconds)};
}

static bool store_estimates(struct db *db, void *context) {
    const struct claim *job = context;
    db_run(db, "UPDATE jobs SET memory = ?, seconds = ? WHERE seq = ?", "ddl", job->memory, job->seconds,
           job->seq);
    return true;
}

void bundle_ask_for_more(struct bundle *bundle, int job, bool memory, bool time) {
    struct claim raised = *bundle->jobs[job].claim;
    if (memory)
        raised.memory = 2 * memory_to_request(raised.memory);
    if (time)
        raised.seconds = seconds_to_request(raised.seconds);
    if (memory || time)
        store_write(bundle->store, store_estimates, &raised);
}

/* ---- Before the task is submitted ---- */

static bool write_folder(const struct bundle *bundle) {
    char path[PATH_MAX];
    buffer orders = {0};
    bool ok = true;
    for (int i = 0; ok && i < bundle->count; i++) {
        const struct claim *claim = bundle->jobs[i].claim;
        ok = queue_write_order(bundle->queue, claim, i ? claim->lane : LANE_SINGLE,
                               stop_file_of(bundle, i, path), &orders);
    }
    if (!ok)
        errno = orders.failed ? ENOMEM : ECANCELED;
    ok = ok && disk_make_folders(bundle->folder) && create_file(file_of(bundle, TASK_EVENTS, path)) &&
         disk_write_file(file_of(bundle, TASK_SCRIPT, path), SCRIPT, strlen(SCRIPT)) &&
         disk_write_file(file_of(bundle, TASK_ORDERS, path), orders.data, orders.size) &&
         disk_sync(file_of(bundle, "..", path));
    buffer_free(&orders);
    return ok;
}

static bool insert_row(struct db *db, void *context) {
    struct bundle *bundle = context;
    bundle->seq = db_integer(db, "INSERT INTO tasks (name, created) VALUES (?, ?) RETURNING seq", "sl",
                             bundle->name, clock_now());
    for (int i = 0; i < bundle->count; i++)
        db_run(db, "UPDATE jobs SET task = ? WHERE seq = ? AND status = 'running'", "ll", bundle->seq,
               bundle->jobs[i].claim->seq);
    return true;
}

bool bundle_record(struct bundle *bundle) {
    if (!write_folder(bundle))
        return false;
    store_status status = store_write(bundle->store, insert_row, bundle);
    if (status != STORE_OK) {
        bundle->seq = 0;
        errno = status == STORE_FULL ? ENOSPC : EIO;
    }
    return status == STORE_OK;
}

static bool store_id(struct db *db, void *context) {
    const struct bundle *bundle = context;
    db_run(db, "UPDATE tasks SET scheduler_id = ? WHERE seq = ?", "sl", bundle->slurm_id, bundle->seq);
    return true;
}

void bundle_record_id(struct bundle *bundle, const char *slurm_id) {
    if (!*slurm_id || strcmp(bundle->slurm_id, slurm_id) == 0)
        return;
    snprintf(bundle->slurm_id, sizeof bundle->slurm_id, "%s", slurm_id);
    store_write(bundle->store, store_id, bundle);
}

/* ---- While it runs ---- */

static void take_event(struct bundle *bundle, const json_t *event) {
    const char *id = json_string_value(json_array_get(event, 0));
    const char *kind = json_string_value(json_array_get(event, 1));
    int index = bundle->current;
    while (id && index < bundle->count && strcmp(bundle->jobs[index].id, id) != 0)
        index++;
    if (!id || !kind || index == bundle->count)
        return;
    struct bundled_job *job = &bundle->jobs[index];
    if (job->claim && queue_report(bundle->queue, job->claim, event)) {
        job->claim = NULL;
        bundle->claims--;
    }
    bundle->current = index + (strcmp(kind, "end") == 0);
    bundle->retired = json_is_true(json_object_get(json_array_get(event, 2), "cut_short"));
}

/* The file is opened afresh each time: only then does a network file system promise its present size. */
void bundle_read_events(struct bundle *bundle) {
    char path[PATH_MAX];
    FILE *events = fopen(file_of(bundle, TASK_EVENTS, path), "re");
    if (!events)
        return;
    char *line = NULL;
    size_t capacity = 0;
    ssize_t size;
    if (fseeko(events, bundle->events_read, SEEK_SET) == 0)
        while ((size = getline(&line, &capacity, events)) > 0 && line[size - 1] == '\n') {
            json_t *event = json_loadb(line, size, 0, NULL);
            take_event(bundle, event);
            json_decref(event);
            bundle->events_read += size;
        }
    free(line);
    fclose(events);
}

bool bundle_pass_on_cancellations(struct bundle *bundle) {
    char path[PATH_MAX];
    int withdrawn = 0;
    for (int i = 0; i < bundle->count; i++)
        withdrawn += bundle->jobs[i].claim && queue_is_withdrawn(bundle->queue, bundle->jobs[i].claim);
    if (withdrawn && withdrawn == bundle->claims) {
        unlink(file_of(bundle, TASK_ORDERS, path));
        unlink(file_of(bundle, TASK_TAKEN, path));
        return true;
    }
    for (int i = 0; i < bundle->count; i++) {
        struct bundled_job *job = &bundle->jobs[i];
        bool stop =
            job->unwanted || (withdrawn && job->claim && queue_is_withdrawn(bundle->queue, job->claim));
        if (stop && !job->stop_written)
            job->stop_written = create_file(stop_file_of(bundle, i, path));
    }
    return false;
}

/* ---- Its end ---- */

bool bundle_call_off(struct bundle *bundle) {
    char path[PATH_MAX];
    if (unlink(file_of(bundle, TASK_ORDERS, path)) == 0)
        return true;
    return errno == ENOENT && access(file_of(bundle, TASK_TAKEN, path), F_OK) != 0 && errno == ENOENT;
}

void bundle_last_words(const struct bundle *bundle, char words[COMPLAINT_SIZE]) {
    char path[PATH_MAX], tail[COMPLAINT_SIZE];
    ssize_t size = 0;
    int log = open(file_of(bundle, TASK_LOG, path), O_RDONLY | O_CLOEXEC);
    if (log >= 0) {
        off_t start = lseek(log, 0, SEEK_END) - (off_t)sizeof tail;
        size = pread(log, tail, sizeof tail, start > 0 ? start : 0);
        close(log);
    }
    command_summarize(tail, size > 0 ? size : 0, words);
}

void bundle_release(struct bundle *bundle, int job, release_kind kind, const char *cause) {
    if (!bundle->jobs[job].claim)
        return;
    queue_release(bundle->queue, bundle->jobs[job].claim, kind, cause);
    bundle->jobs[job].claim = NULL;
    bundle->claims--;
}

void bundle_release_all(struct bundle *bundle, release_kind kind, const char *cause) {
    for (int i = 0; i < bundle->count; i++)
        bundle_release(bundle, i, kind, cause);
}

static bool delete_row(struct db *db, void *context) {
    const struct bundle *bundle = context;
    /* On a full disk, this change can overtake the ends of the jobs. */
    if (db_integer(db, "SELECT count(*) FROM jobs WHERE task = ?", "l", bundle->seq))
        return false;
    db_run(db, "DELETE FROM tasks WHERE seq = ?", "l", bundle->seq);
    return true;
}

bool bundle_remove(struct bundle *bundle) {
    if (bundle->seq && store_write(bundle->store, delete_row, bundle) != STORE_OK)
        return false;
    char path[PATH_MAX];
    disk_remove(bundle->folder);
    for (int i = 0; i < bundle->count; i++)
        if (bundle->jobs[i].unwanted)
            disk_remove(disk_path(path, "%s/jobs/%s", store_folder(bundle->store), bundle->jobs[i].id));
    return true;
}
