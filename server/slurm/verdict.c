#include "slurm/verdict.h"

#include "base/log.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { CAUSE_SIZE = 800 };

void verdict_on_refusal(struct bundle *bundle, slurm_answer answer, const char *complaint) {
    char cause[CAUSE_SIZE];
    slurm_request request = bundle_request(bundle);
    snprintf(cause, sizeof cause, "Slurm refused a task of %.0f MiB and %.0f minutes: %s",
             ceil(request.memory / 0x1p20), ceil(request.seconds / 60), complaint);
    log_line("%s", cause);
    /* The smaller jobs may fit on their own. */
    double largest = 0;
    for (int i = 0; answer == SLURM_TOO_LARGE && i < bundle->count; i++)
        largest = fmax(largest, bundle->jobs[i].claim->memory);
    for (int i = 0; i < bundle->count; i++)
        bundle_release(bundle, i, bundle->jobs[i].claim->memory < largest ? RELEASE_RETRY : RELEASE_FAIL,
                       cause);
}

void verdict_on_hopeless(struct bundle *bundle, const slurm_status *status) {
    char cause[CAUSE_SIZE];
    snprintf(cause, sizeof cause, "Slurm would never start task %s: %s", status->id, status->reason);
    log_line("%s", cause);
    bundle_release_all(bundle, RELEASE_FAIL, cause);
}

static void describe_end(const struct bundle *bundle, const slurm_status *status, char cause[CAUSE_SIZE]) {
    char words[COMPLAINT_SIZE];
    bundle_last_words(bundle, words);
    const char *task = *bundle->slurm_id ? bundle->slurm_id : bundle->name;
    int size = *status->state ? snprintf(cause, CAUSE_SIZE, "Slurm task %s ended %s", task, status->state)
                              : snprintf(cause, CAUSE_SIZE, "Slurm lost task %s", task);
    if (*status->reason)
        size += snprintf(cause + size, CAUSE_SIZE - size, " (%s)", status->reason);
    if (*words)
        snprintf(cause + size, CAUSE_SIZE - size, ": %s", words);
}

void verdict_on_end(struct bundle *bundle, const slurm_status *status) {
    bool started = !bundle_call_off(bundle);
    bundle_read_events(bundle);
    if (!bundle->claims)
        return;
    char cause[CAUSE_SIZE];
    describe_end(bundle, status, cause);

    bool never_submitted = !started && !*bundle->slurm_id;
    bool blameless = never_submitted || bundle->retired || strcmp(status->state, "PREEMPTED") == 0;
    if (!blameless && !started) {
        /* Whatever kept it from starting may do so again, so the attempt counts for every job. */
        bundle_release_all(bundle, RELEASE_STRIKE, cause);
    } else if (!blameless && bundle->current < bundle->count && bundle->jobs[bundle->current].claim) {
        bundle_ask_for_more(bundle, bundle->current, strcmp(status->state, "OUT_OF_MEMORY") == 0,
                            strcmp(status->state, "TIMEOUT") == 0);
        bundle_release(bundle, bundle->current, RELEASE_STRIKE, cause);
    }
    bundle_release_all(bundle, RELEASE_RETRY, cause);
}
