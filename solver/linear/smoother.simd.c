/* The blocks are real, so the planes of a vector are two right-hand sides. A column of a block is read four
 * rows at a time; lanes beyond the block's size hold numbers of the next column, and are never stored. */
#include "linear/smoother.h"
#include "linear/vector.h"

#include <string.h>

enum { QUAD = 4, MAX_QUADS = (PV_MAX_BLOCK + QUAD - 1) / QUAD };

typedef double quad __attribute__((vector_size(QUAD * sizeof(double)), aligned(8), may_alias));

/* One face's numbers. */
typedef struct {
    quad planes[2][MAX_QUADS];
} face;

/* Constants wherever the code is specialized. */
typedef struct {
    int size, planes;
} shape;

typedef enum { FORWARD, RESIDUAL, BACKWARD } sweep;

PV_INLINE void widen(const float *from, quad *to) {
#ifdef __AVX2__
    *to = _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
    *to = (quad){from[0], from[1], from[2], from[3]};
#endif
}

PV_INLINE void clear(face *f, shape s) {
    for (int plane = 0; plane < s.planes; plane++)
        memset(f->planes[plane], 0, (s.size + QUAD - 1) / QUAD * sizeof(quad));
}

/* to = f + from; `from` may be NULL. */
PV_INLINE void store(double *to, const face *f, const double *from, shape s) {
    const int length = s.size * s.planes;
    PV_UNROLLED for (int i = 0; i < length; i++) {
        const int k = i / s.planes;
        to[i] = f->planes[i % s.planes][k / QUAD][k % QUAD] + (from ? from[i] : 0);
    }
}

/* f += sign * block x, for a block of floats or of doubles. */
PV_INLINE void add_product(face *f, int sign, const void *block, bool single, const double *x, shape s) {
    for (int q = 0; q * QUAD < s.size; q++) {
        quad sums[2] = {{0}, {0}};
        _Pragma("GCC unroll 4") for (int j = 0; j < s.size; j++) {
            const int at = j * s.size + q * QUAD;
            quad column;
            if (single)
                widen((const float *)block + at, &column);
            else
                column = *(const quad *)((const double *)block + at);
            sums[0] += column * x[j * s.planes];
            sums[1] += column * x[j * s.planes + s.planes - 1];
        }
        f->planes[0][q] += (double)sign * sums[0];
        if (s.planes == 2)
            f->planes[1][q] += (double)sign * sums[1];
    }
}

PV_INLINE void subtract_couplings(face *f, const pv_couplings *side, int32_t step, const double *x, int ahead,
                                  shape s) {
    const int64_t area = s.size * s.size;
    for (int64_t entry = side->first[step]; entry < side->first[step + 1]; entry++) {
        const float *block = side->values + entry * area;
        if (s.size > 1)
            pv_fetch(block, ahead, area * (int)sizeof *block);
        add_product(f, -1, block, true, x + (int64_t)side->columns[entry] * s.size * s.planes, s);
    }
}

/* Solves with T on the line of the steps first .. last, inclusive. x first takes (I + G^T)^-1 of the
 * right-hand side, which is safe because no coupling outside T stays within a line. */
PV_INLINE void relax_line(const pv_smoother *smoother, int32_t first, int32_t last, bool both_sides,
                          const double *r, double *x, shape s) {
    const int64_t length = s.size * s.planes, area = s.size * s.size;
    const int ahead = both_sides ? -PV_AHEAD / 2 : PV_AHEAD / 2;
    face f;
    for (int32_t step = first; step <= last; step++) {
        const int64_t at = smoother->row_at[step] * length;
        clear(&f, s);
        subtract_couplings(&f, &smoother->sides[0], step, x, ahead, s);
        if (both_sides)
            subtract_couplings(&f, &smoother->sides[1], step, x, ahead, s);
        if (step > first)
            add_product(&f, -1, smoother->links + (2 * (int64_t)smoother->link[step - 1] + 1) * area, false,
                        x + smoother->row_at[step - 1] * length, s);
        store(x + at, &f, r + at, s);
    }
    for (int32_t step = last; step >= first; step--) {
        double *own = x + smoother->row_at[step] * length;
        clear(&f, s);
        pv_fetch(smoother->inverses + step * area, ahead, area * (int)sizeof(double));
        add_product(&f, 1, smoother->inverses + step * area, false, own, s);
        if (step < last)
            add_product(&f, -1, smoother->links + 2 * area * smoother->link[step], false,
                        x + smoother->row_at[step + 1] * length, s);
        store(own, &f, NULL, s);
    }
}

PV_INLINE void run_shape(const pv_smoother *smoother, sweep kind, int32_t begin, int32_t end,
                         const double *in, double *out, shape s) {
    for (int32_t step = begin; kind == RESIDUAL && step < end; step++) {
        face f;
        clear(&f, s);
        subtract_couplings(&f, &smoother->sides[1], step, in, PV_AHEAD / 2, s);
        store(out + (int64_t)smoother->row_at[step] * s.size * s.planes, &f, NULL, s);
    }
    for (int32_t first = begin, last; kind == FORWARD && first < end; first = last + 1) {
        for (last = first; smoother->link[last] >= 0;)
            last++;
        relax_line(smoother, first, last, false, in, out, s);
    }
    for (int32_t last = end - 1, first; kind == BACKWARD && last >= begin; last = first - 1) {
        for (first = last; first > begin && smoother->link[first - 1] >= 0;)
            first--;
        relax_line(smoother, first, last, true, in, out, s);
    }
}

PV_INLINE void run_planes(const pv_smoother *smoother, sweep kind, int32_t begin, int32_t end,
                          const double *in, double *out, int planes) {
    if (smoother->block_size == 1)
        run_shape(smoother, kind, begin, end, in, out, (shape){1, planes});
    else if (smoother->block_size == 3)
        run_shape(smoother, kind, begin, end, in, out, (shape){3, planes});
    else if (smoother->block_size == 4)
        run_shape(smoother, kind, begin, end, in, out, (shape){4, planes});
    else
        run_shape(smoother, kind, begin, end, in, out, (shape){smoother->block_size, planes});
}

PV_INLINE void run(const pv_smoother *smoother, sweep kind, int32_t begin, int32_t end, const double *in,
                   double *out) {
    if (smoother->planes == 2)
        run_planes(smoother, kind, begin, end, in, out, 2);
    else
        run_planes(smoother, kind, begin, end, in, out, 1);
}

static void forward(const pv_smoother *smoother, int32_t begin, int32_t end, const double *r, double *x) {
    run(smoother, FORWARD, begin, end, r, x);
}

static void residual(const pv_smoother *smoother, int32_t begin, int32_t end, const double *x, double *rest) {
    run(smoother, RESIDUAL, begin, end, x, rest);
}

static void backward(const pv_smoother *smoother, int32_t begin, int32_t end, const double *r, double *x) {
    run(smoother, BACKWARD, begin, end, r, x);
}

const pv_smoother_kernels PV_VARIANT(pv_smoother_kernels) = {forward, residual, backward};
