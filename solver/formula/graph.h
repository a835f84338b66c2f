/* One shared expression graph for all of a problem's data. Equal expressions are the same node. */
#ifndef PV_FORMULA_GRAPH_H
#define PV_FORMULA_GRAPH_H

#include "petrov.h"

typedef struct pv_graph pv_graph;
typedef int32_t pv_node;

enum { PV_ON_SPACE = 1, PV_ON_TIME = 2, PV_ON_SOLUTION = 4 };

/* The PV_ON_ bits of what a node depends on; regions and normals count as space. */
unsigned pv_graph_depends(const pv_graph *graph, pv_node node);

/* Whether the node is a plain number, and which. */
bool pv_graph_constant(const pv_graph *graph, pv_node node, double *value);

#endif
