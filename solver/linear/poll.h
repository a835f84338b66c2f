/* Asking the caller, during long work, whether to go on. */
#ifndef PV_LINEAR_POLL_H
#define PV_LINEAR_POLL_H

#include "base/error.h"
#include "linear/linear.h"

/* Only on the thread that called the library. */
static inline bool pv_keep_going(const pv_linear_options *options) {
    return !options->keep_going || options->keep_going(options->context);
}

/* For serial set-up, whose steps return false if memory runs out or `cancelled` is set. */
typedef struct {
    const pv_linear_options *options;
    bool cancelled;
} pv_poll;

enum { PV_POLL_PERIOD = 8192 };

/* Asks once in a period of a loop's steps. */
static inline bool pv_poll_stops(pv_poll *poll, int64_t step) {
    if ((step + 1) % PV_POLL_PERIOD == 0 && !poll->cancelled)
        poll->cancelled = !pv_keep_going(poll->options);
    return poll->cancelled;
}

static inline petrov_status pv_poll_failure(const pv_poll *poll, petrov_error *error) {
    return poll->cancelled ? pv_stopped(error) : pv_no_memory(error);
}

#endif
