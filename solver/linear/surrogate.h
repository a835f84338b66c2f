/* Preconditioners are built for a real matrix that stands in for the complex one:
 *
 *     B = Re A + |Im A| / 2.
 *
 * For A = K + s M this is close to K + |s| M, so B^-1 A has its eigenvalues near an arc of the unit circle
 * that is no longer than the angle of s. B costs half the memory and work, and it is positive definite. */
#ifndef PV_LINEAR_SURROGATE_H
#define PV_LINEAR_SURROGATE_H

#include "linear/sparse.h"

enum { PV_MAX_BLOCK = (PETROV_MAX_P_3D + 1) * (PETROV_MAX_P_3D + 1) };

typedef struct {
    const pv_sparse *matrix;
    double weights[2];                          /* of the planes; they also scale B to entries of at most 1 */
    double smallest_diagonal, largest_diagonal; /* of A */
} pv_surrogate;

pv_surrogate pv_surrogate_of(const pv_sparse *matrix);

/* Writes the block [row][column] of B at an entry of the pattern. */
static inline void pv_surrogate_block(const pv_surrogate *surrogate, int64_t entry, double *block) {
    const pv_sparse *matrix = surrogate->matrix;
    const double *from = pv_sparse_block(matrix, entry);
    const int count = matrix->pattern->block_size * matrix->pattern->block_size, last = matrix->planes - 1;
    for (int i = 0; i < count; i++, from += matrix->planes)
        block[i] = surrogate->weights[0] * from[0] + surrogate->weights[1] * from[last];
}

/* Replaces a symmetric positive semidefinite matrix [size][size] by its inverse. A pivot that is lost to
 * rounding is replaced by its diagonal entry, which keeps the result definite. `work` has room for 2 * size.
 */
void pv_invert_semidefinite(double *matrix, int size, double *work);

#endif
