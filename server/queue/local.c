/* One thread owns the workers and their claims. Others only wake it, through an eventfd. */
#include "queue/local.h"

#include "base/clock.h"
#include "base/disk.h"
#include "base/log.h"
#include "queue/process.h"
#include "store/jobs.h"
#include "worker/protocol.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* A worker that cannot start is not started again at once. */
static const double RESPAWN_SECONDS = 0.2;
/* A worker ends its own job at the time limit. One that stays silent this much longer is stopped or hung. */
static const double SILENCE_SECONDS = 3;

struct slot {
    worker_process process;
    struct claim *claim;
    int64_t last_lane; /* of the worker's last order */
    double not_before; /* when a missing worker may be started */
    double due;        /* the claim's time limit, or the worker's last sign of life if that is later */
};

struct local_executor {
    struct executor executor; /* first, so that it leads here */
    struct queue *queue;
    local_options options;
    pthread_t thread;
    atomic_bool stopping;
    int wakeup, lock, board_file;
    worker_board *board;
    struct slot *slots;    /* [workers] */
    struct pollfd *polled; /* [workers + 1] */
};

static bool was_asked_to_stop(int status) {
    return WIFSIGNALED(status) && (WTERMSIG(status) == SIGTERM || WTERMSIG(status) == SIGINT);
}

/* Ends the slot's worker, and gives up the job that it had not finished. */
static void bury(struct local_executor *local, struct slot *slot) {
    bool order_unread = slot->process.order_unread;
    int status = process_end(&slot->process);
    char cause[160];
    process_describe_end(status, cause, sizeof cause);
    if (slot->claim) {
        /* A system that shuts down sends SIGTERM to every process, perhaps to the workers first. */
        bool blameless = order_unread || was_asked_to_stop(status);
        queue_release(local->queue, slot->claim, blameless ? RELEASE_RETRY : RELEASE_STRIKE, cause);
    }
    if (!slot->claim || order_unread) {
        log_line("a worker without a job is gone: %s", cause);
        slot->not_before = clock_seconds() + RESPAWN_SECONDS;
    }
    slot->claim = NULL;
}

static bool is_overdue(const struct local_executor *local, const struct slot *slot) {
    return local->options.seconds > 0 && clock_seconds() > slot->due + SILENCE_SECONDS;
}

static void time_out(struct local_executor *local, struct slot *slot) {
    char cause[160];
    snprintf(cause, sizeof cause,
             "the job passed its time limit of %g s (--job-time), and its worker no longer answered",
             local->options.seconds);
    log_line("job %s: %s", slot->claim->id, cause);
    process_end(&slot->process);
    queue_release(local->queue, slot->claim, RELEASE_FAIL, cause);
    slot->claim = NULL;
}

static void read_events(struct local_executor *local, struct slot *slot) {
    buffer *events = &slot->process.events;
    size_t start = 0, searched = events->size;
    bool alive = process_receive(&slot->process), retired = false;
    slot->due = fmax(slot->due, clock_seconds());
    for (const char *end;
         searched < events->size && (end = memchr(events->data + searched, '\n', events->size - searched));) {
        json_t *event = json_loadb(events->data + start, end - events->data - start, 0, NULL);
        if (json_is_true(json_object_get(json_array_get(event, 2), "cut_short"))) {
            retired = true;
            process_halt(&slot->process); /* it is leaving anyway, and its files are about to be removed */
        }
        if (slot->claim && queue_report(local->queue, slot->claim, event))
            slot->claim = NULL;
        json_decref(event);
        start = searched = end + 1 - events->data;
    }
    buffer_consume(events, start);
    if (retired && !slot->claim)
        process_end(&slot->process);
    else if (!alive)
        bury(local, slot);
}

/* Stops withdrawn and overdue jobs, and replaces missing workers. Returns whether one is still missing. */
static bool tend_workers(struct local_executor *local) {
    bool missing = false;
    for (int i = 0; i < local->options.workers; i++) {
        struct slot *slot = &local->slots[i];
        if (slot->claim && queue_is_withdrawn(local->queue, slot->claim))
            bury(local, slot);
        else if (slot->claim && is_overdue(local, slot))
            time_out(local, slot);
        if (!slot->process.pid && clock_seconds() >= slot->not_before) {
            slot->last_lane = LANE_SINGLE;
            if (!process_start(&slot->process, local->board_file, local->lock)) {
                log_line("cannot start a worker: %s", strerror(errno));
                slot->not_before = clock_seconds() + 10 * RESPAWN_SECONDS;
            }
        }
        missing |= !slot->process.pid;
    }
    return missing;
}

static bool assign(struct local_executor *local, struct slot *slot, double memory) {
    while (!slot->claim) {
        struct claim *claim = queue_claim(local->queue, memory);
        if (!claim)
            return false;
        if (queue_write_order(local->queue, claim, slot->last_lane, NULL, &slot->process.orders)) {
            slot->claim = claim;
            slot->last_lane = claim->lane;
            slot->due = clock_seconds() + local->options.seconds;
        } else {
            buffer_free(&slot->process.orders);
            queue_release(local->queue, claim, RELEASE_STRIKE, "the job could not be read from the database");
        }
    }
    return true;
}

