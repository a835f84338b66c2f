#include "slurm/command.h"

#include "base/child.h"
#include "base/clock.h"
#include "text/unicode.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUT, ERR, PATIENCE_SECONDS = 180, POLL_MILLISECONDS = 200 };

void command_summarize(const char *text, size_t size, char line[COMPLAINT_SIZE]) {
    const char *end = text + size;
    size_t length = 0;
    for (const char *at = size < COMPLAINT_SIZE ? text : end - (COMPLAINT_SIZE - 1); at < end;) {
        uint32_t code;
        int bytes = text_character(at, end, &code);
        if (bytes && code > ' ') {
            memcpy(line + length, at, bytes);
            length += bytes;
        } else if (length && line[length - 1] != ' ') {
            line[length++] = ' ';
        }
        at += bytes ? bytes : 1;
    }
    line[length && line[length - 1] == ' ' ? length - 1 : length] = '\0';
}

/* A user's filters, such as SQUEUE_PARTITION, would hide tasks and make them look lost. */
static char **environment_without_filters(void) {
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **variables = calloc(count + 1, sizeof *variables);
    for (size_t i = 0; variables && i < count; i++)
        if (strncmp(environ[i], "SQUEUE_", 7) != 0 && strncmp(environ[i], "SCANCEL_", 8) != 0 &&
            strncmp(environ[i], "SACCT_", 6) != 0)
            variables[kept++] = environ[i];
    return variables;
}

/* Returns 0 or an errno value. */
static int spawn(pid_t *pid, const char *const *arguments, int output, int errors) {
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing < 0)
        return errno;
    char **variables = environment_without_filters();
    const child_descriptor descriptors[] = {
        {nothing, STDIN_FILENO}, {output, STDOUT_FILENO}, {errors, STDERR_FILENO}};
    *pid = variables ? child_start(arguments[0], arguments, variables, descriptors,
                                   sizeof descriptors / sizeof *descriptors)
                     : -1;
    int error = *pid < 0 ? errno : 0;
    free(variables);
    close(nothing);
    return error;
}

/* Reads both pipes to their ends. False if the wait was given up. */
static bool collect(int pipes[2][2], buffer *texts[2], command_waiter waiter) {
    struct pollfd polled[2] = {{.fd = pipes[OUT][0], .events = POLLIN},
                               {.fd = pipes[ERR][0], .events = POLLIN}};
    double deadline = clock_seconds() + PATIENCE_SECONDS;
    while (polled[OUT].fd >= 0 || polled[ERR].fd >= 0) {
        int ready = poll(polled, 2, POLL_MILLISECONDS);
        if (clock_seconds() > deadline || (ready <= 0 && !waiter.keep_waiting(waiter.context)))
            return false;
        for (int i = OUT; ready > 0 && i <= ERR; i++) {
            if (!polled[i].revents)
                continue;
            char bytes[4096];
            ssize_t size = read(polled[i].fd, bytes, sizeof bytes);
            if (size > 0)
                buffer_append(texts[i], bytes, size);
            else if (size == 0 || errno != EINTR)
                polled[i].fd = -1;
        }
    }
    return true;
}

static void close_ends(int pipes[2][2], int end) {
    for (int i = OUT; i <= ERR; i++)
        if (pipes[i][end] >= 0)
            close(pipes[i][end]);
}

command_result command_run(const char *const *arguments, command_waiter waiter, buffer *output,
                           char complaint[COMPLAINT_SIZE]) {
    int pipes[2][2] = {{-1, -1}, {-1, -1}};
    pid_t pid = 0;
    int error = pipe2(pipes[OUT], O_CLOEXEC) != 0 || pipe2(pipes[ERR], O_CLOEXEC) != 0
                    ? errno
                    : spawn(&pid, arguments, pipes[OUT][1], pipes[ERR][1]);
    close_ends(pipes, 1);
    if (pid <= 0) {
        close_ends(pipes, 0);
        snprintf(complaint, COMPLAINT_SIZE, "cannot run %s: %s", arguments[0], strerror(error));
        return COMMAND_UNFINISHED;
    }
    buffer errors = {0};
    if (!collect(pipes, (buffer *[]){output, &errors}, waiter))
        kill(pid, SIGKILL);
    close_ends(pipes, 0);
    int status = child_wait(pid);

    bool loaded = !WIFEXITED(status) || WEXITSTATUS(status) != CHILD_NOT_LOADED;
    bool finished = loaded && WIFEXITED(status) && !output->failed;
    if (errors.size)
        command_summarize(errors.data, errors.size, complaint);
    else if (!loaded)
        snprintf(complaint, COMPLAINT_SIZE, "cannot run %s: it is not on the PATH, or not executable",
                 arguments[0]);
    else
        snprintf(complaint, COMPLAINT_SIZE, "%s %s", arguments[0],
                 finished ? "gave no reason" : "did not finish");
    buffer_free(&errors);
    return !finished ? COMMAND_UNFINISHED : WEXITSTATUS(status) == 0 ? COMMAND_OK : COMMAND_FAILED;
}
