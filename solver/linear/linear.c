#include "linear/linear.h"

#include "linear/direct.h"
#include "linear/krylov.h"

#include <math.h>
#include <string.h>

/* Of the iterative method: the error's energy norm as a share of the solution's. */
static const double TOLERANCE = 1e-13, CORRECTION_TOLERANCE = 1e-4;

struct pv_linear {
    pv_pool pool;
    pv_linear_layout layout;
    pv_linear_options options;
    pv_linear_method method;
    pv_pattern pattern;
    pv_tree tree; /* for the direct method */
};

struct pv_matrix {
    pv_pool pool, entries; /* the direct method soon has no more use for the entries */
    pv_linear *linear;
    pv_sparse sparse;
    double *cell_weights; /* for the multilevel preconditioner */
    pv_direct direct;
    pv_krylov krylov;
};

static petrov_status analyse(pv_linear *linear, petrov_error *error) {
    if (linear->layout.block_count == 0)
        return PETROV_OK;
    if (linear->method == PV_LINEAR_DIRECT)
        return pv_dissect(&linear->layout, &linear->options, &linear->pool, &linear->pattern, &linear->tree,
                          error);
    return pv_banded_pattern(&linear->layout, &linear->pool, &linear->pattern) ? PETROV_OK
                                                                               : pv_no_memory(error);
}

petrov_status pv_linear_create(const pv_linear_layout *layout, pv_linear_method method,
                               const pv_linear_options *options, pv_linear **linear, petrov_error *error) {
    pv_pool pool = {0};
    pv_linear *made = PV_TAKE(&pool, pv_linear, 1);
    if (!made)
        return pv_no_memory(error);
    *made = (pv_linear){.pool = pool, .layout = *layout, .options = *options, .method = method};
    made->options.path = pv_vector_path(options->path);
    const petrov_status status = analyse(made, error);
    if (status == PETROV_OK)
        *linear = made;
    else
        pv_linear_free(made);
    return status;
}

void pv_linear_free(pv_linear *linear) {
    if (linear)
        pv_pool_free(&linear->pool);
}

petrov_status pv_matrix_create(pv_linear *linear, bool complex_valued, pv_matrix **matrix,
                               petrov_error *error) {
    const pv_pattern *pattern = &linear->pattern;
    const int planes = complex_valued ? 2 : 1;
    const int64_t blocks = pattern->rows ? pattern->first[pattern->rows] : 0;
    pv_pool pool = {0};
    pv_matrix *made = PV_TAKE(&pool, pv_matrix, 1);
    if (!made)
        return pv_no_memory(error);
    made->pool = pool;
    made->linear = linear;
    const int64_t numbers = blocks * planes * pattern->block_size * pattern->block_size;
    made->sparse = (pv_sparse){pattern, planes, PV_TAKE(&made->entries, double, numbers + PV_SLACK)};
    if (linear->method == PV_LINEAR_ITERATIVE)
        made->cell_weights = PV_TAKE(&made->entries, double, linear->layout.cell_count);
    if (made->entries.failed) {
        pv_matrix_free(made);
        return pv_no_memory(error);
    }
    *matrix = made;
    return PETROV_OK;
}

void pv_matrix_free(pv_matrix *matrix) {
    if (!matrix)
        return;
    pv_direct_free(&matrix->direct);
    pv_krylov_free(&matrix->krylov);
    pv_pool_free(&matrix->entries);
    pv_pool_free(&matrix->pool);
}

void pv_matrix_add_cell(pv_matrix *matrix, int32_t cell, int size, const double *real,
                        const double *imaginary) {
    const pv_linear_layout *layout = &matrix->linear->layout;
    if (layout->block_count == 0)
        return;
    pv_sparse_add(&matrix->sparse, layout->cell_blocks + (int64_t)cell * layout->cell_stride, size, real,
                  imaginary);
    for (int i = 0; matrix->cell_weights && i < size; i++)
        matrix->cell_weights[cell] +=
            fabs(real[i * size + i]) + (imaginary ? fabs(imaginary[i * size + i]) : 0);
}

petrov_status pv_matrix_prepare(pv_matrix *matrix, int threads, petrov_error *error) {
    const pv_linear *linear = matrix->linear;
    if (linear->layout.block_count == 0)
        return PETROV_OK;
    if (linear->method == PV_LINEAR_DIRECT)
        return pv_direct_prepare(&matrix->direct, &linear->tree, &matrix->sparse, &linear->options, threads,
                                 error);
    return pv_krylov_prepare(&matrix->krylov, &linear->layout, &matrix->sparse, matrix->cell_weights,
                             &linear->options, error);
}

static petrov_status solve(pv_matrix *matrix, const double *b, double *x, double tolerance, int threads,
                           int *iterations, petrov_error *error) {
    *iterations = 0;
    if (matrix->linear->layout.block_count == 0)
        return PETROV_OK;
    if (matrix->linear->method != PV_LINEAR_DIRECT)
        return pv_krylov_solve(&matrix->krylov, b, x, tolerance, threads, iterations, error);
    PV_TRY(pv_direct_solve(&matrix->direct, b, x, threads, error));
    if (!matrix->direct.unchecked)
        pv_pool_free(&matrix->entries);
    return PETROV_OK;
}

petrov_status pv_matrix_solve(pv_matrix *matrix, const double *b, double *x, int threads, int *iterations,
                              petrov_error *error) {
    return solve(matrix, b, x, TOLERANCE, threads, iterations, error);
}

petrov_status pv_matrix_correct(pv_matrix *matrix, const double *b, double *x, int threads, int *iterations,
                                petrov_error *error) {
    memset(x, 0, pv_pattern_unknowns(&matrix->linear->pattern) * matrix->sparse.planes * sizeof *x);
    return solve(matrix, b, x, CORRECTION_TOLERANCE, threads, iterations, error);
}
