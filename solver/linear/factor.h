/* The stored form of the factor C of A = C C^T, and the kernels that make and apply it.
 *
 * A node's columns are taken in groups as wide as a vector. With G the group's triangle and B the rows below
 * it, what is stored is
 *
 *     M = [ G^-1 ; -B G^-1 ],
 *
 * so that the forward sweep is a product with M, the backward sweep a product with M^T, and neither divides
 * or recurs. The rows of M are the group's own, the node's later pivots, and the runs of its border. Each of
 * these is cut into pieces of at most a vector, and M is stored as [piece][column][row], without padding. */
#ifndef PV_LINEAR_FACTOR_H
#define PV_LINEAR_FACTOR_H

#include "base/simd.h"
#include "base/threads.h"
#include "linear/dissection.h"

typedef struct {
    const pv_tree *tree;
    int block_size, planes;
    int64_t *first; /* [node_count + 1]: where each node's numbers begin */
    double *values;
} pv_factor;

/* The numbers in the first `columns` columns of a node with `rows` rows, pivots included. */
static inline int64_t pv_factor_numbers(int64_t columns, int64_t rows, int width, int planes) {
    const int64_t group = width / planes, whole = columns / group, rest = columns % group;
    return planes * (columns * rows - group * group * (whole * (whole - 1) / 2) - rest * whole * group);
}

/* One node's dense matrix. `update` is what it leaves to its parent: the Schur complement on its border. */
typedef struct {
    const pv_factor *factor;
    const pv_sparse *matrix;
    int32_t node;
    const double *child_updates[2];
    double *update, *scratch;
} pv_front;

typedef struct {
    int width; /* numbers in a vector */

    /* In numbers, for the given counts of unknowns. */
    int64_t (*update_size)(int64_t border, int planes);
    int64_t (*scratch_size)(int64_t pivots, int64_t border, int planes);

    /* Fills in the node's part of the factor and its update. Member 0 returns false after a bad pivot. */
    bool (*eliminate)(const pv_front *front, pv_member member);
} pv_front_kernels;

/* Over the nodes begin .. end, in place. */
typedef struct {
    void (*forward)(const pv_factor *factor, int32_t begin, int32_t end, double *x);
    void (*backward)(const pv_factor *factor, int32_t begin, int32_t end, double *x);
} pv_sweep_kernels;

PV_DECLARE_VARIANTS(pv_front_kernels, pv_front_kernels);
PV_DECLARE_VARIANTS(pv_sweep_kernels, pv_sweep_kernels);

#endif
