/* Data at t = 0. Where a formula is 0/0 or 0 times infinity just then, as a heat kernel is, it takes its
 * limit from t > 0. It stays undefined where there is none. The results cannot be differentiated if there is
 * a pole. */
#ifndef PV_FORMULA_LIMIT_H
#define PV_FORMULA_LIMIT_H

#include "formula/graph.h"

/* Whether a divisor or the argument of a logarithm depends on t, and may vanish at t = 0. */
bool pv_has_pole_at_start(pv_graph *graph, pv_node node);

/* The node at t = 0, free of t. */
pv_node pv_at_start(pv_graph *graph, pv_node node);

/* The node at all times, with its limit at t = 0, for a program to run. Without a pole it is the node itself.
 */
pv_node pv_from_start(pv_graph *graph, pv_node node);

#endif
