#include "queue/process.h"

#include "base/child.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static pid_t spawn(int socket, int board, int lock) {
    char parent[32], board_option[32];
    snprintf(parent, sizeof parent, "--parent=%d", (int)getpid());
    snprintf(board_option, sizeof board_option, "--board=%d", board);
    const char *arguments[] = {program_invocation_name, "worker", parent, board_option, NULL};
    const child_descriptor descriptors[] = {
        {socket, STDIN_FILENO}, {socket, STDOUT_FILENO}, {board, board}, {lock, lock}};
    /* This very program, even after an upgrade has replaced its file. */
    return child_start("/proc/self/exe", arguments, environ, descriptors,
                       sizeof descriptors / sizeof *descriptors);
}

bool process_start(worker_process *process, int board, int lock) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    pid_t pid = spawn(ends[1], board, lock);
    int error = errno;
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        errno = error;
        return false;
    }
    *process = (worker_process){.pid = pid, .socket = ends[0]};
    return true;
}

void process_send(worker_process *process) {
    while (process->sent < process->orders.size) {
        ssize_t size = send(process->socket, process->orders.data + process->sent,
                            process->orders.size - process->sent, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (size <= 0)
            return; /* poll() tells when to go on, or that the worker is gone */
        process->sent += size;
    }
    buffer_free(&process->orders);
    process->sent = 0;
}

bool process_receive(worker_process *process) {
    char bytes[65536];
    ssize_t size = recv(process->socket, bytes, sizeof bytes, MSG_DONTWAIT);
    if (size > 0) {
        buffer_append(&process->events, bytes, size);
        return !process->events.failed;
    }
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return true;
    process->order_unread = (size < 0 && errno == ECONNRESET) || process->orders.size > 0;
    return false;
}

void process_halt(const worker_process *process) {
    siginfo_t end;
    kill(process->pid, SIGKILL);
    while (waitid(P_PID, (id_t)process->pid, &end, WEXITED | WNOWAIT) != 0 && errno == EINTR)
        continue;
}

int process_end(worker_process *process) {
    kill(process->pid, SIGKILL);
    int status = child_wait(process->pid);
    close(process->socket);
    buffer_free(&process->orders);
    buffer_free(&process->events);
    *process = (worker_process){0};
    return status;
}

void process_describe_end(int status, char *text, size_t size) {
    if (!WIFSIGNALED(status))
        snprintf(text, size, "it exited with status %d", WEXITSTATUS(status));
    else if (WTERMSIG(status) == SIGKILL)
        snprintf(text, size,
                 "it was killed by signal 9 (SIGKILL), "
                 "which the system also sends when it runs out of memory");
    else
        snprintf(text, size, "it was killed by signal %d (%s)", WTERMSIG(status),
                 strsignal(WTERMSIG(status)));
}
