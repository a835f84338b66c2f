#include "linear/pivoted.h"

#include "base/error.h"

#include <umfpack.h>

typedef SuiteSparse_long index_type;

struct pv_pivoted {
    pv_pool pool;
    index_type count;
    bool complex_valued;
    void *numeric;
    double control[UMFPACK_CONTROL];
    index_type *index_work;
    double *work;
};

/* Both triangles by columns, with rising rows. */
typedef struct {
    index_type *first, *rows;
    double *planes[2];
} columns;

/* Counts each column's entries in ends[column], or, once `out` has rows, files them there. */
static void visit_entries(const pv_sparse *matrix, index_type *ends, const columns *out) {
    const pv_pattern *pattern = matrix->pattern;
    const index_type size = pattern->block_size;
    for (int32_t block_row = 0; block_row < pattern->rows; block_row++)
        for (int64_t entry = pattern->first[block_row]; entry < pattern->first[block_row + 1]; entry++) {
            const int sides = pattern->columns[entry] == block_row ? 1 : 2;
            for (index_type k = 0; k < size * size; k++) {
                const index_type pair[2] = {block_row * size + k % size,
                                            pattern->columns[entry] * size + k / size};
                for (int side = 0; side < sides; side++) {
                    const index_type place = ends[pair[1 - side]]++;
                    if (!out->rows)
                        continue;
                    out->rows[place] = pair[side];
                    for (int plane = 0; plane < matrix->planes; plane++)
                        out->planes[plane][place] = pv_sparse_block(matrix, entry)[plane * size * size + k];
                }
            }
        }
}

static bool expand(const pv_sparse *matrix, pv_pool *pool, columns *out) {
    const index_type count = pv_pattern_unknowns(matrix->pattern);
    *out = (columns){.first = PV_TAKE(pool, index_type, count + 1)};
    if (!out->first)
        return false;
    index_type *ends = out->first + 1, total = 0;
    visit_entries(matrix, ends, out);
    for (index_type column = 0; column < count; column++) {
        const index_type length = ends[column];
        ends[column] = total;
        total += length;
    }
    out->rows = PV_TAKE(pool, index_type, total);
    for (int plane = 0; plane < matrix->planes; plane++)
        out->planes[plane] = PV_TAKE(pool, double, total);
    if (pool->failed)
        return false;
    visit_entries(matrix, ends, out);
    return true;
}

static index_type factor_columns(pv_pivoted *factors, const columns *a) {
    const index_type n = factors->count;
    double *control = factors->control;
    umfpack_dl_defaults(control);
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control[UMFPACK_IRSTEP] = 0;

    void *symbolic = NULL;
    index_type status;
    if (factors->complex_valued) {
        status = umfpack_zl_symbolic(n, n, a->first, a->rows, a->planes[0], a->planes[1], &symbolic, control,
                                     NULL);
        if (status == UMFPACK_OK)
            status = umfpack_zl_numeric(a->first, a->rows, a->planes[0], a->planes[1], symbolic,
                                        &factors->numeric, control, NULL);
        umfpack_zl_free_symbolic(&symbolic);
    } else {
        status = umfpack_dl_symbolic(n, n, a->first, a->rows, a->planes[0], &symbolic, control, NULL);
        if (status == UMFPACK_OK)
            status = umfpack_dl_numeric(a->first, a->rows, a->planes[0], symbolic, &factors->numeric, control,
                                        NULL);
        umfpack_dl_free_symbolic(&symbolic);
    }
    return status;
}

petrov_status pv_pivoted_factor(const pv_sparse *matrix, pv_pivoted **result, petrov_error *error) {
    pv_pool pool = {0}, scratch = {0};
    pv_pivoted *factors = PV_TAKE(&pool, pv_pivoted, 1);
    if (!factors)
        return pv_no_memory(error);
    factors->count = pv_pattern_unknowns(matrix->pattern);
    factors->complex_valued = matrix->planes == 2;
    factors->index_work = PV_TAKE(&pool, index_type, factors->count);
    factors->work = PV_TAKE(&pool, double, (factors->complex_valued ? 4 : 1) * factors->count);
    factors->pool = pool;

    columns expanded;
    index_type status = UMFPACK_ERROR_out_of_memory;
    if (!pool.failed && expand(matrix, &scratch, &expanded))
        status = factor_columns(factors, &expanded);
    pv_pool_free(&scratch);
    if (status == UMFPACK_OK) {
        *result = factors;
        return PETROV_OK;
    }
    pv_pivoted_free(factors);
    if (status == UMFPACK_ERROR_out_of_memory)
        return pv_no_memory(error);
    return PV_FAIL(error, PETROV_NOT_CONVERGED, "/solver",
                   "the face system is singular to rounding; check that each piece of the domain has a value "
                   "condition, transfer, storage or reaction, and that D is not vanishingly small in a part");
}

void pv_pivoted_solve(pv_pivoted *factors, const double *b, double *x) {
    const index_type n = factors->count;
    if (factors->complex_valued)
        umfpack_zl_wsolve(UMFPACK_A, NULL, NULL, NULL, NULL, x, x + n, b, b + n, factors->numeric,
                          factors->control, NULL, factors->index_work, factors->work);
    else
        umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, x, b, factors->numeric, factors->control, NULL,
                          factors->index_work, factors->work);
}

void pv_pivoted_free(pv_pivoted *factors) {
    if (!factors)
        return;
    if (factors->complex_valued)
        umfpack_zl_free_numeric(&factors->numeric);
    else
        umfpack_dl_free_numeric(&factors->numeric);
    pv_pool_free(&factors->pool);
}
