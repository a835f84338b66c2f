/* The lower triangle of a symmetric matrix of square blocks, by rows. */
#ifndef PV_LINEAR_SPARSE_H
#define PV_LINEAR_SPARSE_H

#include "base/pool.h"
#include "linear/linear.h"

/* Row b has the columns columns[first[b] .. first[b + 1]), rising, so its diagonal block comes last. */
typedef struct {
    int32_t rows;
    int block_size;
    int64_t *first;
    int32_t *columns;
} pv_pattern;

/* A real matrix has one plane; a complex one has a second for its imaginary part. */
typedef struct {
    const pv_pattern *pattern;
    int planes;
    double *values; /* [entry][plane][column in the block][row in the block] */
} pv_sparse;

/* Two blocks are coupled if a cell has both. Block b becomes row position[b], or row b if that is NULL. */
bool pv_pattern_build(const pv_linear_layout *layout, const int32_t *position, pv_pool *pool,
                      pv_pattern *pattern);

/* The entry of a block that the pattern has. */
static inline int64_t pv_pattern_find(const pv_pattern *pattern, int32_t row, int32_t column) {
    int64_t entry = pattern->first[row];
    while (pattern->columns[entry] != column)
        entry++;
    return entry;
}

static inline int64_t pv_pattern_unknowns(const pv_pattern *pattern) {
    return (int64_t)pattern->rows * pattern->block_size;
}

static inline double *pv_sparse_block(const pv_sparse *matrix, int64_t entry) {
    const int size = matrix->pattern->block_size;
    return matrix->values + entry * matrix->planes * size * size;
}

/* Adds a symmetric matrix [size][size] whose block i belongs to row rows[i], or to none if that is -1. */
void pv_sparse_add(pv_sparse *matrix, const int32_t *rows, int size, const double *real,
                   const double *imaginary);

/* y = A x, for vectors that hold one plane after the other. */
void pv_sparse_multiply(const pv_sparse *matrix, const double *x, double *y);

#endif
