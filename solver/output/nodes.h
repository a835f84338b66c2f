/* The equispaced nodes of a Lagrange cell in VTK's order: corners, then the insides of edges, of faces and of
 * the cell. Hexahedra have the order of file versions before 2.1, which meshio reads too. */
#ifndef PV_OUTPUT_NODES_H
#define PV_OUTPUT_NODES_H

#include "element/shape.h"

int pv_node_count(petrov_shape shape, int degree);

/* Writes the reference coordinates xi[node][3]. */
void pv_node_places(petrov_shape shape, int degree, double (*xi)[3]);

#endif
