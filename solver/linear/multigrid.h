/* Algebraic multigrid for a real, positive semidefinite diffusion matrix. */
#ifndef PV_LINEAR_MULTIGRID_H
#define PV_LINEAR_MULTIGRID_H

#include "base/pool.h"
#include "linear/csr.h"

enum { PV_MAX_GRIDS = 16 };

typedef struct {
    pv_csr matrix, prolongation, restriction; /* from and to the next grid */
    double *scaling;                          /* 1 / the absolute sum of each row */
    double *b, *x, *residual, *step;          /* [row][plane] */
} pv_grid;

/* Starts as {0}. */
typedef struct {
    pv_pool pool;
    int planes, count;
    pv_grid grids[PV_MAX_GRIDS];
    double *inverse; /* of the last matrix, if that is small; else smoothing suffices there */
} pv_multigrid;

/* From grids[0].matrix, which the caller has set. */
bool pv_multigrid_build(pv_multigrid *multigrid, int planes, pv_poll *poll);

/* Sets grids[0].x from grids[0].b by a symmetric, positive definite cycle. The members wait for each other
 * before they read b and after they have written x. */
void pv_multigrid_apply(const pv_multigrid *multigrid, pv_member member);
void pv_multigrid_free(pv_multigrid *multigrid);

#endif
