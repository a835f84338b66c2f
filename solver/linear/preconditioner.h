/* An approximate inverse of the surrogate: smooth, correct in the vertex space by multigrid, smooth back. */
#ifndef PV_LINEAR_PRECONDITIONER_H
#define PV_LINEAR_PRECONDITIONER_H

#include "linear/multigrid.h"
#include "linear/smoother.h"
#include "linear/vertex_space.h"

/* Starts as {0}. */
typedef struct {
    pv_pool pool;
    const pv_smoother_kernels *kernels;
    pv_smoother smoother;
    pv_vertex_space space;
    pv_multigrid multigrid;
} pv_preconditioner;

/* Without `cell_weights` it only smooths, which is enough for a mass matrix. */
petrov_status pv_preconditioner_build(pv_preconditioner *preconditioner, const pv_linear_layout *layout,
                                      const pv_surrogate *surrogate, const double *cell_weights,
                                      const pv_linear_options *options, petrov_error *error);

/* z ~ B^-1 r. Every member calls it once r is complete, and z is complete when they return. */
void pv_preconditioner_apply(const pv_preconditioner *preconditioner, const double *r, double *z,
                             double *work, pv_member member);
void pv_preconditioner_free(pv_preconditioner *preconditioner);

#endif
