/* Dense kernels on square tiles whose columns are one vector each. A row of tiles is contiguous, so it is
 * already packed as either operand of a product. */
#ifndef PV_LINEAR_TILE_H
#define PV_LINEAR_TILE_H

#include "linear/vector.h"

#include <math.h>

/* Rows of tiles in one product: their sums just fit in the registers. */
#ifdef __AVX2__
enum { PV_STRIP = 3 };
#else
enum { PV_STRIP = 4 };
#endif

/* For h < height: target[h] -= a[h] b^T, over `depth` columns; or, to `assign`, target[h] = a[h] b^T.
 * `ahead` is fetched meanwhile, for the next call's b. */
PV_INLINE void pv_tile_product(double *const *target, double *const *a, const double *b, const double *ahead,
                               int64_t depth, int height, bool assign, int planes) {
    const int side = PV_WIDTH / planes;
    pv_vector sums[PV_STRIP][PV_WIDTH];
    PV_UNROLLED for (int h = 0; h < height; h++) {
        PV_UNROLLED for (int lane = 0; lane < PV_WIDTH; lane++) {
            sums[h][lane] = (pv_vector){0};
            if (lane % planes == 0)
                __builtin_prefetch(target[h] + lane / planes * PV_WIDTH, 1);
        }
    }
    for (int64_t k = 0; k < depth * PV_WIDTH; k += PV_WIDTH) {
        __builtin_prefetch(ahead + k, 0, 2);
        PV_UNROLLED for (int lane = 0; lane < PV_WIDTH; lane++) {
            PV_UNROLLED for (int h = 0; h < height; h++) {
                sums[h][lane] += pv_load(a[h] + k) * b[k + lane];
            }
        }
    }
    PV_UNROLLED for (int h = 0; h < height; h++) {
        PV_UNROLLED for (int column = 0; column < side; column++) {
            const pv_vector sum =
                planes == 2 ? sums[h][2 * column] + pv_times_i(sums[h][2 * column + 1]) : sums[h][column];
            double *to = target[h] + column * PV_WIDTH;
            pv_store(to, assign ? sum : pv_load(to) - sum);
        }
    }
}

PV_INLINE void pv_tile_transpose(const double *from, double *to, int planes) {
    for (int column = 0; column < PV_WIDTH / planes; column++)
        PV_UNROLLED for (int lane = 0; lane < PV_WIDTH; lane++) {
            to[column * PV_WIDTH + lane] = from[lane / planes * PV_WIDTH + column * planes + lane % planes];
        }
}

/* root = pivot^(-1/2). The pivots of a matrix whose real part is positive definite lie in the right half
 * plane; false for one that is clearly outside it, zero or not finite. */
PV_INLINE bool pv_inverse_root(const double *pivot, double root[2], int planes) {
    const double real = pivot[0], imaginary = planes == 2 ? pivot[1] : 0, size = fabs(real) + fabs(imaginary);
    root[0] = root[1] = 0;
    if (!(real > -0.25 * size && size < INFINITY))
        return false;
    if (planes == 1) {
        root[0] = 1 / sqrt(real);
        return true;
    }
    const double x = real / size, y = imaginary / size, modulus = sqrt(x * x + y * y);
    const double scale = 1 / (modulus * sqrt(2 * (modulus + x) * size));
    root[0] = (modulus + x) * scale;
    root[1] = -y * scale;
    return true;
}

/* Replaces the lower triangle G G^T of the first `count` columns by G^-1, and the rest by zeros. */
PV_INLINE bool pv_tile_invert_factor(double *tile, int count, int planes) {
    double inverse[PV_WIDTH * PV_WIDTH] = {0}; /* the same column operations turn I into G^-T */
    bool regular = true;
    for (int column = 0; column < count; column++)
        inverse[column * (PV_WIDTH + planes)] = 1;
    for (int column = 0; column < count; column++) {
        double root[2], *own = tile + column * PV_WIDTH;
        regular &= pv_inverse_root(own + column * planes, root, planes);
        const pv_vector factor = pv_scale(pv_load(own), root, planes);
        const pv_vector solved = pv_scale(pv_load(inverse + column * PV_WIDTH), root, planes);
        pv_store(own, factor);
        pv_store(inverse + column * PV_WIDTH, solved);
        for (int later = column + 1; later < count; later++) {
            double *in_tile = tile + later * PV_WIDTH, *in_inverse = inverse + later * PV_WIDTH;
            pv_store(in_tile, pv_load(in_tile) - pv_scale(factor, own + later * planes, planes));
            pv_store(in_inverse, pv_load(in_inverse) - pv_scale(solved, own + later * planes, planes));
        }
    }
    pv_tile_transpose(inverse, tile, planes);
    return regular;
}

#endif
