/* A tree of bounding boxes, split at medians, so that its depth is logarithmic however the items are graded.
 */
#ifndef PV_MESH_TREE_H
#define PV_MESH_TREE_H

#include <stdint.h>

#include "base/pool.h"

typedef struct {
    double lower[3], upper[3];
} pv_box;

typedef struct {
    int32_t count, *items; /* in the order of the leaves */
    pv_box *boxes;         /* node n has the children 2n and 2n + 1, which halve its items; the root is 1 */
} pv_box_tree;

typedef pv_box (*pv_item_box)(const void *context, int32_t item);

/* Over the items 0 .. count - 1. The tree lives in `pool`; false without memory. */
bool pv_box_tree_build(pv_box_tree *tree, int32_t count, pv_item_box box_of, const void *context,
                       pv_pool *pool);

/* Calls `visit` for each item whose box holds x, and a few near them, until it returns false. */
typedef bool (*pv_item_visitor)(void *context, int32_t item);
void pv_box_tree_search(const pv_box_tree *tree, const double x[3], pv_item_visitor visit, void *context);

static inline bool pv_box_holds(const pv_box *box, const double x[3]) {
    return x[0] >= box->lower[0] && x[0] <= box->upper[0] && x[1] >= box->lower[1] && x[1] <= box->upper[1] &&
           x[2] >= box->lower[2] && x[2] <= box->upper[2];
}

#endif
