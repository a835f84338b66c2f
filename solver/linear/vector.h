/* The processor's own vectors, for the kernels of this folder. Complex numbers take two lanes each. */
#ifndef PV_LINEAR_VECTOR_H
#define PV_LINEAR_VECTOR_H

#include "base/simd.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

#if PV_WIDTH == 8
#define PV_BY_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#elif PV_WIDTH == 4
#define PV_BY_LANE(f) f(0), f(1), f(2), f(3)
#else
#define PV_BY_LANE(f) f(0), f(1)
#endif

typedef double pv_vector __attribute__((vector_size(PV_WIDTH * sizeof(double))));
typedef pv_vector pv_unaligned __attribute__((aligned(sizeof(double)), may_alias));
typedef int64_t pv_vector_bits __attribute__((vector_size(PV_WIDTH * sizeof(double))));

enum { PV_AHEAD = 8192 }; /* bytes by which a stream is fetched before it is read */

#define PV_LANE(lane) (lane)
#define PV_LANE_PARTNER(lane) ((lane) ^ 1)
#define PV_LANE_SIGN(lane) ((lane) % 2 ? 1.0 : -1.0)

PV_INLINE pv_vector pv_load(const double *from) {
    return *(const pv_unaligned *)from;
}

PV_INLINE void pv_store(double *to, pv_vector value) {
    *(pv_unaligned *)to = value;
}

/* The first `count` lanes of `low`, and the others of `high`. */
PV_INLINE pv_vector pv_join(pv_vector low, int count, pv_vector high) {
    const pv_vector_bits is_low = (pv_vector){PV_BY_LANE(PV_LANE)} < (double)count;
    return (pv_vector)((is_low & (pv_vector_bits)low) | (~is_low & (pv_vector_bits)high));
}

/* These touch only the first `count` <= PV_WIDTH numbers; the other lanes load as zero. */
PV_INLINE pv_vector pv_load_first(const double *from, int count) {
#if defined __AVX512F__
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), from);
#elif defined __AVX2__
    return _mm256_maskload_pd(from, (__m256i)((pv_vector_bits){PV_BY_LANE(PV_LANE)} < count));
#else
#define PV_LANE_OR_ZERO(lane) ((lane) < count ? from[lane] : 0)
    return (pv_vector){PV_BY_LANE(PV_LANE_OR_ZERO)};
#endif
}

PV_INLINE void pv_store_first(double *to, int count, pv_vector value) {
#ifdef __AVX512F__
    _mm512_mask_storeu_pd(to, (__mmask8)((1U << count) - 1), value);
#else
    PV_UNROLLED for (int lane = 0; lane < PV_WIDTH; lane++) {
        if (lane < count)
            to[lane] = value[lane];
    }
#endif
}

/* Fetches `bytes` from `offset` bytes beyond `near`. A prefetch never faults, but C
 * allows no pointer outside the array. */
PV_INLINE void pv_fetch(const void *near, int64_t offset, int bytes) {
    PV_UNROLLED for (int line = 0; line < bytes; line += 64) {
        __builtin_prefetch((const void *)((uintptr_t)near + offset + line)); // NOLINT(*-int-to-ptr)
    }
}

PV_INLINE pv_vector pv_swap_parts(pv_vector value) {
    return __builtin_shufflevector(value, value, PV_BY_LANE(PV_LANE_PARTNER));
}

PV_INLINE pv_vector pv_times_i(pv_vector value) {
    return pv_swap_parts(value) * (pv_vector){PV_BY_LANE(PV_LANE_SIGN)};
}

/* value * factor[0 .. planes) */
PV_INLINE pv_vector pv_scale(pv_vector value, const double *factor, int planes) {
    return planes == 2 ? value * factor[0] + pv_times_i(value) * factor[1] : value * factor[0];
}

/* Summed over the lanes, a * parts[0] and a * parts[1] are the real and imaginary parts of a^T x. */
PV_INLINE void pv_dot_parts(pv_vector x, int planes, pv_vector parts[2]) {
    parts[0] = planes == 2 ? -x * (pv_vector){PV_BY_LANE(PV_LANE_SIGN)} : x;
    parts[1] = pv_swap_parts(x);
}

/* The sums of neighbouring lanes: those of `a`, then those of `b`. */
PV_INLINE pv_vector pv_pair_sums(pv_vector a, pv_vector b) {
#define PV_LANE_EVEN(lane) (2 * (lane))
#define PV_LANE_ODD(lane) (2 * (lane) + 1)
    return __builtin_shufflevector(a, b, PV_BY_LANE(PV_LANE_EVEN)) +
           __builtin_shufflevector(a, b, PV_BY_LANE(PV_LANE_ODD));
}

/* Lane i is the sum of the lanes of terms[i]. Overwrites the terms. */
PV_INLINE pv_vector pv_sum_each(pv_vector terms[PV_WIDTH]) {
    PV_UNROLLED for (int count = PV_WIDTH / 2; count > 0; count /= 2) {
        PV_UNROLLED for (int i = 0; i < count; i++) {
            terms[i] = pv_pair_sums(terms[2 * i], terms[2 * i + 1]);
        }
    }
    return terms[0];
}

#endif
