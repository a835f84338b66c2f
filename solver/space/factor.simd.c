/* The factorizations of lanes.h. None pivots, so all lanes take the same path. */
#include <float.h>
#include <math.h>

#include "space/lanes.h"

PV_INLINE void take_root(pv_lanes *x) {
#pragma omp simd
    for (int lane = 0; lane < PV_LANES; lane++)
        ((double *)x)[lane] = sqrt(((double *)x)[lane]);
}

void pv_cholesky(int size, pv_lanes *matrix) {
    for (int j = 0; j < size; j++) {
        pv_lanes *pivot_row = matrix + j * size;
        for (int i = j; i < size; i++) {
            pv_lanes *row = matrix + i * size;
            for (int slice = 0; slice < PV_SLICES; slice++) {
                pv_slice sum = PV_SLICE(row[j], slice);
                for (int k = 0; k < j; k++)
                    sum -= PV_SLICE(row[k], slice) * PV_SLICE(pivot_row[k], slice);
                if (i > j)
                    sum *= PV_SLICE(pivot_row[j], slice);
                PV_SLICE(row[j], slice) = sum;
            }
            if (i == j) {
                take_root(&row[j]);
                row[j] = 1 / row[j];
            }
        }
    }
}

enum { SOLVE_BLOCK = 6 };

PV_INLINE void substitute(const int count, const bool upper, int slice, int size, const pv_lanes *factor,
                          pv_lanes *x) {
    for (int done = 0; done < size; done++) {
        const int i = upper ? size - 1 - done : done;
        pv_slice sums[SOLVE_BLOCK];
        PV_UNROLLED for (int v = 0; v < count; v++) sums[v] = PV_SLICE(x[v * size + i], slice);
        for (int step = 0; step < done; step++) {
            const int k = upper ? size - 1 - step : step;
            const pv_slice entry = PV_SLICE(factor[upper ? k * size + i : i * size + k], slice);
            PV_UNROLLED for (int v = 0; v < count; v++) sums[v] -= entry * PV_SLICE(x[v * size + k], slice);
        }
        PV_UNROLLED for (int v = 0; v < count; v++) PV_SLICE(x[v * size + i], slice) =
            sums[v] * PV_SLICE(factor[i * size + i], slice);
    }
}

PV_INLINE void substitute_all(const bool upper, int size, const pv_lanes *factor, int count,
                              pv_lanes *vectors) {
    for (int slice = 0; slice < PV_SLICES; slice++) {
        int v = 0;
        for (; v + SOLVE_BLOCK <= count; v += SOLVE_BLOCK)
            substitute(SOLVE_BLOCK, upper, slice, size, factor, vectors + v * size);
        for (; v + 2 <= count; v += 2)
            substitute(2, upper, slice, size, factor, vectors + v * size);
        if (v < count)
            substitute(1, upper, slice, size, factor, vectors + v * size);
    }
}

void pv_solve_lower(int size, const pv_lanes *factor, int count, pv_lanes *vectors) {
    substitute_all(false, size, factor, count, vectors);
}

void pv_solve_upper(int size, const pv_lanes *factor, int count, pv_lanes *vectors) {
    substitute_all(true, size, factor, count, vectors);
}

PV_INLINE void rotate_rows(int size, pv_lanes *first, pv_lanes *second, const pv_lanes *cosine,
                           const pv_lanes *sine) {
    for (int slice = 0; slice < PV_SLICES; slice++) {
        const pv_slice c = PV_SLICE(*cosine, slice), s = PV_SLICE(*sine, slice);
        for (int k = 0; k < size; k++) {
            const pv_slice x = PV_SLICE(first[k], slice), y = PV_SLICE(second[k], slice);
            PV_SLICE(first[k], slice) = c * x - s * y;
            PV_SLICE(second[k], slice) = s * x + c * y;
        }
    }
}

/* One Jacobi rotation, which zeroes entry (i, j); false if it is negligible in every lane already. */
static bool rotate(int size, pv_lanes *matrix, pv_lanes *vectors, int i, int j) {
    pv_lanes *first = matrix + i * size, *second = matrix + j * size;
    const pv_lanes a = first[i], b = second[j], off = first[j];
    const pv_lane_mask large = off * off > (DBL_EPSILON * DBL_EPSILON / 16) * a * b;
    int64_t any = 0;
    for (int lane = 0; lane < PV_LANES; lane++)
        any |= large[lane];
    if (!any)
        return false;
    const pv_lanes gap = (b - a) / 2;
    pv_lanes root = gap * gap + off * off;
    take_root(&root);
    const pv_lanes tangent = PV_SELECT(large, off / (gap + PV_SELECT(gap < 0, -root, root)), (pv_lanes){0});
    pv_lanes secant = 1 + tangent * tangent;
    take_root(&secant);
    const pv_lanes cosine = 1 / secant, sine = tangent * cosine;
    rotate_rows(size, first, second, &cosine, &sine);
    rotate_rows(size, vectors + i * size, vectors + j * size, &cosine, &sine);
    first[i] = a - tangent * off;
    second[j] = b + tangent * off;
    first[j] = second[i] = (pv_lanes){0};
    for (int k = 0; k < size; k++) {
        matrix[k * size + i] = first[k];
        matrix[k * size + j] = second[k];
    }
    return true;
}

static void transpose(int size, pv_lanes *matrix) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j < i; j++) {
            const pv_lanes kept = matrix[i * size + j];
            matrix[i * size + j] = matrix[j * size + i];
            matrix[j * size + i] = kept;
        }
}

/* With M = L L^T, Jacobi's method diagonalizes L^-1 H L^-T, and v is L^-T times its eigenvector. */
void pv_eigenpairs(int size, pv_lanes *H, pv_lanes *M, pv_lanes *theta, pv_lanes *vectors) {
    pv_cholesky(size, M);
    pv_solve_lower(size, M, size, H);
    transpose(size, H);
    pv_solve_lower(size, M, size, H);
    pv_clear(vectors, size * size);
    for (int i = 0; i < size; i++)
        vectors[i * size + i] += 1;
    bool rotated = true;
    for (int sweep = 0; sweep < 60 && rotated; sweep++) {
        rotated = false;
        /* Diagonal by diagonal: successive rotations then touch other rows, and overlap in the processor. */
        for (int distance = 1; distance < size; distance++)
            for (int i = 0; i + distance < size; i++)
                rotated |= rotate(size, H, vectors, i, i + distance);
    }
    for (int i = 0; i < size; i++)
        theta[i] = H[i * size + i];
    pv_solve_upper(size, M, size, vectors);
}