static void assign_jobs(struct local_executor *local) {
    int busy = 0;
    double memory = local->options.memory;
    for (int i = 0; i < local->options.workers; i++)
        if (local->slots[i].claim) {
            busy++;
            memory -= local->slots[i].claim->memory;
        }
    for (int i = 0; i < local->options.workers; i++) {
        struct slot *slot = &local->slots[i];
        if (!slot->process.pid || slot->claim)
            continue;
        /* Alone, any job starts: one accepted under a higher limit then fails, and blocks nothing. */
        if (!assign(local, slot, busy ? memory : INFINITY))
            break;
        busy++;
        memory -= slot->claim->memory;
    }
    int share = local->options.threads / (busy ? busy : 1);
    local->board->threads_now = share > 1 ? share : 1;
    for (int i = 0; i < local->options.workers; i++)
        if (local->slots[i].process.pid)
            process_send(&local->slots[i].process);
}

static void wait_for_events(struct local_executor *local, int milliseconds) {
    int count = local->options.workers;
    for (int i = 0; i < count; i++) {
        const worker_process *process = &local->slots[i].process;
        local->polled[i] = (struct pollfd){.fd = process->pid ? process->socket : -1,
                                           .events = POLLIN | (process->orders.size ? POLLOUT : 0)};
    }
    local->polled[count] = (struct pollfd){.fd = local->wakeup, .events = POLLIN};
    if (poll(local->polled, count + 1, milliseconds) <= 0)
        return;
    eventfd_t wakeups;
    if (local->polled[count].revents)
        eventfd_read(local->wakeup, &wakeups);
    for (int i = 0; i < count && !local->stopping; i++)
        if (local->polled[i].revents & ~POLLOUT)
            read_events(local, &local->slots[i]);
}

static void *run(void *argument) {
    struct local_executor *local = argument;
    while (!local->stopping) {
        bool missing = tend_workers(local);
        assign_jobs(local);
        /* The slow beat resumes the queue after a full disk or a failed read. */
        wait_for_events(local, missing ? 50 : 1000);
    }
    for (int i = 0; i < local->options.workers; i++) {
        struct slot *slot = &local->slots[i];
        if (slot->process.pid)
            process_end(&slot->process);
        if (slot->claim)
            queue_release(local->queue, slot->claim, RELEASE_RETRY, "the service stopped");
    }
    return NULL;
}

static void wake(struct executor *self) {
    eventfd_write(((struct local_executor *)self)->wakeup, 1);
}

static void stop(struct executor *self) {
    struct local_executor *local = (struct local_executor *)self;
    local->stopping = true;
    wake(self);
    pthread_join(local->thread, NULL);
}

static void destroy(struct executor *self) {
    struct local_executor *local = (struct local_executor *)self;
    if (local->board != MAP_FAILED)
        munmap(local->board, sizeof *local->board);
    const int descriptors[] = {local->wakeup, local->lock, local->board_file};
    for (size_t i = 0; i < sizeof descriptors / sizeof *descriptors; i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
    free(local->slots);
    free(local->polled);
    free(local);
}

/* The workers of a daemon that was killed take a moment to die, and must not write beside the new ones. */
static bool outlast_old_workers(int lock) {
    double deadline = clock_seconds() + 30;
    while (flock(lock, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK || clock_seconds() > deadline)
            return false;
        usleep(5000);
    }
    return true;
}

static bool prepare(struct local_executor *local, const char *folder) {
    char path[PATH_MAX];
    local->slots = calloc(local->options.workers, sizeof *local->slots);
    local->polled = calloc(local->options.workers + 1, sizeof *local->polled);
    local->wakeup = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    local->board_file = memfd_create("petrov-board", MFD_CLOEXEC);
    local->lock = open(disk_path(path, "%s/workers.lock", folder), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (!local->slots || !local->polled || local->wakeup < 0 || local->board_file < 0 || local->lock < 0 ||
        ftruncate(local->board_file, sizeof *local->board) != 0)
        return false;
    local->board = mmap(NULL, sizeof *local->board, PROT_READ | PROT_WRITE, MAP_SHARED, local->board_file, 0);
    if (local->board == MAP_FAILED)
        return false;
    local->board->threads = local->options.threads;
    local->board->threads_now = local->options.threads;
    return outlast_old_workers(local->lock);
}

struct executor *local_executor_create(struct queue *queue, const char *folder, local_options options) {
    struct local_executor *local = malloc(sizeof *local);
    if (!local)
        return NULL;
    *local = (struct local_executor){
        .executor = {wake, stop, destroy}, .queue = queue, .options = options, .board = MAP_FAILED};
    if (prepare(local, folder) && (errno = pthread_create(&local->thread, NULL, run, local)) == 0)
        return &local->executor;
    log_line("cannot start workers in %s: %s", folder,
             errno == EWOULDBLOCK ? "those of an earlier service are still running" : strerror(errno));
    destroy(&local->executor);
    return NULL;
}
