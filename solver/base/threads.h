/* What threaded work has in common. */
#ifndef PV_BASE_THREADS_H
#define PV_BASE_THREADS_H

#include <stdint.h>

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
