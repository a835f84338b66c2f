/* One thread owns the bundles and makes every call to Slurm. Others only wake it, through an eventfd. */
#include "slurm/executor.h"

#include "base/clock.h"
#include "base/log.h"
#include "slurm/verdict.h"
#include "store/jobs.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* A task takes some seconds to start, which a bundle should outweigh. But a job that is posted later waits
 * for a bundle to end, so bundles are kept short. Times are estimates. */
enum { BUNDLE_MOST_JOBS = 1000, BUNDLE_FEW_JOBS = 8 };
static const double BUNDLE_MOST_SECONDS = 60, BUNDLE_FEW_SECONDS = 5, BUNDLE_SMALL_MEMORY = 256 * 0x1p20;

/* Files are read often. The controller, which all of a cluster's users share, is asked soon after something
 * happened, and then ever more rarely. */
enum { FILE_MILLISECONDS = 200 };
static const double SHORTEST_PAUSE = 0.25, LONGEST_PAUSE = 15, PAUSE_GROWTH = 1.5;

struct pace {
    double due, pause;
};

struct slurm_executor {
    struct executor executor; /* first, so that it leads here */
    struct store *store;
    struct queue *queue;
    slurm_client client;
    char program[PATH_MAX];
    int most_tasks, tasks;
    struct bundle *bundles;
    struct pace listing, submitting;
    bool in_trouble, unreachable;
    pthread_t thread;
    atomic_bool stopping;
    int wakeup;
};

static void slow_down(struct pace *pace) {
    pace->pause = fmin(fmax(PAUSE_GROWTH * pace->pause, SHORTEST_PAUSE), LONGEST_PAUSE);
    pace->due = clock_seconds() + pace->pause;
}

static void hurry(struct pace *pace) {
    pace->pause = SHORTEST_PAUSE;
    pace->due = fmin(pace->due, clock_seconds() + SHORTEST_PAUSE);
}

static void report_trouble(struct slurm_executor *slurm, const char *what, const char *why) {
    char text[COMPLAINT_SIZE + 100];
    snprintf(text, sizeof text, "%s, so jobs stay queued: %s", what, why);
    if (!slurm->in_trouble && !slurm->stopping)
        log_line("%s", text);
    queue_set_trouble(slurm->queue, text);
    slurm->in_trouble = true;
}

static void end_trouble(struct slurm_executor *slurm) {
    if (slurm->in_trouble) {
        log_line("Slurm is available again");
        queue_set_trouble(slurm->queue, NULL);
    }
    slurm->in_trouble = false;
    slurm->submitting = (struct pace){0};
}

/* ---- Files ---- */

/* Also runs while a command is awaited, so it neither adds nor removes a bundle. */
static bool tend_files(void *context) {
    struct slurm_executor *slurm = context;
    for (struct bundle *bundle = slurm->bundles; bundle; bundle = bundle->next) {
        if (!bundle->claims)
            continue;
        bundle_read_events(bundle);
        if (!bundle->withdrawn && bundle_pass_on_cancellations(bundle))
            bundle->withdrawn = bundle->cancel_wanted = true;
        if (!bundle->claims || ((bundle->cancel_wanted || bundle->retired) && !bundle->end_expected)) {
            bundle->end_expected = true;
            hurry(&slurm->listing);
        }
    }
    return !slurm->stopping;
}

/* ---- Tasks that Slurm has ---- */

/* Waiting for one's turn is usual. Other reasons may need an operator. */
static void log_delay(struct bundle *bundle, const slurm_status *status) {
    const char *reason = status->reason;
    if (strcmp(status->state, "PENDING") == 0 && *reason && strcmp(reason, bundle->reason) != 0 &&
        strcmp(reason, "Priority") != 0 && strcmp(reason, "Resources") != 0)
        log_line("Slurm task %s is pending: %s", status->id, reason);
    memcpy(bundle->reason, reason, sizeof bundle->reason);
}

/* Returns whether the task is over. */
static bool follow(struct slurm_executor *slurm, struct bundle *bundle, slurm_status status) {
    bundle_record_id(bundle, status.id);
    if (!*status.state) {
        /* The sbatch of a daemon that died may have got through just now. Then the next listing has it. */
        if (!bundle->missed && !bundle_call_off(bundle)) {
            bundle->missed = true;
            hurry(&slurm->listing);
            return false;
        }
        if (bundle->claims && *bundle->slurm_id)
            status = slurm_recall(&slurm->client, bundle->slurm_id, bundle->name);
    } else if (!slurm_has_ended(&status)) {
        log_delay(bundle, &status);
        if (bundle->claims && slurm_never_starts(&status) && bundle_call_off(bundle)) {
            verdict_on_hopeless(bundle, &status);
            bundle->cancel_wanted = true;
        }
        if (bundle->cancel_wanted && slurm_cancel(&slurm->client, bundle->name)) {
            bundle->cancel_wanted = false;
            hurry(&slurm->listing);
        }
        return false;
    }
    verdict_on_end(bundle, &status);
    return true;
}

