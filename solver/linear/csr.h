/* Real sparse matrices by rows, for the coarse levels. */
#ifndef PV_LINEAR_CSR_H
#define PV_LINEAR_CSR_H

#include "base/threads.h"
#include "linear/poll.h"

/* Starts as {0}. The columns of a row are in no order. */
typedef struct {
    int32_t rows, width;
    int64_t *first;
    int32_t *columns;
    double *values;
} pv_csr;

/* A row in the making. */
typedef struct {
    int32_t count;
    int32_t *columns, *place; /* [width]: the columns so far, and where each is listed if it is */
    double *values;
} pv_row;

static inline void pv_row_add(pv_row *row, int32_t column, double value) {
    const int32_t place = row->place[column];
    if (place < row->count && row->columns[place] == column) {
        row->values[place] += value;
        return;
    }
    row->place[column] = row->count;
    row->columns[row->count] = column;
    row->values[row->count++] = value;
}

typedef void (*pv_row_maker)(const void *context, int32_t index, pv_row *row);

/* Each of these leaves a result that must be freed, even after a failure. */
bool pv_csr_build(int32_t rows, int32_t width, pv_row_maker make, const void *context, pv_poll *poll,
                  pv_csr *result);
bool pv_csr_transpose(const pv_csr *matrix, pv_csr *result);
bool pv_csr_product(const pv_csr *left, const pv_csr *right, pv_poll *poll, pv_csr *result);

/* matrix + matrix^T */
bool pv_csr_symmetrize(const pv_csr *matrix, pv_poll *poll, pv_csr *result);

void pv_csr_free(pv_csr *matrix);

/* y = base + sign * matrix x on the member's share of the rows, for vectors [row][plane]. `base` may be y, or
 * NULL for zero. */
void pv_csr_apply(const pv_csr *matrix, int planes, const double *base, double sign, const double *x,
                  double *y, pv_member member);

#endif
