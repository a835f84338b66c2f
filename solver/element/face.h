/* The trace's basis on a face: Lagrange polynomials on the Gauss points of an edge or a square, and on an
 * even lattice inside a triangle. */
#ifndef PV_ELEMENT_FACE_H
#define PV_ELEMENT_FACE_H

#include "element/element.h"

/* Fills in face_nodes and face_duals; false without memory. */
bool pv_face_basis_create(pv_element *element, pv_pool *pool);

const pv_rule *pv_face_rule(const pv_shape *shape, int per_axis, pv_pool *pool);

/* psi[face_size] at s and, unless NULL, the dual basis: the flux, per unit of s, of the face's moments. */
void pv_face_basis(const pv_element *element, const double s[2], double *psi, double *dual);

/* A neighbour sees the face's corner c as its corner corner_there[c]. Writes its number for each node. */
void pv_face_match_nodes(const pv_element *element, const int *corner_there, int *node_there);

#endif
