/* Small dense algebra on PV_LANES cells at once. Each function exists once per instruction set, and a caller
 * gets the variant that it was itself compiled for. */
#ifndef PV_SPACE_LANES_H
#define PV_SPACE_LANES_H

#include <assert.h>

#include "base/simd.h"
#include "element/table.h"

/* A thread's work space. Passing it by value returns what the callee took. */
typedef struct {
    pv_lanes *next, *end;
} pv_scratch;

PV_INLINE pv_lanes *pv_take(pv_scratch *scratch, size_t count) {
    pv_lanes *taken = scratch->next;
    assert(count <= (size_t)(scratch->end - taken));
    scratch->next += count;
    return taken;
}

typedef enum { PV_SET, PV_ADD } pv_write_mode;

PV_INLINE void pv_write(pv_slice *to, pv_slice value, pv_write_mode mode) {
    if (mode == PV_ADD)
        value += *to;
    *to = value;
}

PV_INLINE void pv_clear(pv_lanes *values, size_t count) {
    for (size_t i = 0; i < count * PV_SLICES; i++)
        PV_SLICE(*values, i) = (pv_slice){0};
}

/* to = factor from, or to += factor from */
PV_INLINE void pv_scale_into(int count, double factor, const pv_lanes *from, pv_lanes *to,
                             pv_write_mode mode) {
    PV_FOR_SLICES (i, count)
        pv_write(&PV_SLICE(*to, i), factor * PV_SLICE(*from, i), mode);
}

/* to = a b, or to += a b, entry by entry */
PV_INLINE void pv_times_into(int count, const pv_lanes *a, const pv_lanes *b, pv_lanes *to,
                             pv_write_mode mode) {
    PV_FOR_SLICES (i, count)
        pv_write(&PV_SLICE(*to, i), PV_SLICE(*a, i) * PV_SLICE(*b, i), mode);
}

/* Into the second-level cache. */
PV_INLINE void pv_prefetch(const pv_lanes *values, int count) {
    for (int i = 0; i < count; i++)
        __builtin_prefetch(values + i, 0, 2);
}

#define PV_ABS(x) ((pv_lanes)((pv_lane_mask)(x)&INT64_MAX))
#define PV_SELECT(mask, yes, no) ((pv_lanes)(((pv_lane_mask)(yes) & (mask)) | ((pv_lane_mask)(no) & ~(mask))))

PV_INLINE double pv_lane_dot(const pv_lanes *a, const pv_lanes *b) {
    pv_slice x = PV_SLICE(*a, 0) * PV_SLICE(*b, 0);
    PV_UNROLLED for (int slice = 1; slice < PV_SLICES; slice++) x +=
        PV_SLICE(*a, slice) * PV_SLICE(*b, slice);
    double sum = x[0];
    PV_UNROLLED for (int lane = 1; lane < PV_WIDTH; lane++) sum += x[lane];
    return sum;
}

/* out[outer][rows][inner] = matrix[rows][columns] in[outer][columns][inner], with one matrix for all lanes.
 */
#define pv_contract PV_VARIANT(pv_contract)
void pv_contract(const double *matrix, int rows, int columns, int outer, int inner, const pv_lanes *in,
                 pv_lanes *out);

/* From coefficients to values at the table's points. */
#define pv_interpolate PV_VARIANT(pv_interpolate)
void pv_interpolate(const pv_table *table, const pv_lanes *coefficients, pv_lanes *values,
                    pv_scratch scratch);

/* The transpose: adds the moments of values that already carry their weights. */
#define pv_integrate PV_VARIANT(pv_integrate)
void pv_integrate(const pv_table *table, const pv_lanes *values, pv_lanes *moments, pv_scratch scratch);

/* moments = B q */
#define pv_divergence PV_VARIANT(pv_divergence)
void pv_divergence(const pv_element *element, const pv_lanes *q, pv_lanes *moments);

/* A matrix for each lane. Reading an entry prefetches the one `ahead` further on: the next batch's. */
typedef struct {
    const pv_lanes *entries;
    int rows, columns, row_stride, column_stride;
    ptrdiff_t ahead;
} pv_lane_matrix;

PV_INLINE pv_lane_matrix pv_by_rows(const pv_lanes *entries, int rows, int columns) {
    return (pv_lane_matrix){entries, rows, columns, columns, 1, 0};
}

PV_INLINE pv_lane_matrix pv_transposed(pv_lane_matrix m) {
    return (pv_lane_matrix){m.entries, m.columns, m.rows, m.column_stride, m.row_stride, m.ahead};
}

/* `count` vectors, each `stride` after the one before. */
typedef struct {
    pv_lanes *first;
    int stride;
} pv_vectors;

#define pv_multiply PV_VARIANT(pv_multiply)
void pv_multiply(pv_lane_matrix matrix, int count, pv_vectors in, pv_vectors out, pv_write_mode mode);

/* Overwrites the lower triangle of a positive definite matrix[size][size] with L, where L L^T is the matrix.
 * The diagonal is stored inverted. */
#define pv_cholesky PV_VARIANT(pv_cholesky)
void pv_cholesky(int size, pv_lanes *matrix);

/* Apply L^-1 and L^-T to vectors[count][size]. */
#define pv_solve_lower PV_VARIANT(pv_solve_lower)
void pv_solve_lower(int size, const pv_lanes *factor, int count, pv_lanes *vectors);
#define pv_solve_upper PV_VARIANT(pv_solve_upper)
void pv_solve_upper(int size, const pv_lanes *factor, int count, pv_lanes *vectors);

/* Solves H v = theta M v for positive definite H and M, and destroys both. The rows of vectors[size][size]
 * are the v, with v^T M v = 1. */
#define pv_eigenpairs PV_VARIANT(pv_eigenpairs)
void pv_eigenpairs(int size, pv_lanes *H, pv_lanes *M, pv_lanes *theta, pv_lanes *vectors);

#endif
