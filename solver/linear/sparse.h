/* The upper triangle of a symmetric matrix of square blocks, by rows. */
#ifndef PV_LINEAR_SPARSE_H
#define PV_LINEAR_SPARSE_H

#include "base/pool.h"
#include "base/simd.h"
#include "linear/linear.h"

/* Kernels read whole vectors, so their arrays end with this many spare numbers. */
enum { PV_SLACK = 8 };

/* Row b has the columns columns[first[b] .. first[b + 1]), rising, so its diagonal block comes first. */
typedef struct {
    int32_t rows;
    int block_size;
    int64_t *first;
    int32_t *columns;
    int32_t *row_of, *block_at; /* from the layout's blocks to rows, and back */
} pv_pattern;

/* A real matrix has one plane; a complex one has a second for its imaginary part. */
typedef struct {
    const pv_pattern *pattern;
    int planes;
    double *values; /* [entry][row in the block][column in the block][plane] */
} pv_sparse;

/* Two blocks are coupled if a cell has both. Keeps `row_of`, which should lie in the same pool. */
bool pv_pattern_build(const pv_linear_layout *layout, int32_t *row_of, pv_pool *pool, pv_pattern *pattern);

static inline int64_t pv_pattern_unknowns(const pv_pattern *pattern) {
    return (int64_t)pattern->rows * pattern->block_size;
}

static inline double *pv_sparse_block(const pv_sparse *matrix, int64_t entry) {
    const int size = matrix->pattern->block_size;
    return matrix->values + entry * matrix->planes * size * size;
}

/* Adds a symmetric matrix [size][size] whose part i belongs to the layout's blocks[i], unless that is -1. */
void pv_sparse_add(pv_sparse *matrix, const int32_t *blocks, int size, const double *real,
                   const double *imaginary);

/* The size of diagonal entry k of a block row: the sum of its planes' absolute values. */
double pv_sparse_diagonal(const pv_sparse *matrix, int32_t row, int k);

/* Inside this folder a vector is [row][unknown in the block][plane]. These copy the rows begin .. end from
 * and to a caller's vector, in which row r is the block block_at[r] and one plane follows the other. */
void pv_sparse_import(const pv_pattern *pattern, int planes, int32_t begin, int32_t end, const double *outer,
                      double *inner);
void pv_sparse_export(const pv_pattern *pattern, int planes, int32_t begin, int32_t end, const double *inner,
                      double *outer);

typedef struct {
    /* y += (the stored rows begin .. end and their mirror image) x */
    void (*multiply)(const pv_sparse *matrix, int32_t begin, int32_t end, const double *x, double *y);
} pv_sparse_kernels;

PV_DECLARE_VARIANTS(pv_sparse_kernels, pv_sparse_kernels);

#endif
