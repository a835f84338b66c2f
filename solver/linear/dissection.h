/* Nested dissection: the cells are halved again and again, and the faces of each cut are eliminated after
 * those of both halves. This gives the order of the rows and the structure of the factor. */
#ifndef PV_LINEAR_DISSECTION_H
#define PV_LINEAR_DISSECTION_H

#include "linear/sparse.h"

/* The block rows first .. first + count, of which the first is number `place` in its node's border. */
typedef struct {
    int32_t first, count, place;
} pv_run;

/* A cut, or all that is left in a few cells. Its pivots are the block rows first .. first + pivots. Its
 * border is the later rows that their columns of the factor reach: the faces round its cells. */
typedef struct {
    int32_t first, pivots, border;
    int32_t children[2]; /* -1: none */
    int32_t subtree;     /* the first node of the subtree that ends with this one */
    int32_t run_count;
    int64_t first_run;
} pv_tree_node;

/* Threads take the subtrees at one depth, and then the nodes above them. */
enum { PV_MAX_SPLIT = 5, PV_TOP_NODES = 2 << PV_MAX_SPLIT };

typedef struct {
    int32_t node_count;
    pv_tree_node *nodes; /* children before their parent */
    pv_run *runs;
    int32_t top[PV_TOP_NODES]; /* a heap: the root is top[1], the children of top[i] are top[2 i + (0, 1)] */
    double entries;            /* of the factor */
} pv_tree;

/* Also builds the pattern, in the order of elimination. */
petrov_status pv_dissect(const pv_linear_layout *layout, const pv_linear_options *options, pv_pool *pool,
                         pv_pattern *pattern, pv_tree *tree, petrov_error *error);

/* The depth at which there are enough subtrees to keep the threads evenly busy. */
int pv_tree_split(int threads);

#endif
