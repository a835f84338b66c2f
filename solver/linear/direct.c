#include "linear/direct.h"

#include "base/error.h"

#include <math.h>

/* A stable factorization stays near 1e-15. */
static const double BACKWARD_ERROR_LIMIT = 1e-12;

static petrov_status fall_back(pv_direct *direct, petrov_error *error) {
    const pv_sparse *matrix = direct->unchecked;
    direct->unchecked = NULL;
    pv_cholesky_free(&direct->cholesky);
    return pv_pivoted_factor(matrix, &direct->pivoted, error);
}

petrov_status pv_direct_prepare(pv_direct *direct, const pv_tree *tree, const pv_sparse *matrix,
                                const pv_linear_options *options, int threads, petrov_error *error) {
    direct->unchecked = matrix;
    direct->path = options->path;
    const petrov_status status = pv_cholesky_factor(tree, matrix, options, threads, &direct->cholesky, error);
    return status == PETROV_NOT_CONVERGED ? fall_back(direct, error) : status;
}

/* max |r| / max |x| for the matrix scaled to a unit diagonal; NaN if x says nothing about the factor. */
static double backward_error(const pv_sparse *matrix, const double *r, const double *x) {
    double residual = 0, size = 0;
    for (int32_t row = 0; row < matrix->pattern->rows; row++)
        for (int k = 0; k < matrix->pattern->block_size; k++) {
            const double scale = sqrt(pv_sparse_diagonal(matrix, row, k));
            for (int plane = 0; plane < matrix->planes; plane++, r++, x++) {
                if (!isfinite(*r))
                    return NAN;
                residual = fabs(*r) > residual * scale ? fabs(*r) / scale : residual;
                size = fabs(*x) * scale > size ? fabs(*x) * scale : size;
            }
        }
    return size > 0x1p-800 ? residual / size : NAN; /* near underflow, rounding is not relative */
}

static petrov_status check(pv_direct *direct, const double *b, const double *x, petrov_error *error) {
    const pv_sparse *matrix = direct->unchecked;
    const pv_pattern *pattern = matrix->pattern;
    const int64_t length = pv_pattern_unknowns(pattern) * matrix->planes;
    pv_pool scratch = {0};
    double *residual = PV_TAKE(&scratch, double, 2 * length);
    if (!residual)
        return pv_no_memory(error);
    double *negated = residual + length;
    pv_sparse_import(pattern, matrix->planes, 0, pattern->rows, b, residual);
    pv_sparse_import(pattern, matrix->planes, 0, pattern->rows, x, negated);
    for (int64_t i = 0; i < length; i++)
        negated[i] = -negated[i];
    PV_PICK_VARIANT(pv_sparse_kernels, direct->path)->multiply(matrix, 0, pattern->rows, negated, residual);
    const double measured = backward_error(matrix, residual, negated);
    pv_pool_free(&scratch);
    if (measured <= BACKWARD_ERROR_LIMIT)
        direct->unchecked = NULL;
    return measured > BACKWARD_ERROR_LIMIT ? fall_back(direct, error) : PETROV_OK;
}

petrov_status pv_direct_solve(pv_direct *direct, const double *b, double *x, int threads,
                              petrov_error *error) {
    if (!direct->pivoted)
        pv_cholesky_solve(&direct->cholesky, b, x, threads);
    if (direct->unchecked)
        PV_TRY(check(direct, b, x, error));
    if (direct->pivoted)
        pv_pivoted_solve(direct->pivoted, b, x);
    return PETROV_OK;
}

void pv_direct_free(pv_direct *direct) {
    pv_cholesky_free(&direct->cholesky);
    pv_pivoted_free(direct->pivoted);
}
