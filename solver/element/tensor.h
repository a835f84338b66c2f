/* The element on quadrilaterals and hexahedra, as products of polynomials on [0, 1] with the first axis
 * fastest. u is in Q_p. Component a of q has degree p + 1 along axis a and degree p across it; q's
 * coefficients come component by component. */
#ifndef PV_ELEMENT_TENSOR_H
#define PV_ELEMENT_TENSOR_H

#include "element/element.h"

enum { PV_U_COMPONENT = -1 };

/* The factors along `axis` of the basis of u, or of one component of q. Returns their count. */
int pv_tensor_factors(const pv_element *element, int component, int axis, double x, double *values);

void pv_tensor_number_moments(pv_element *element);
void pv_tensor_evaluate(const pv_element *element, const double xi[3], double *u, double *q,
                        double *divergence);

#endif
