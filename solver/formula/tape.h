/* Part of a graph written out in order, operands first. Whatever works on whole formulas is a loop over a
 * tape, so no formula is too deep for the stack. */
#ifndef PV_FORMULA_TAPE_H
#define PV_FORMULA_TAPE_H

#include "formula/graph.h"

typedef struct {
    int32_t count;
    int root_count;
    pv_expression *entries; /* [count]; their operands are positions on the tape */
    pv_node *nodes;         /* [count] */
    int32_t *roots;         /* [root_count] positions */
} pv_tape;

/* The tape lives in `pool`; false without memory. */
bool pv_tape_record(pv_tape *tape, pv_graph *graph, const pv_node *roots, int root_count, pv_pool *pool);

/* Writes values[count] at one point. variables[PV_VARIABLE_COUNT] is indexed by pv_op. */
void pv_tape_evaluate(const pv_tape *tape, const double *variables, double *values);

/* The same for ranges; for `ties` see pv_range_apply(). */
void pv_tape_bound(const pv_tape *tape, const pv_range *variables, bool ties, pv_range *ranges);

/* A rewrite of some nodes, which gives each entry of their tape an image in the graph. */
typedef struct {
    pv_graph *graph;
    pv_pool pool;
    pv_tape tape;
    pv_node *images; /* [tape.count], at first the nodes themselves */
} pv_pass;

/* False without memory; pv_pass_end() follows in either case. */
bool pv_pass_begin(pv_pass *pass, pv_graph *graph, const pv_node *nodes, int count);

/* The entry at `position`, made anew from the images of its operands. */
pv_node pv_pass_rebuild(const pv_pass *pass, const pv_node *images, int32_t position);

/* Replaces the nodes by their images, or tells the graph that memory ran out. */
void pv_pass_end(pv_pass *pass, pv_node *nodes);

#endif
