#include "slurm/task.h"

#include "base/disk.h"
#include "queue/process.h"
#include "worker/protocol.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct timespec WATCH_INTERVAL = {.tv_nsec = 250000000};

static int start_worker(pid_t *worker, const char *orders, const char *events) {
    const char *cpus = getenv("SLURM_CPUS_PER_TASK");
    char parent[32], threads[32];
    snprintf(parent, sizeof parent, "--parent=%d", (int)getpid());
    snprintf(threads, sizeof threads, "--threads=%s", cpus ? cpus : "1");
    char *arguments[] = {program_invocation_name, "worker", parent, threads, NULL};

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, orders, O_RDONLY, 0);
    /* Without O_DSYNC, a network file system would keep events on this node for half a minute. */
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, events, O_WRONLY | O_APPEND | O_DSYNC, 0);
    int error = posix_spawn(worker, "/proc/self/exe", &files, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

/* Waits for the worker, and kills it if the daemon gives the task up. Returns its wait status. */
static int supervise(pid_t worker, const char *taken) {
    sigset_t child;
    sigemptyset(&child);
    sigaddset(&child, SIGCHLD);
    sigprocmask(SIG_BLOCK, &child, NULL);
    int status = 0;
    while (waitpid(worker, &status, WNOHANG) == 0) {
        if (access(taken, F_OK) != 0 && (errno == ENOENT || errno == ESTALE))
            kill(worker, SIGKILL);
        sigtimedwait(&child, NULL, &WATCH_INTERVAL);
    }
    return status;
}

int task_main(int argc, char **argv) {
    if (argc != 2) {
        fputs("petrov task: the service runs this command itself, with --executor slurm\n", stderr);
        return 2;
    }
    char orders[PATH_MAX], taken[PATH_MAX], events[PATH_MAX], cause[160];
    disk_path(orders, "%s/" TASK_ORDERS, argv[1]);
    disk_path(taken, "%s/" TASK_TAKEN, argv[1]);
    disk_path(events, "%s/" TASK_EVENTS, argv[1]);
    if (rename(orders, taken) != 0) {
        fprintf(stderr, "cannot take %s: %s\n", orders, strerror(errno));
        return 1;
    }
    pid_t worker;
    int error = start_worker(&worker, taken, events);
    if (error) {
        fprintf(stderr, "cannot start a worker: %s\n", strerror(error));
        return 1;
    }
    int status = supervise(worker, taken);
    if (WIFEXITED(status) && (WEXITSTATUS(status) == 0 || WEXITSTATUS(status) == WORKER_EXIT_RETIRED))
        return 0;
    process_describe_end(status, cause, sizeof cause);
    fprintf(stderr, "the worker ended early: %s\n", cause);
    return 1;
}
