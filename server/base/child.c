#include "base/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/wait.h>
#include <unistd.h>

/* The parent has threads, so nothing here may allocate or lock. */
static bool prepare_child(const child_descriptor *descriptors, int count) {
    for (int i = 0; i < count; i++)
        if (dup2(descriptors[i].from, descriptors[i].to) < 0 || fcntl(descriptors[i].to, F_SETFD, 0) != 0)
            return false;
    sigset_t none;
    sigemptyset(&none);
    return setpgid(0, 0) == 0 && sigprocmask(SIG_SETMASK, &none, NULL) == 0;
}

/* Not posix_spawn(): that holds its caller until the program is loaded, so a child that is stopped before
 * then, or whose file system hangs, would halt the queue and the daemon's shutdown. */
pid_t child_start(const char *program, const char *const *arguments, char *const *variables,
                  const child_descriptor *descriptors, int count) {
    pid_t pid = fork();
    if (pid != 0)
        return pid;
    if (prepare_child(descriptors, count))
        execvpe(program, (char *const *)arguments, variables);
    _exit(CHILD_NOT_LOADED);
}

int child_wait(pid_t pid) {
    int status = 0;
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    return status;
}
