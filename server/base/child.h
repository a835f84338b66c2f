/* The processes that the daemon starts. */
#ifndef BASE_CHILD_H
#define BASE_CHILD_H

#include <spawn.h>

/* Starts `program`, found by PATH unless it has a slash, with no signal blocked and in a process group of its
 * own, so that Ctrl-C reaches the daemon alone. Destroys `files`. Returns 0 or an errno value. */
int child_start(pid_t *pid, const char *program, const char *const *arguments, char *const *variables,
                posix_spawn_file_actions_t *files);

/* Waits for its end, and returns its wait status. */
int child_wait(pid_t pid);

#endif
