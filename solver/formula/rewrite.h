/* The rewrites between a formula and its program, in the order in which they run. Each replaces nodes[count]
 * by nodes of the same value, to within the rounding of x and t. */
#ifndef PV_FORMULA_REWRITE_H
#define PV_FORMULA_REWRITE_H

#include "formula/tape.h"

/* Makes switches and tables read PV_OP_INSIDE in place of t. */
void pv_decide_inside(pv_graph *graph, pv_node *nodes, int count);

/* Turns small whole and half powers into products and square roots. */
void pv_expand_powers(pv_graph *graph, pv_node *nodes, int count);

/* Writes what it safely can as a short sum of products a_k(t) b_k(x). */
void pv_separate(pv_graph *graph, pv_node *nodes, int count);

/* Writes what holds a moving exponential as that exponential times a polynomial. */
void pv_factor_envelopes(pv_graph *graph, pv_node *nodes, int count);

/* Moves factors in t alone to the outside of products, where they cost nothing per point. */
void pv_hoist_factors(pv_graph *graph, pv_node *nodes, int count);

/* Marks the entries that must be rounded just as they are written, because they feed a switch or a function
 * near the edge of its domain: sqrt(1 - 10 x) at x = 0.1 is 0, but undefined with a fused multiply-add. */
void pv_mark_verbatim(const pv_graph *graph, const pv_tape *tape, bool *verbatim);

/* The same into a fresh array; NULL without memory. */
const bool *pv_find_verbatim(const pv_graph *graph, const pv_tape *tape, pv_pool *pool);

/* Whether a b stays far from overflow, or one of them is so moderate that regrouping cannot cause it. */
bool pv_may_regroup(const pv_graph *graph, pv_node a, pv_node b);

/* Whether the node stays so far from 0 that dividing by it may be done with its reciprocal. */
bool pv_may_invert(const pv_graph *graph, pv_node node);

/* The same at every point, and known before the time is. */
static inline bool pv_is_uniform(unsigned depends) {
    return (depends & ~(unsigned)PV_ON_TIME) == 0;
}

static inline bool pv_is_mixed(unsigned depends) {
    return !pv_is_uniform(depends) && depends != PV_ON_SPACE;
}

#endif
