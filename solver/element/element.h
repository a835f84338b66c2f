/* The mixed element of degree p on a reference cell: Raviart-Thomas for q, discontinuous Q_p or P_p for u,
 * and the same polynomials on each face for the trace of u. Field files hold coefficients in these bases, so
 * the bases never change. */
#ifndef PV_ELEMENT_ELEMENT_H
#define PV_ELEMENT_ELEMENT_H

#include "base/pool.h"
#include "element/shape.h"

enum { PV_MAX_U_SIZE = 125, PV_MAX_Q_SIZE = 450 };

typedef struct {
    const pv_shape *shape;
    int p, u_size, q_size;
} pv_element;

/* Lives in `pool`; NULL without memory. */
const pv_element *pv_element_create(petrov_shape shape, int p, pv_pool *pool);

/* The bases at xi: u[u_size], q[dimension][q_size] and divergence[q_size]; any may be NULL. On a cell the
 * flux is jacobian * q / determinant (the Piola map), and its divergence is divergence / determinant. */
void pv_element_evaluate(const pv_element *element, const double xi[3], double *u, double *q,
                         double *divergence);

/* The sizes alone. */
int pv_element_u_size(petrov_shape shape, int p);
int pv_element_q_size(petrov_shape shape, int p);
int pv_element_face_size(petrov_shape shape, int p);

#endif
