#include "field/guard.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>

static _Thread_local sigjmp_buf *volatile way_out; /* of this thread's innermost guarded step */
static struct sigaction unguarded;

static void leave_step(int number) {
    if (way_out)
        siglongjmp(*way_out, 1);
    sigaction(number, &unguarded, NULL);
    raise(number);
}

/* With SA_NODEFER the signal mask never changes, and need not be saved by a system call for every step. */
static void catch_bus_errors(void) {
    sigaction(SIGBUS, &(struct sigaction){.sa_handler = leave_step, .sa_flags = SA_NODEFER}, &unguarded);
}

petrov_status field_guard(field_step step, field_stream *stream, petrov_error *error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, catch_bus_errors);
    sigjmp_buf here, *const outer = way_out;
    if (sigsetjmp(here, 0)) {
        way_out = outer;
        if (error)
            *error = (petrov_error){.status = PETROV_DAMAGED,
                                    .detail = "a field file is damaged: it was cut short or became "
                                              "unreadable while it was being sent"};
        return PETROV_DAMAGED;
    }
    way_out = &here;
    const petrov_status status = step(stream, error);
    way_out = outer;
    return status;
}
