#include "linear/linear.h"

#include "base/error.h"
#include "linear/pivoted.h"

#include <complex.h>
#include <math.h>
#include <string.h>

struct pv_linear {
    pv_pool pool;
    pv_linear_layout layout;
    pv_linear_method method;
    pv_pattern pattern;
};

struct pv_matrix {
    pv_pool pool;
    pv_linear *linear;
    pv_sparse sparse;
    pv_pivoted *pivoted;
    double *residual, *direction, *product;
};

pv_linear_cost pv_linear_estimate(pv_linear_method method, int dimension, double cells, double blocks,
                                  int block_size, const double *extent, bool complex_valued) {
    (void)extent;
    const double block_bytes = block_size * block_size * (complex_valued ? 16.0 : 8.0);
    const double fill = dimension == 2 ? 3 * log2(cells + 2) : 10 * cbrt(cells);
    const double bytes = blocks * block_bytes * (method == PV_LINEAR_DIRECT ? fill : 10);
    return (pv_linear_cost){blocks * 60, bytes, bytes / 2, bytes * 1e-8, bytes * 1e-10};
}

petrov_status pv_linear_create(const pv_linear_layout *layout, pv_linear_method method,
                               const pv_linear_options *options, pv_linear **result, petrov_error *error) {
    (void)options;
    pv_pool pool = {0};
    pv_linear *linear = PV_TAKE(&pool, pv_linear, 1);
    if (!linear || !pv_pattern_build(layout, NULL, &pool, &linear->pattern)) {
        pv_pool_free(&pool);
        return pv_no_memory(error);
    }
    linear->pool = pool;
    linear->layout = *layout;
    linear->method = method;
    *result = linear;
    return PETROV_OK;
}

void pv_linear_free(pv_linear *linear) {
    if (linear)
        pv_pool_free(&linear->pool);
}

petrov_status pv_matrix_create(pv_linear *linear, bool complex_valued, pv_matrix **result,
                               petrov_error *error) {
    const pv_pattern *pattern = &linear->pattern;
    const int planes = complex_valued ? 2 : 1, size = pattern->block_size;
    const int64_t length = planes * pv_pattern_unknowns(pattern);
    pv_pool pool = {0};
    pv_matrix *matrix = PV_TAKE(&pool, pv_matrix, 1);
    double *values = PV_TAKE(&pool, double, pattern->first[pattern->rows] * planes * size * size);
    double *work = PV_TAKE(&pool, double, 3 * length);
    if (pool.failed) {
        pv_pool_free(&pool);
        return pv_no_memory(error);
    }
    *matrix =
        (pv_matrix){pool, linear, {pattern, planes, values}, NULL, work, work + length, work + 2 * length};
    *result = matrix;
    return PETROV_OK;
}

void pv_matrix_free(pv_matrix *matrix) {
    if (!matrix)
        return;
    pv_pivoted_free(matrix->pivoted);
    pv_pool_free(&matrix->pool);
}

void pv_matrix_add_cell(pv_matrix *matrix, int32_t cell, int size, const double *real,
                        const double *imaginary) {
    const pv_linear_layout *layout = &matrix->linear->layout;
    pv_sparse_add(&matrix->sparse, layout->cell_blocks + (int64_t)cell * layout->cell_stride, size, real,
                  imaginary);
}

petrov_status pv_matrix_prepare(pv_matrix *matrix, int threads, petrov_error *error) {
    (void)threads;
    if (matrix->linear->method != PV_LINEAR_DIRECT || matrix->linear->pattern.rows == 0)
        return PETROV_OK;
    return pv_pivoted_factor(&matrix->sparse, &matrix->pivoted, error);
}

static double complex load(const pv_matrix *matrix, const double *vector, int64_t i) {
    const int64_t count = pv_pattern_unknowns(matrix->sparse.pattern);
    return CMPLX(vector[i], matrix->sparse.planes == 2 ? vector[count + i] : 0);
}

static void store(const pv_matrix *matrix, double *vector, int64_t i, double complex value) {
    vector[i] = creal(value);
    if (matrix->sparse.planes == 2)
        vector[pv_pattern_unknowns(matrix->sparse.pattern) + i] = cimag(value);
}

static double diagonal(const pv_sparse *sparse, int64_t i) {
    const int size = sparse->pattern->block_size;
    return pv_sparse_block(sparse, sparse->pattern->first[i / size + 1] - 1)[i % size * (size + 1)];
}

/* COCG with the real diagonal as preconditioner. */
static petrov_status iterate(pv_matrix *matrix, const double *b, double *x, int *iterations,
                             petrov_error *error) {
    const int64_t count = pv_pattern_unknowns(matrix->sparse.pattern);
    double *r = matrix->residual, *p = matrix->direction, *q = matrix->product, goal = 0;
    for (int64_t i = 0; i < count * matrix->sparse.planes; i++)
        goal += 1e-26 * b[i] * b[i] / diagonal(&matrix->sparse, i % count);
    if (goal == 0)
        memset(x, 0, count * matrix->sparse.planes * sizeof *x);
    pv_sparse_multiply(&matrix->sparse, x, q);
    for (int64_t i = 0; i < count * matrix->sparse.planes; i++)
        r[i] = b[i] - q[i];
    double complex previous = 0;
    for (; *iterations < 20000; ++*iterations) {
        double complex rho = 0, curvature = 0;
        double norm = 0;
        for (int64_t i = 0; i < count; i++) {
            const double complex value = load(matrix, r, i);
            rho += value * value / diagonal(&matrix->sparse, i);
            norm += creal(value * conj(value)) / diagonal(&matrix->sparse, i);
        }
        if (norm <= goal)
            return PETROV_OK;
        const double complex beta = *iterations ? rho / previous : 0;
        for (int64_t i = 0; i < count; i++)
            store(matrix, p, i,
                  load(matrix, r, i) / diagonal(&matrix->sparse, i) + beta * load(matrix, p, i));
        pv_sparse_multiply(&matrix->sparse, p, q);
        for (int64_t i = 0; i < count; i++)
            curvature += load(matrix, p, i) * load(matrix, q, i);
        const double complex alpha = rho / curvature;
        for (int64_t i = 0; i < count; i++) {
            store(matrix, x, i, load(matrix, x, i) + alpha * load(matrix, p, i));
            store(matrix, r, i, load(matrix, r, i) - alpha * load(matrix, q, i));
        }
        previous = rho;
    }
    return PV_FAIL(error, PETROV_NOT_CONVERGED, "/solver", "the iterative solver did not converge");
}

petrov_status pv_matrix_solve(pv_matrix *matrix, const double *b, double *x, int threads, int *iterations,
                              petrov_error *error) {
    (void)threads;
    *iterations = 0;
    if (!matrix->pivoted)
        return iterate(matrix, b, x, iterations, error);
    pv_pivoted_solve(matrix->pivoted, b, x);
    return PETROV_OK;
}
