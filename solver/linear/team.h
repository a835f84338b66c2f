/* What long or threaded work in this folder has in common. */
#ifndef PV_LINEAR_TEAM_H
#define PV_LINEAR_TEAM_H

#include "base/error.h"
#include "linear/linear.h"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

/* One of `size` threads that do a piece of work together. */
typedef struct {
    int index, size;
} pv_member;

/* A thread that works alone may be inside a parallel region whose other threads are busy elsewhere. */
static inline void pv_member_wait(pv_member member) {
    if (member.size > 1) {
#pragma omp barrier
    }
}

/* A member's share of `count` items is share(count, 0) .. share(count, 1). */
static inline int64_t pv_member_share(pv_member member, int64_t count, int end) {
    return count * (member.index + end) / member.size;
}

static inline int pv_threads_at_most(int threads, int64_t limit) {
    threads = threads < limit ? threads : (int)limit;
    return threads > 1 ? threads : 1;
}

/* Only on the thread that called the library. */
static inline bool pv_keep_going(const pv_linear_options *options) {
    return !options->keep_going || options->keep_going(options->context);
}

/* For serial set-up, whose steps return false if memory runs out or `cancelled` is set. */
typedef struct {
    const pv_linear_options *options;
    bool cancelled;
} pv_watch;

enum { PV_WATCH_PERIOD = 8192 };

/* Asks once in a period of a loop's steps. */
static inline bool pv_watch_stops(pv_watch *watch, int64_t step) {
    if ((step + 1) % PV_WATCH_PERIOD == 0 && !watch->cancelled)
        watch->cancelled = !pv_keep_going(watch->options);
    return watch->cancelled;
}

static inline petrov_status pv_watch_failure(const pv_watch *watch, petrov_error *error) {
    return watch->cancelled ? pv_stopped(error) : pv_no_memory(error);
}

/* With short steps, factors and solutions decay over the mesh into subnormal numbers, which x86 is slow at.
 * Makes this thread round them to zero, and returns what pv_restore_rounding() takes. */
static inline unsigned pv_flush_subnormals(void) {
#ifdef __SSE2__
    const unsigned before = _mm_getcsr();
    _mm_setcsr(before | _MM_FLUSH_ZERO_ON);
    return before;
#else
    return 0;
#endif
}

static inline void pv_restore_rounding(unsigned before) {
#ifdef __SSE2__
    _mm_setcsr(before);
#else
    (void)before;
#endif
}

#endif
