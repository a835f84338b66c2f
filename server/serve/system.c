#include "serve/system.h"

#include "base/priority.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <semaphore.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* A handler, not sigwait(): OpenBLAS starts threads before main(), and those would take the signal. */
static sem_t stop_requested;
static volatile sig_atomic_t stop_signal;

static void request_stop(int number) {
    stop_signal = number;
    sem_post(&stop_requested);
}

void system_prepare(void) {
    /* Otherwise the database could be opened as standard error, and be written over by the log. */
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
            break;

    sem_init(&stop_requested, 0, 0);
    struct sigaction stop = {.sa_handler = request_stop, .sa_flags = SA_RESTART}, hangup;
    sigaction(SIGTERM, &stop, NULL);
    sigaction(SIGINT, &stop, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &stop, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, a worker's status would be lost */

    /* Few arenas and a fixed threshold: memory that a large request took goes back to the system. */
    mallopt(M_ARENA_MAX, 2);
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    mallopt(M_TRIM_THRESHOLD, 4 << 20);

    priority_respond();

    /* For the workers, whose threads are shared out by the executor alone. */
    setenv("OPENBLAS_NUM_THREADS", "1", true);
}

int system_connection_limit(int waiting, int workers) {
    /* A connection may hold a second file: its watch, its spooled body or its download. */
    const rlim_t others = 128 + (rlim_t)workers, wanted = others + 2 * (2 * (rlim_t)waiting + 256);
    struct rlimit files = {1024, 1024};
    getrlimit(RLIMIT_NOFILE, &files);
    if (files.rlim_cur < wanted) {
        struct rlimit raised = {wanted < files.rlim_max ? wanted : files.rlim_max, files.rlim_max};
        if (setrlimit(RLIMIT_NOFILE, &raised) == 0)
            files = raised;
    }
    rlim_t usable = files.rlim_cur < wanted ? files.rlim_cur : wanted;
    return usable > others + 16 ? (int)((usable - others) / 2) : 8;
}

void system_notify(const char *state) {
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t length = path ? strlen(path) : 0;
    if (length == 0 || length >= sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, length + 1);
    if (path[0] == '@')
        address.sun_path[0] = '\0'; /* an abstract name */
    int manager = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (manager < 0)
        return;
    sendto(manager, state, strlen(state), MSG_NOSIGNAL, (struct sockaddr *)&address,
           offsetof(struct sockaddr_un, sun_path) + length);
    close(manager);
}

int system_wait_for_stop(void) {
    while (sem_wait(&stop_requested) != 0 && errno == EINTR)
        continue;
    return stop_signal;
}
