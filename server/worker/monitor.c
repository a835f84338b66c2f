#include "worker/monitor.h"

#include "base/clock.h"
#include "base/disk.h"
#include "base/machine.h"
#include "text/json_write.h"
#include "worker/protocol.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

static const double LOOK_SECONDS = 0.025, REPORT_SECONDS = 0.2;

/* ---- With the mutex held ---- */

static buffer open_event(const struct monitor *monitor, const char *kind) {
    buffer event = {0};
    buffer_puts(&event, "[");
    buffer_json_string(&event, monitor->job.id);
    buffer_printf(&event, ",\"%s\",", kind);
    return event;
}

/* A worker that cannot be heard is of no use. */
static void send_event(const struct monitor *monitor, buffer *event) {
    buffer_puts(event, "]\n");
    if (event->failed || !disk_write_all(monitor->events, event->data, event->size))
        _exit(1);
    buffer_free(event);
}

static void report(struct monitor *monitor) {
    if (monitor->result_is_new) {
        buffer event = open_event(monitor, "result");
        buffer_puts(&event, monitor->result.data);
        send_event(monitor, &event);
        monitor->result_is_new = false;
    }
    const petrov_progress *now = &monitor->progress;
    json_t *progress = json_pack("{s:o, s:i, s:o}", "fraction", text_json_number(now->fraction), "level",
                                 now->level, "seconds_left", text_json_number(now->seconds_left));
    buffer event = open_event(monitor, "progress");
    text_write_json(&event, progress);
    send_event(monitor, &event);
    json_decref(progress);
}

/* The end of a job with no result of its own: what was known, and the cause (NULL: it was cancelled). */
static void send_early_end(struct monitor *monitor, const char *pointer, const char *cause, bool cut_short) {
    buffer event = open_event(monitor, "end");
    if (monitor->result.size > 2) {
        buffer_append(&event, monitor->result.data, monitor->result.size - 1);
        buffer_puts(&event, ",");
    } else {
        buffer_puts(&event, "{");
    }
    if (cause)
        buffer_printf(&event, "\"status\":\"failed\",\"error\":{\"pointer\":\"%s\",\"detail\":\"%s\"}",
                      pointer, cause);
    else
        buffer_puts(&event, "\"status\":\"cancelled\",\"error\":null");
    buffer_puts(&event, cut_short ? ",\"cut_short\":true}" : "}");
    send_event(monitor, &event);
}

static void enforce_limits(struct monitor *monitor) {
    const monitored_job *job = &monitor->job;
    char cause[256] = "";
    double memory = job->memory_limit > 0 ? machine_resident_memory() : 0;
    bool too_large = memory > job->memory_limit;
    if (too_large)
        snprintf(cause, sizeof cause,
                 "the job passed its memory limit of %.0f MiB (--job-memory); "
                 "ask for fewer levels or a lower p",
                 job->memory_limit / 0x1p20);
    else if (job->time_limit > 0 && clock_seconds() - monitor->started > job->time_limit)
        snprintf(cause, sizeof cause,
                 "the job passed its time limit of %g s (--job-time) when it was %.0f%% done; "
                 "ask for fewer levels or steps",
                 job->time_limit, 100 * monitor->progress.fraction);
    else if (!job->stop_file || access(job->stop_file, F_OK) != 0)
        return;
    send_early_end(monitor, too_large ? "/levels" : "", *cause ? cause : NULL, true);
    _exit(WORKER_EXIT_RETIRED);
}

static void *run(void *argument) {
    struct monitor *monitor = argument;
    pthread_mutex_lock(&monitor->mutex);
    while (!monitor->closing) {
        monitor->parked = !monitor->job.id;
        if (monitor->parked) {
            pthread_cond_wait(&monitor->changed, &monitor->mutex);
            continue;
        }
        clock_wait(&monitor->changed, &monitor->mutex, clock_seconds() + LOOK_SECONDS);
        double now = clock_seconds();
        if (!monitor->job.id || now - monitor->started < LOOK_SECONDS / 2)
            continue; /* a short job is reported once, at its end */
        enforce_limits(monitor);
        if (monitor->result_is_new || now - monitor->reported >= REPORT_SECONDS) {
            report(monitor);
            monitor->reported = now;
        }
    }
    pthread_mutex_unlock(&monitor->mutex);
    return NULL;
}

/* ---- For the solving thread ---- */

bool monitor_open(struct monitor *monitor, int events) {
    *monitor = (struct monitor){
        .events = events, .mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    return pthread_create(&monitor->thread, NULL, run, monitor) == 0;
}

void monitor_close(struct monitor *monitor) {
    pthread_mutex_lock(&monitor->mutex);
    monitor->closing = true;
    pthread_cond_signal(&monitor->changed);
    pthread_mutex_unlock(&monitor->mutex);
    pthread_join(monitor->thread, NULL);
}

void monitor_begin(struct monitor *monitor, const monitored_job *job) {
    pthread_mutex_lock(&monitor->mutex);
    monitor->job = *job;
    monitor->started = clock_seconds();
    monitor->reported = -INFINITY;
    monitor->progress = (petrov_progress){.seconds_left = NAN, .level = -1};
    if (monitor->parked)
        pthread_cond_signal(&monitor->changed);
    pthread_mutex_unlock(&monitor->mutex);
}

void monitor_progress(struct monitor *monitor, const petrov_progress *progress) {
    pthread_mutex_lock(&monitor->mutex);
    monitor->progress = *progress;
    pthread_mutex_unlock(&monitor->mutex);
}

void monitor_result(struct monitor *monitor, const json_t *result) {
    buffer text = {0};
    text_write_json(&text, result);
    if (text.failed) { /* the next one will hold all of this */
        buffer_free(&text);
        return;
    }
    pthread_mutex_lock(&monitor->mutex);
    buffer_free(&monitor->result);
    monitor->result = text;
    monitor->result_is_new = true;
    pthread_mutex_unlock(&monitor->mutex);
}

void monitor_end(struct monitor *monitor, const json_t *result) {
    pthread_mutex_lock(&monitor->mutex);
    if (result) {
        buffer event = open_event(monitor, "end");
        text_write_json(&event, result);
        send_event(monitor, &event);
    } else {
        send_early_end(monitor, "", "the worker ran out of memory", false);
    }
    buffer_free(&monitor->result);
    monitor->result_is_new = false;
    monitor->job = (monitored_job){0};
    pthread_mutex_unlock(&monitor->mutex);
}
