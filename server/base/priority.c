#include "base/priority.h"

#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SHORT_SLICE = 100000, WORKER_NICENESS = 2 };

/* The argument of sched_setattr(2), which glibc 2.36 does not declare. */
struct scheduling {
    uint32_t size, policy;
    uint64_t flags;
    int32_t nice;
    uint32_t priority;
    uint64_t runtime, deadline, period;
};

/* Since Linux 6.12 a thread with a shorter slice (in nanoseconds; 0 for the default) gets a busy core at
 * once. A new connection's thread would otherwise wait out a worker's turn, some milliseconds. */
static void schedule(uint64_t slice, int niceness) {
    struct scheduling now = {0};
    if (syscall(SYS_sched_getattr, 0, &now, sizeof now, 0) != 0 || now.policy != SCHED_OTHER)
        return;
    now.runtime = slice;
    now.nice += niceness;
    syscall(SYS_sched_setattr, 0, &now, 0);
}

void priority_respond(void) {
    schedule(SHORT_SLICE, 0);
}

void priority_give_way(void) {
    schedule(0, WORKER_NICENESS);
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("900", score);
        fclose(score);
    }
}
