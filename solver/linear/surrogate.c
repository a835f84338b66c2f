#include "linear/surrogate.h"

#include <math.h>

static const double SMALLEST_PIVOT = 1e-13; /* as a share of its diagonal entry */
static const double ELIMINATED = -1;        /* in place of a diagonal entry */

pv_surrogate pv_surrogate_of(const pv_sparse *matrix) {
    const pv_pattern *pattern = matrix->pattern;
    double smallest = INFINITY, largest = 0, imaginary = 0;
    for (int32_t row = 0; row < pattern->rows; row++) {
        const double diagonal = pv_sparse_diagonal(matrix, row, 0);
        smallest = diagonal < smallest ? diagonal : smallest;
        largest = diagonal > largest ? diagonal : largest;
        if (matrix->planes == 2)
            imaginary += pv_sparse_block(matrix, pattern->first[row])[1];
    }
    const double share = matrix->planes == 2 ? copysign(0.5, imaginary) : 0;
    return (pv_surrogate){matrix, {1 / largest, share / largest}, smallest, largest};
}

/* The row that has kept the largest share of its diagonal entry. Taking it first leaves the null space to the
 * last pivots, and those no larger than rounding: in another order, rounding grows until it passes for a
 * pivot, and its huge inverse spoils the preconditioner's symmetry. */
static int best_pivot(const double *matrix, int size, const double *diagonal) {
    int best = -1;
    double best_share = 0;
    for (int k = 0; k < size; k++) {
        const double share = diagonal[k] > 0 ? matrix[k * size + k] / diagonal[k] : 0;
        if (diagonal[k] != ELIMINATED && (best < 0 || share > best_share)) {
            best = k;
            best_share = share;
        }
    }
    return best;
}

/* Gauss-Jordan elimination in its symmetric form, which turns the matrix into minus its inverse. */
void pv_invert_semidefinite(double *matrix, int size, double *work) {
    double *diagonal = work, *line = work + size;
    for (int k = 0; k < size; k++)
        diagonal[k] = fmax(matrix[k * size + k], 0);
    for (int step = 0; step < size; step++) {
        const int k = best_pivot(matrix, size, diagonal);
        const double pivot =
            matrix[k * size + k] > SMALLEST_PIVOT * diagonal[k] ? matrix[k * size + k] : diagonal[k];
        const double root = pivot > 0 ? 1 / sqrt(pivot) : 0;
        for (int i = 0; i < size; i++)
            line[i] = root * matrix[k * size + i];
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++)
                matrix[i * size + j] -= line[i] * line[j];
        for (int i = 0; i < size; i++)
            matrix[i * size + k] = matrix[k * size + i] = root * line[i];
        matrix[k * size + k] = -root * root;
        diagonal[k] = ELIMINATED;
    }
    for (int i = 0; i < size * size; i++)
        matrix[i] = -matrix[i];
}
