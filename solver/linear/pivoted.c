/* UMFPACK is loaded when it is first needed. Linking it would load a BLAS into every process, which costs
 * more than a small job does and may start threads. */
#include "linear/pivoted.h"

#include "base/error.h"

#include <dlfcn.h>
#include <umfpack.h>

#define TEXT(number) #number
#define LIBRARY_NAME(version) "libumfpack.so." TEXT(version)

/* A function of the library, with the type that its header declares; or NULL. */
#define FIND(lu, name) ((__typeof__(&(name)))dlsym((lu)->library, #name))

typedef SuiteSparse_long index_type;

struct pv_pivoted {
    pv_pool pool;
    const pv_pattern *pattern;
    int planes;
    void *library, *numeric;
    double control[UMFPACK_CONTROL];
    index_type *index_work;
    double *work, *b, *x;
};

/* Both triangles by columns, with rising rows. */
typedef struct {
    index_type *first, *rows;
    double *values; /* [entry][plane] */
} columns;

/* Counts each column's entries in ends[column], or, once `out` has rows, files them there. */
static void visit_entries(const pv_sparse *matrix, index_type *ends, const columns *out) {
    const pv_pattern *pattern = matrix->pattern;
    const index_type size = pattern->block_size;
    for (int32_t block_row = 0; block_row < pattern->rows; block_row++)
        for (int64_t entry = pattern->first[block_row]; entry < pattern->first[block_row + 1]; entry++) {
            const int sides = pattern->columns[entry] == block_row ? 1 : 2;
            for (index_type k = 0; k < size * size; k++) {
                const index_type pair[2] = {block_row * size + k / size,
                                            pattern->columns[entry] * size + k % size};
                for (int side = 0; side < sides; side++) {
                    const index_type place = ends[pair[1 - side]]++;
                    if (!out->rows)
                        continue;
                    out->rows[place] = pair[side];
                    for (int plane = 0; plane < matrix->planes; plane++)
                        out->values[place * matrix->planes + plane] =
                            pv_sparse_block(matrix, entry)[k * matrix->planes + plane];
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
    out->values = PV_TAKE(pool, double, total * matrix->planes);
    if (pool->failed)
        return false;
    visit_entries(matrix, ends, out);
    return true;
}

static index_type factor_columns(pv_pivoted *lu, const columns *a) {
    const index_type n = pv_pattern_unknowns(lu->pattern);
    FIND(lu, umfpack_dl_defaults)(lu->control);
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_NONE;
    lu->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 0.1; /* only a difficult matrix comes here */
    lu->control[UMFPACK_IRSTEP] = 0;

    void *symbolic = NULL;
    index_type status;
    if (lu->planes == 2) {
        status = FIND(lu, umfpack_zl_symbolic)(n, n, a->first, a->rows, a->values, NULL, &symbolic,
                                               lu->control, NULL);
        if (status == UMFPACK_OK)
            status = FIND(lu, umfpack_zl_numeric)(a->first, a->rows, a->values, NULL, symbolic, &lu->numeric,
                                                  lu->control, NULL);
        FIND(lu, umfpack_zl_free_symbolic)(&symbolic);
    } else {
        status =
            FIND(lu, umfpack_dl_symbolic)(n, n, a->first, a->rows, a->values, &symbolic, lu->control, NULL);
        if (status == UMFPACK_OK)
            status = FIND(lu, umfpack_dl_numeric)(a->first, a->rows, a->values, symbolic, &lu->numeric,
                                                  lu->control, NULL);
        FIND(lu, umfpack_dl_free_symbolic)(&symbolic);
    }
    return status;
}

static petrov_status load_and_factor(pv_pivoted *lu, const pv_sparse *matrix, petrov_error *error) {
    lu->library = dlopen(LIBRARY_NAME(UMFPACK_MAIN_VERSION), RTLD_NOW | RTLD_NODELETE);
    if (!lu->library)
        return PV_FAIL(
            error, PETROV_NOT_CONVERGED, "/solver",
            "the face system is singular or needs pivoting, and UMFPACK could not be loaded to try that: %s",
            dlerror());
    pv_pool scratch = {0};
    columns expanded;
    const index_type status =
        expand(matrix, &scratch, &expanded) ? factor_columns(lu, &expanded) : UMFPACK_ERROR_out_of_memory;
    pv_pool_free(&scratch);
    if (status == UMFPACK_OK)
        return PETROV_OK;
    if (status == UMFPACK_ERROR_out_of_memory)
        return pv_no_memory(error);
    return PV_FAIL(
        error, PETROV_NOT_CONVERGED, "/solver",
        "the face system is singular to rounding; check that each piece of the domain has a value "
        "condition, transfer, storage or reaction, and that D spans fewer than 15 orders of magnitude");
}

petrov_status pv_pivoted_factor(const pv_sparse *matrix, pv_pivoted **factors, petrov_error *error) {
    const int64_t count = pv_pattern_unknowns(matrix->pattern), length = count * matrix->planes;
    pv_pool pool = {0};
    pv_pivoted *lu = PV_TAKE(&pool, pv_pivoted, 1);
    if (!lu)
        return pv_no_memory(error);
    lu->pattern = matrix->pattern;
    lu->planes = matrix->planes;
    lu->index_work = PV_TAKE(&pool, index_type, count);
    lu->work = PV_TAKE(&pool, double, 2 * length);
    lu->b = PV_TAKE(&pool, double, length);
    lu->x = PV_TAKE(&pool, double, length);
    lu->pool = pool;
    const petrov_status status = pool.failed ? pv_no_memory(error) : load_and_factor(lu, matrix, error);
    if (status == PETROV_OK)
        *factors = lu;
    else
        pv_pivoted_free(lu);
    return status;
}

void pv_pivoted_solve(pv_pivoted *lu, const double *b, double *x) {
    pv_sparse_import(lu->pattern, lu->planes, 0, lu->pattern->rows, b, lu->b);
    if (lu->planes == 2)
        FIND(lu, umfpack_zl_wsolve)
    (UMFPACK_A, NULL, NULL, NULL, NULL, lu->x, NULL, lu->b, NULL, lu->numeric, lu->control, NULL,
     lu->index_work, lu->work);
    else FIND(lu, umfpack_dl_wsolve)(UMFPACK_A, NULL, NULL, NULL, lu->x, lu->b, lu->numeric, lu->control,
                                     NULL, lu->index_work, lu->work);
    pv_sparse_export(lu->pattern, lu->planes, 0, lu->pattern->rows, lu->x, x);
}

void pv_pivoted_free(pv_pivoted *lu) {
    if (!lu)
        return;
    if (lu->numeric)
        (lu->planes == 2 ? FIND(lu, umfpack_zl_free_numeric)
                         : FIND(lu, umfpack_dl_free_numeric))(&lu->numeric);
    if (lu->library)
        dlclose(lu->library);
    pv_pool_free(&lu->pool);
}
