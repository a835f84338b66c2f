/* The direct solver: the symmetric factorization, and UMFPACK's if that meets a bad pivot or its first
 * solution leaves a residual above rounding. */
#ifndef PV_LINEAR_DIRECT_H
#define PV_LINEAR_DIRECT_H

#include "linear/cholesky.h"
#include "linear/pivoted.h"

/* Starts as {0}. */
typedef struct {
    pv_cholesky cholesky;
    pv_pivoted *pivoted;
    const pv_sparse *unchecked; /* the matrix, for as long as it is needed */
    petrov_vector_path path;
} pv_direct;

petrov_status pv_direct_prepare(pv_direct *direct, const pv_tree *tree, const pv_sparse *matrix,
                                const pv_linear_options *options, int threads, petrov_error *error);
petrov_status pv_direct_solve(pv_direct *direct, const double *b, double *x, int threads,
                              petrov_error *error);
void pv_direct_free(pv_direct *direct);

#endif
