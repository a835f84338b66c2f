/* A = C C^T by the multifrontal method, without pivoting or conjugation. That is stable for the face system,
 * whose real part is definite and whose imaginary part is semidefinite. */
#ifndef PV_LINEAR_CHOLESKY_H
#define PV_LINEAR_CHOLESKY_H

#include "linear/factor.h"

typedef struct {
    pv_pool pool;
    pv_factor factor;
    const pv_pattern *pattern;
    const pv_sweep_kernels *sweeps;
    int max_threads;
    int64_t stride;  /* between the vectors */
    double *vectors; /* the solution, and if there are several threads, one for the forward sweep of each */
} pv_cholesky;

/* PETROV_NOT_CONVERGED stands for a bad pivot, and sets no error. Free the result in any case. */
petrov_status pv_cholesky_factor(const pv_tree *tree, const pv_sparse *matrix,
                                 const pv_linear_options *options, int threads, pv_cholesky *cholesky,
                                 petrov_error *error);

/* For vectors as the caller has them. */
void pv_cholesky_solve(const pv_cholesky *cholesky, const double *b, double *x, int threads);
void pv_cholesky_free(pv_cholesky *cholesky);

#endif
