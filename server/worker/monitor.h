/* The worker's second thread. It reports on the running job a few times a second, and ends the process if the
 * job passes a limit or is cancelled, even in the middle of a factorization. Memory is measured as resident,
 * so that libraries which reserve far more than they touch do not count. All events are written here. */
#ifndef WORKER_MONITOR_H
#define WORKER_MONITOR_H

#include "base/buffer.h"
#include "petrov.h"

#include <pthread.h>

/* The strings are borrowed until monitor_end(). */
typedef struct {
    const char *id, *stop_file;
    double memory_limit, time_limit;
} monitored_job;

/* `mutex` guards the members after it, and the writing of events. */
struct monitor {
    int events; /* a descriptor */
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool parked, closing;
    monitored_job job; /* no id between jobs */
    double started, reported;
    petrov_progress progress;
    buffer result; /* JSON */
    bool result_is_new;
};

bool monitor_open(struct monitor *monitor, int events);
void monitor_close(struct monitor *monitor);

void monitor_begin(struct monitor *monitor, const monitored_job *job);
void monitor_progress(struct monitor *monitor, const petrov_progress *progress);
void monitor_result(struct monitor *monitor, const json_t *result);

/* A NULL result means that memory ran out. */
void monitor_end(struct monitor *monitor, const json_t *result);

#endif
