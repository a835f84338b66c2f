#include "linear/csr.h"

#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

static bool resize(pv_csr *matrix, int64_t capacity) {
    int32_t *columns = realloc(matrix->columns, (capacity + 1) * sizeof *columns);
    if (!columns)
        return false;
    matrix->columns = columns;
    double *values = realloc(matrix->values, (capacity + 1) * sizeof *values);
    if (!values)
        return false;
    matrix->values = values;
    return true;
}

bool pv_csr_build(int32_t rows, int32_t width, pv_row_maker make, const void *context, pv_poll *poll,
                  pv_csr *result) {
    *result = (pv_csr){.rows = rows, .width = width, .first = calloc(rows + 1, sizeof(int64_t))};
    pv_pool scratch = {0};
    pv_row row = {.place = PV_TAKE(&scratch, int32_t, width)};
    bool fits = result->first && row.place;
    int64_t capacity = 0;
    for (int32_t index = 0; fits && index < rows; index++) {
        const int64_t used = result->first[index];
        if (used + width > capacity) {
            capacity = 2 * (used + width);
            fits = resize(result, capacity);
        }
        fits = fits && !pv_poll_stops(poll, index);
        if (fits) {
            row = (pv_row){0, result->columns + used, row.place, result->values + used};
            make(context, index, &row);
            result->first[index + 1] = used + row.count;
        }
    }
    pv_pool_free(&scratch);
    return fits && resize(result, result->first[rows]);
}

bool pv_csr_transpose(const pv_csr *matrix, pv_csr *result) {
    const int64_t entries = matrix->first[matrix->rows];
    int64_t *first = calloc(matrix->width + 2, sizeof *first);
    *result = (pv_csr){.rows = matrix->width, .width = matrix->rows, .first = first};
    if (!first || !resize(result, entries))
        return false;
    for (int64_t entry = 0; entry < entries; entry++)
        first[matrix->columns[entry] + 2]++;
    for (int32_t row = 0; row < result->rows; row++)
        first[row + 2] += first[row + 1];
    for (int32_t row = 0; row < matrix->rows; row++)
        for (int64_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++) {
            const int64_t place = first[matrix->columns[entry] + 1]++;
            result->columns[place] = row;
            result->values[place] = matrix->values[entry];
        }
    return true;
}

static void add_row(pv_row *row, double factor, const pv_csr *matrix, int32_t index) {
    for (int64_t entry = matrix->first[index]; entry < matrix->first[index + 1]; entry++)
        pv_row_add(row, matrix->columns[entry], factor * matrix->values[entry]);
}

typedef struct {
    const pv_csr *left, *right;
} operands;

static void product_row(const void *context, int32_t index, pv_row *row) {
    const pv_csr *left = ((const operands *)context)->left, *right = ((const operands *)context)->right;
    for (int64_t entry = left->first[index]; entry < left->first[index + 1]; entry++)
        add_row(row, left->values[entry], right, left->columns[entry]);
}

bool pv_csr_product(const pv_csr *left, const pv_csr *right, pv_poll *poll, pv_csr *result) {
    return pv_csr_build(left->rows, right->width, product_row, &(operands){left, right}, poll, result);
}

static void sum_row(const void *context, int32_t index, pv_row *row) {
    const operands *terms = context;
    add_row(row, 1, terms->left, index);
    add_row(row, 1, terms->right, index);
}

bool pv_csr_symmetrize(const pv_csr *matrix, pv_poll *poll, pv_csr *result) {
    pv_csr mirror;
    *result = (pv_csr){0};
    const bool fits =
        pv_csr_transpose(matrix, &mirror) &&
        pv_csr_build(matrix->rows, matrix->rows, sum_row, &(operands){matrix, &mirror}, poll, result);
    pv_csr_free(&mirror);
    return fits;
}

void pv_csr_free(pv_csr *matrix) {
    free(matrix->first);
    free(matrix->columns);
    free(matrix->values);
    *matrix = (pv_csr){0};
}

static inline __attribute__((always_inline)) void apply(const pv_csr *matrix, int planes, const double *base,
                                                        double sign, const double *x, double *y,
                                                        pv_member member) {
    const int64_t end = pv_member_share(member, matrix->rows, 1);
    for (int64_t row = pv_member_share(member, matrix->rows, 0); row < end; row++) {
        double even[2] = {0, 0}, odd[2] = {0, 0}; /* two sums, as one would wait for each addition */
        int64_t entry = matrix->first[row];
        for (; entry + 1 < matrix->first[row + 1]; entry += 2)
            for (int plane = 0; plane < planes; plane++) {
                even[plane] += matrix->values[entry] * x[(int64_t)matrix->columns[entry] * planes + plane];
                odd[plane] +=
                    matrix->values[entry + 1] * x[(int64_t)matrix->columns[entry + 1] * planes + plane];
            }
        for (int plane = 0; plane < planes; plane++) {
            if (entry < matrix->first[row + 1])
                even[plane] += matrix->values[entry] * x[(int64_t)matrix->columns[entry] * planes + plane];
            y[row * planes + plane] =
                (base ? base[row * planes + plane] : 0) + sign * (even[plane] + odd[plane]);
        }
    }
}

void pv_csr_apply(const pv_csr *matrix, int planes, const double *base, double sign, const double *x,
                  double *y, pv_member member) {
    if (planes == 2)
        apply(matrix, 2, base, sign, x, y, member);
    else
        apply(matrix, 1, base, sign, x, y, member);
}
