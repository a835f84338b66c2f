/* The element on triangles and tetrahedra. u is in P_p, and q in (P_p)^d + x P_p. q's coefficients are its
 * face moments, face by face, and then its moments against P_(p-1), component by component. */
#ifndef PV_ELEMENT_SIMPLEX_H
#define PV_ELEMENT_SIMPLEX_H

#include "element/element.h"

/* Fills in q_expansion and face_moments; false without memory. */
bool pv_simplex_create(pv_element *element, pv_pool *pool);
void pv_simplex_evaluate(const pv_element *element, const double xi[3], double *u, double *q,
                         double *divergence);

#endif
