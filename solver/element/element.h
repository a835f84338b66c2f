/* The mixed element of degree p on a reference cell: Raviart-Thomas for q, discontinuous Q_p or P_p for u,
 * and the same polynomials on each face for the trace of u. Field files hold coefficients in these bases, so
 * the bases never change. They are chosen so that
 *
 *   - u's are orthogonal, each with mean square 1, and the first is the constant 1;
 *   - a face's are Lagrange polynomials psi_k on nodes that every symmetry of the face permutes;
 *   - the moment of the outward flux against psi_k is itself a coefficient of q: face_moments says which. */
#ifndef PV_ELEMENT_ELEMENT_H
#define PV_ELEMENT_ELEMENT_H

#include "element/rule.h"
#include "element/shape.h"

enum { PV_MAX_U_SIZE = 125, PV_MAX_Q_SIZE = 450, PV_MAX_FACE_SIZE = 25, PV_MAX_TRACE_SIZE = 150 };

typedef struct {
    int u, q;
    double value;
} pv_divergence_entry;

typedef struct {
    const pv_shape *shape;
    int p, u_size, q_size;
    int face_size, trace_size; /* unknowns of the trace on one face, and on all */
    double volume;             /* of the reference cell */
    pv_line_rule nodes;        /* the p + 1 Gauss points, which are the face nodes along an edge */
    double face_nodes[PV_MAX_FACE_SIZE][2];
    int face_moments[PV_MAX_TRACE_SIZE]; /* [face][node] */
    double *face_duals;                  /* [face_size][face_size]: the inverse of a face's mass matrix */
    double *q_expansion;                 /* simplices: [q_size][q_size], see simplex.c */

    /* The nonzeros of B = (div q_j, u_i), sorted by i. The Piola map makes B the same on every cell. */
    int divergence_count, divergence_ends[PV_MAX_U_SIZE];
    pv_divergence_entry *divergence;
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