static bool list_tasks(struct slurm_executor *slurm, buffer *listing) {
    buffer names = {0};
    buffer_puts(&names, "petrov"); /* without any task, the listing only tests the controller */
    for (const struct bundle *bundle = slurm->bundles; bundle; bundle = bundle->next)
        buffer_printf(&names, ",%s", bundle->name);
    bool ok = !names.failed && slurm_list(&slurm->client, names.data, listing);
    buffer_free(&names);
    return ok;
}

static void follow_tasks(struct slurm_executor *slurm) {
    buffer listing = {0};
    bool was_unreachable = slurm->unreachable;
    slurm->unreachable = !list_tasks(slurm, &listing);
    slow_down(&slurm->listing);
    if (slurm->unreachable)
        report_trouble(slurm, "Slurm does not answer", slurm->client.complaint);
    else if (was_unreachable)
        end_trouble(slurm);
    for (struct bundle **link = &slurm->bundles, *bundle; !slurm->unreachable && (bundle = *link);) {
        if (follow(slurm, bundle, slurm_status_in(&listing, bundle->name)) && bundle_remove(bundle)) {
            *link = bundle->next;
            slurm->tasks--;
            bundle_free(bundle);
        } else {
            link = &bundle->next;
        }
    }
    buffer_free(&listing);
}

/* ---- New tasks ---- */

/* How many jobs each task gets if what is left of the lane is spread over all. */
static int64_t even_share(struct slurm_executor *slurm, int64_t lane) {
    struct db *db = store_read(slurm->store);
    int64_t left = db_integer(db, "SELECT queued + running FROM lanes WHERE lane = ?", "l", lane);
    store_release(slurm->store, db);
    return (left + slurm->most_tasks - 1) / slurm->most_tasks;
}

/* Claims the next job, and short ones that follow it in its study. */
static struct bundle *gather(struct slurm_executor *slurm) {
    struct claim *claim = queue_claim(slurm->queue, INFINITY);
    if (!claim)
        return NULL;
    struct bundle *bundle = bundle_create(slurm->store, slurm->queue);
    int64_t share = even_share(slurm, claim->lane);
    double memory = fmax(2 * claim->memory, BUNDLE_SMALL_MEMORY), seconds = 0;
    while (claim) {
        if (!bundle || !bundle_add(bundle, claim)) {
            queue_release(slurm->queue, claim, RELEASE_RETRY, "out of memory");
            break;
        }
        seconds += claim->seconds;
        bool short_of_share = bundle->count < share && bundle->count < BUNDLE_MOST_JOBS;
        if (claim->lane == LANE_SINGLE || (!short_of_share && bundle->count >= BUNDLE_FEW_JOBS))
            break;
        double room = (short_of_share ? BUNDLE_MOST_SECONDS : BUNDLE_FEW_SECONDS) - seconds;
        claim = queue_claim_more(slurm->queue, claim, memory, room);
    }
    if (bundle && bundle->count)
        return bundle;
    bundle_free(bundle);
    return NULL;
}

/* Returns whether Slurm has the task. If not, its jobs are back with the queue. */
static bool submit(struct slurm_executor *slurm, struct bundle *bundle) {
    if (!bundle_record(bundle)) {
        if (errno != ECANCELED) /* else one of the jobs was deleted meanwhile */
            report_trouble(slurm, "A task's files cannot be written", strerror(errno));
        slow_down(&slurm->submitting);
        bundle_release_all(bundle, RELEASE_RETRY, "its task could not be written");
        return false;
    }
    char id[SLURM_WORD_SIZE];
    slurm_request request = bundle_request(bundle);
    slurm_answer answer = slurm_submit(&slurm->client, &request, id);
    if (answer == SLURM_SUBMITTED || !bundle_call_off(bundle)) {
        bundle_record_id(bundle, id);
        log_line("Slurm task %s (%s) holds %d job%s from %s", id, bundle->name, bundle->count,
                 bundle->count == 1 ? "" : "s", bundle->jobs[0].id);
        end_trouble(slurm);
        return true;
    }
    if (answer == SLURM_UNAVAILABLE) {
        report_trouble(slurm, "Slurm takes no tasks now", slurm->client.complaint);
        slow_down(&slurm->submitting);
        bundle_release_all(bundle, RELEASE_RETRY, slurm->client.complaint);
    } else {
        end_trouble(slurm);
        verdict_on_refusal(bundle, answer, slurm->client.complaint);
    }
    return false;
}

