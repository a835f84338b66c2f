/* Derivatives and substitution. Both take time in proportion to the size of the node's graph. */
#ifndef PV_FORMULA_CALCULUS_H
#define PV_FORMULA_CALCULUS_H

#include "formula/graph.h"

/* By x, y, z or t. Jumps are ignored, and a callback may be differentiated twice along each axis. */
pv_node pv_derivative(pv_graph *graph, pv_node node, pv_op variable);

pv_node pv_substitute(pv_graph *graph, pv_node node, pv_op variable, double value);

#endif
