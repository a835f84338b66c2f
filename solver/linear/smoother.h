/* Symmetric Gauss-Seidel by lines for the surrogate B = L + T + L^T.
 *
 * A line is a chain of strongly coupled faces, as stretched cells and an anisotropic D produce; most often it
 * is one face. T holds the lines' block tridiagonal matrices, which are solved exactly. L is kept in single
 * precision, twice: that changes the preconditioner a little, and leaves it linear, symmetric and definite.
 */
#ifndef PV_LINEAR_SMOOTHER_H
#define PV_LINEAR_SMOOTHER_H

#include "linear/bands.h"
#include "linear/poll.h"
#include "linear/surrogate.h"

/* Blocks [column][row], by step. */
typedef struct {
    int64_t *first;
    int32_t *columns; /* rows of the pattern */
    float *values;
} pv_couplings;

/* The faces are taken in steps, line by line. For a line, T = (I + G^T) P (I + G) with G above the diagonal.
 */
typedef struct {
    int block_size, planes;
    pv_bands bands;        /* of steps */
    int32_t *row_at;       /* [step] */
    int32_t *link;         /* [step]: which of `links` leads to the next step, or -1 at the end of a line */
    pv_couplings sides[2]; /* to the faces that the forward sweep takes earlier, and later */
    double *inverses, *links; /* [step][column][row] of P^-1; [link][G, G^T][column][row] */
} pv_smoother;

bool pv_smoother_build(const pv_surrogate *surrogate, pv_poll *poll, pv_pool *pool, pv_smoother *smoother);

/* Each over the steps begin .. end of one band. */
typedef struct {
    /* (L + T) x = r */
    void (*forward)(const pv_smoother *smoother, int32_t begin, int32_t end, const double *r, double *x);
    /* What that leaves: rest = r - B x = -L^T x */
    void (*residual)(const pv_smoother *smoother, int32_t begin, int32_t end, const double *x, double *rest);
    /* (T + L^T) new x = r - L x */
    void (*backward)(const pv_smoother *smoother, int32_t begin, int32_t end, const double *r, double *x);
} pv_smoother_kernels;

PV_DECLARE_VARIANTS(pv_smoother_kernels, pv_smoother_kernels);

#endif
