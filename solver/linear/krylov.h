/* The iterative solver: conjugate gradients, with x^T y in place of x^H y for a complex matrix (COCG). */
#ifndef PV_LINEAR_KRYLOV_H
#define PV_LINEAR_KRYLOV_H

#include "linear/preconditioner.h"

/* Starts as {0}. */
typedef struct {
    pv_pool pool;
    const pv_linear_options *options;
    pv_surrogate surrogate;
    pv_bands bands;
    pv_preconditioner preconditioner;
    int max_threads;
    double *b, *x, *r, *z, *p, *q;
} pv_krylov;

/* Keeps the matrix. `cell_weights` is NULL for a mass matrix. */
petrov_status pv_krylov_prepare(pv_krylov *krylov, const pv_linear_layout *layout, const pv_sparse *matrix,
                                const double *cell_weights, const pv_linear_options *options,
                                petrov_error *error);
petrov_status pv_krylov_solve(pv_krylov *krylov, const double *b, double *x, double tolerance, int threads,
                              int *iterations, petrov_error *error);
void pv_krylov_free(pv_krylov *krylov);

#endif