/* Submits one task at most, so that those that run are not neglected. Returns whether there may be more. */
static bool start_task(struct slurm_executor *slurm) {
    if (slurm->tasks >= slurm->most_tasks || slurm->unreachable || clock_seconds() < slurm->submitting.due)
        return false;
    struct bundle *bundle = gather(slurm);
    if (!bundle)
        return false;
    if (!submit(slurm, bundle) && bundle_remove(bundle)) {
        bundle_free(bundle);
        return true;
    }
    bundle->next = slurm->bundles;
    slurm->bundles = bundle;
    slurm->tasks++;
    hurry(&slurm->listing);
    return true;
}

/* ---- The thread ---- */

static void sleep_until_woken(struct slurm_executor *slurm, int milliseconds) {
    eventfd_t wakeups;
    if (poll(&(struct pollfd){.fd = slurm->wakeup, .events = POLLIN}, 1, milliseconds) > 0)
        eventfd_read(slurm->wakeup, &wakeups);
}

static void *run(void *argument) {
    struct slurm_executor *slurm = argument;
    sleep_until_woken(slurm, -1); /* by queue_start(), which must find the adopted jobs still claimed */
    while (tend_files(slurm)) {
        if ((slurm->bundles || slurm->unreachable) && clock_seconds() >= slurm->listing.due)
            follow_tasks(slurm);
        if (!slurm->stopping && !start_task(slurm))
            sleep_until_woken(slurm, slurm->bundles ? FILE_MILLISECONDS : 1000);
    }
    return NULL;
}

static void wake(struct executor *self) {
    eventfd_write(((struct slurm_executor *)self)->wakeup, 1);
}

static void stop(struct executor *self) {
    struct slurm_executor *slurm = (struct slurm_executor *)self;
    slurm->stopping = true;
    wake(self);
    pthread_join(slurm->thread, NULL);
}

static void destroy(struct executor *self) {
    struct slurm_executor *slurm = (struct slurm_executor *)self;
    for (struct bundle *bundle = slurm->bundles, *next; bundle; bundle = next) {
        next = bundle->next;
        bundle_free(bundle);
    }
    if (slurm->wakeup >= 0)
        close(slurm->wakeup);
    free(slurm);
}

/* Returns what is wrong, if anything. */
static const char *prepare(struct slurm_executor *slurm) {
    if (!slurm->client.program)
        slurm->client.program = realpath("/proc/self/exe", slurm->program);
    if (!slurm->client.program || slurm->wakeup < 0)
        return strerror(errno);
    if (!slurm_is_installed(&slurm->client))
        return slurm->client.complaint;
    if (!bundles_adopt(slurm->store, slurm->queue, &slurm->bundles))
        return "the tasks of the last service cannot be read";
    for (const struct bundle *bundle = slurm->bundles; bundle; bundle = bundle->next)
        slurm->tasks++;
    if (slurm->tasks)
        log_line("adopted %d Slurm task%s", slurm->tasks, slurm->tasks == 1 ? "" : "s");
    return NULL;
}

struct executor *slurm_executor_create(struct store *store, struct queue *queue, slurm_options options) {
    struct slurm_executor *slurm = malloc(sizeof *slurm);
    if (!slurm)
        return NULL;
    *slurm = (struct slurm_executor){
        .executor = {wake, stop, destroy},
        .store = store,
        .queue = queue,
        .client = {.partition = options.partition,
                   .account = options.account,
                   .program = options.program,
                   .cpus = options.cpus,
                   .waiter = {tend_files, slurm}},
        .most_tasks = options.tasks,
        .wakeup = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
    };
    const char *fault = prepare(slurm);
    int error = fault ? 0 : pthread_create(&slurm->thread, NULL, run, slurm);
    if (!fault && !error)
        return &slurm->executor;
    log_line("cannot use Slurm: %s", fault ? fault : strerror(error));
    destroy(&slurm->executor);
    return NULL;
}

void slurm_abandon_tasks(struct store *store) {
    int64_t count = bundles_abandon(store);
    if (!count)
        return;
    log_line("gave up %lld Slurm task%s of the last service", (long long)count, count == 1 ? "" : "s");
    sleep(1); /* for them to notice */
}
