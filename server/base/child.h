/* The processes that the daemon starts. */
#ifndef BASE_CHILD_H
#define BASE_CHILD_H

#include <sys/types.h>

enum { CHILD_NOT_LOADED = 127 }; /* the exit status when the program is missing or cannot be run */

/* The parent's descriptor `from` is the child's `to`. They may be the same. */
typedef struct {
    int from, to;
} child_descriptor;

/* Starts `program`, found by PATH unless it has a slash, with no signal blocked and in a process group of its
 * own, so that Ctrl-C reaches the daemon alone. Never waits for the child. Returns its id, or -1 with errno.
 */
pid_t child_start(const char *program, const char *const *arguments, char *const *variables,
                  const child_descriptor *descriptors, int count);

/* Waits for its end, and returns its wait status. */
int child_wait(pid_t pid);

#endif
