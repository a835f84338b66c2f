/* One shared expression graph for all of a problem's data. Equal expressions are the same node, so a
 * parameter costs the same however often it is used. A failure sticks: from then on every new node is
 * PV_ZERO, and one look at pv_graph_status() covers a run of calls. */
#ifndef PV_FORMULA_GRAPH_H
#define PV_FORMULA_GRAPH_H

#include "base/pool.h"
#include "formula/range.h"

typedef struct pv_graph pv_graph;
typedef int32_t pv_node;

enum { PV_NO_NODE = -1, PV_ZERO, PV_ONE };

/* Where the nodes will be evaluated: a box and the times 0 to T. Rewrites that are safe only for moderate
 * values rely on it. */
typedef struct {
    double lower[3], upper[3], T;
} pv_extent;

/* NULL without memory. */
pv_graph *pv_graph_create(const pv_extent *extent);
void pv_graph_free(pv_graph *graph);

/* PETROV_NO_MEMORY, or PETROV_INVALID once a limit was passed. */
petrov_status pv_graph_status(const pv_graph *graph);

/* Limits the nodes, and the work from now on: each sort spends one for each node that it lists. */
void pv_graph_set_limits(pv_graph *graph, int32_t nodes, int64_t work);
void pv_graph_spend(pv_graph *graph, int64_t work);
void pv_graph_note_no_memory(pv_graph *graph);

/* Reads op, operands, orders, guard, number and source. Simplifies only where no value changes, undefined
 * ones included. */
pv_node pv_graph_make(pv_graph *graph, pv_expression expression);

/* The node of just this expression, whose operand_count is set and whose unused members are zero. */
pv_node pv_graph_intern(pv_graph *graph, const pv_expression *expression);

pv_node pv_number(pv_graph *graph, double number);
pv_node pv_variable(pv_graph *graph, pv_op variable);
pv_node pv_unary(pv_graph *graph, pv_op op, pv_node a);
pv_node pv_binary(pv_graph *graph, pv_op op, pv_node a, pv_node b);
pv_node pv_if(pv_graph *graph, pv_node condition, pv_node yes, pv_node no);
pv_node pv_scaled(pv_graph *graph, double factor, pv_node a);

/* A comparison of our own, which marks no jump. */
pv_node pv_guard(pv_graph *graph, pv_op comparison, pv_node a, pv_node b);

/* For sums and products that we form ourselves, where PV_ZERO is an absent term: 0 times anything is 0. */
pv_node pv_plus(pv_graph *graph, pv_node a, pv_node b);
pv_node pv_times(pv_graph *graph, pv_node a, pv_node b);

pv_expression pv_graph_expression(const pv_graph *graph, pv_node node);

/* The PV_ON_ bits of what a node depends on; regions and normals count as space. */
unsigned pv_graph_depends(const pv_graph *graph, pv_node node);

/* Whether the node is a plain number, and which. */
bool pv_graph_constant(const pv_graph *graph, pv_node node, double *value);

/* Bounds on the node over the graph's extent. */
pv_range pv_graph_range(const pv_graph *graph, pv_node node);

/* Lists the nodes that the roots need, each after its operands, and returns their count. The list and the
 * nodes' positions in it hold until the next call that may change the graph. */
int32_t pv_graph_sort(pv_graph *graph, const pv_node *roots, int root_count, const pv_node **list);
int32_t pv_graph_position(const pv_graph *graph, pv_node node);

#endif
