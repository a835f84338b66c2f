#include "element/dense.h"

#include <math.h>
#include <string.h>

static void swap_entries(double *a, double *b, int count, int stride) {
    for (int i = 0; i < count; i++) {
        const double kept = a[i * stride];
        a[i * stride] = b[i * stride];
        b[i * stride] = kept;
    }
}

static void add_multiple(int count, double factor, const double *from, double *to) {
    if (factor == 0) /* tensor-product matrices are mostly zero */
        return;
#pragma omp simd
    for (int i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Gauss-Jordan elimination with row pivoting. */
void pv_dense_invert(int size, double *matrix) {
    int pivots[PV_MAX_DENSE_SIZE] = {0};
    for (int k = 0; k < size; k++) {
        pivots[k] = k;
        for (int i = k + 1; i < size; i++)
            if (fabs(matrix[i * size + k]) > fabs(matrix[pivots[k] * size + k]))
                pivots[k] = i;
        double *row = matrix + k * size;
        swap_entries(row, matrix + pivots[k] * size, size, 1);
        const double scale = 1 / row[k];
        row[k] = 1;
        for (int j = 0; j < size; j++)
            row[j] *= scale;
        for (int i = 0; i < size; i++) {
            if (i == k)
                continue;
            const double factor = matrix[i * size + k];
            matrix[i * size + k] = 0;
            add_multiple(size, -factor, row, matrix + i * size);
        }
    }
    for (int k = size; k-- > 0;)
        swap_entries(matrix + k, matrix + pivots[k], size, size);
}

void pv_dense_multiply(int rows, int inner, int columns, const double *left, const double *right,
                       double *product) {
    memset(product, 0, sizeof *product * rows * columns);
    for (int i = 0; i < rows; i++)
        for (int k = 0; k < inner; k++)
            add_multiple(columns, left[i * inner + k], right + k * columns, product + i * columns);
}
