#include "slurm/client.h"

#include "base/disk.h"
#include "slurm/task.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool mentions(const char *text, const char *const *phrases) {
    while (*phrases && !strcasestr(text, *phrases))
        phrases++;
    return *phrases != NULL;
}

static bool succeeds(slurm_client *client, const char *const *arguments) {
    buffer output = {0};
    command_result result = command_run(arguments, client->waiter, &output, client->complaint);
    buffer_free(&output);
    return result == COMMAND_OK;
}

bool slurm_is_installed(slurm_client *client) {
    return succeeds(client, (const char *[]){"sbatch", "--version", NULL});
}

static slurm_answer answer_to(const char *complaint) {
    static const char *const PASSING[] = {
        /* the controller or munge is down or busy */
        "Unable to contact", "timed out", "connect failure", "Communication connection", "Zero Bytes",
        "munge", "authentication", "standby mode", "temporarily", "try again", "I/O error",
        "configuration file",
        /* the partition is drained, or the user's share of the queue is full */
        "partition not available", "node not available", "submissions disabled", "MaxSubmit", "GrpSubmit",
        NULL};
    static const char *const MEMORY[] = {"Memory specification", "MaxMem", NULL};
    if (mentions(complaint, PASSING))
        return SLURM_UNAVAILABLE;
    return mentions(complaint, MEMORY) ? SLURM_TOO_LARGE : SLURM_REFUSED;
}

/* The option is a pattern. A backslash anywhere in it turns off the expansion of %. */
static void append_log_option(buffer *options, const char *folder) {
    char special = strchr(folder, '\\') ? '\\' : '%';
    buffer_puts(options, "--output=");
    for (const char *at = folder; *at; at++)
        for (int copies = *at == special ? 2 : 1; copies > 0; copies--)
            buffer_append(options, at, 1);
    buffer_puts(options, "/" TASK_LOG);
}

slurm_answer slurm_submit(slurm_client *client, const slurm_request *request, char id[SLURM_WORD_SIZE]) {
    char script[PATH_MAX], cpus[32], memory[32], minutes[32];
    snprintf(cpus, sizeof cpus, "--cpus-per-task=%d", client->cpus);
    snprintf(memory, sizeof memory, "--mem=%.0fM", ceil(request->memory / 0x1p20));
    snprintf(minutes, sizeof minutes, "--time=%.0f", ceil(request->seconds / 60));
    buffer log = {0}, output = {0};
    append_log_option(&log, request->folder);

    /* The daemon retries by itself, and knows which jobs of a task have ended. */
    const char *arguments[24] = {"sbatch",     "--parsable", "--no-requeue", "--nodes=1",
                                 "--ntasks=1", "--chdir=/",  "--job-name",   request->name,
                                 cpus,         memory,       minutes,        log.data};
    const char **next = arguments;
    while (*next)
        next++;
    if (client->partition) {
        *next++ = "--partition";
        *next++ = client->partition;
    }
    if (client->account) {
        *next++ = "--account";
        *next++ = client->account;
    }
    *next++ = disk_path(script, "%s/" TASK_SCRIPT, request->folder);
    *next++ = client->program;
    *next++ = "task";
    *next = request->folder;

    command_result result = COMMAND_UNFINISHED;
    if (log.failed)
        snprintf(client->complaint, COMPLAINT_SIZE, "out of memory");
    else
        result = command_run(arguments, client->waiter, &output, client->complaint);
    /* "ID" or "ID;cluster". Without it, the next listing tells. */
    if (result != COMMAND_OK || !output.size || sscanf(output.data, "%63[0-9]", id) != 1)
        id[0] = '\0';
    buffer_free(&log);
    buffer_free(&output);
    if (result == COMMAND_FAILED)
        return answer_to(client->complaint);
    return result == COMMAND_OK ? SLURM_SUBMITTED : SLURM_UNAVAILABLE;
}

bool slurm_list(slurm_client *client, const char *names, buffer *listing) {
    const char *arguments[] = {"squeue", "--noheader",   "--me",
                               "--all",  "--states=all", "--format=%j|%i|%T|%r",
                               "--name", names,          NULL};
    return command_run(arguments, client->waiter, listing, client->complaint) == COMMAND_OK;
}

/* Lines read "name|id|state|reason". The state may have more words, as in "CANCELLED by 1000". */
slurm_status slurm_status_in(const buffer *listing, const char *name) {
    slurm_status status = {0};
    size_t length = strlen(name);
    const char *at = listing->size ? strstr(listing->data, name) : NULL;
    if (at)
        sscanf(at + length, "|%63[^|\n]|%63[^|\n]|%63[^|\n]", status.id, status.state, status.reason);
    if (strcmp(status.reason, "None") == 0)
        status.reason[0] = '\0';
    return status;
}

slurm_status slurm_recall(slurm_client *client, const char *id, const char *name) {
    const char *arguments[] = {"sacct",  "-X", "-n", "-P", "--format=JobName,JobIDRaw,State",
                               "--jobs", id,   NULL};
    buffer listing = {0};
    slurm_status status = {0};
    if (command_run(arguments, client->waiter, &listing, client->complaint) == COMMAND_OK)
        status = slurm_status_in(&listing, name);
    buffer_free(&listing);
    return status;
}

bool slurm_has_ended(const slurm_status *status) {
    static const char *const ENDS[] = {"COMPLETED", "FAILED",    "CANCELLED", "TIMEOUT",   "OUT_OF_MEMORY",
                                       "NODE_FAIL", "BOOT_FAIL", "DEADLINE",  "PREEMPTED", NULL};
    return mentions(status->state, ENDS);
}

bool slurm_never_starts(const slurm_status *status) {
    static const char *const REASONS[] = {
        "PartitionTimeLimit", "BadConstraints",    "MaxMemPerLimit", "PerJob", "InvalidAccount",
        "InvalidQOS",         "AccountNotAllowed", "QOSNotAllowed",  NULL};
    return strcmp(status->state, "PENDING") == 0 && mentions(status->reason, REASONS);
}

bool slurm_cancel(slurm_client *client, const char *name) {
    char user[32];
    snprintf(user, sizeof user, "--user=%u", (unsigned)getuid());
    return succeeds(client, (const char *[]){"scancel", user, "--name", name, NULL});
}
