/* Polynomials and quadrature rules on [0, 1]. */
#ifndef PV_ELEMENT_LINE_H
#define PV_ELEMENT_LINE_H

enum { PV_MAX_LINE_POINTS = 48 };

typedef struct {
    int count;
    double points[PV_MAX_LINE_POINTS], weights[PV_MAX_LINE_POINTS];
} pv_line_rule;

/* Gauss-Jacobi: integrates (1 - x)^alpha times any polynomial of degree below 2 count. */
pv_line_rule pv_gauss_jacobi(int count, int alpha);
pv_line_rule pv_gauss(int count);

/* Radau's rule ends with the point 1; Lobatto's (count >= 2) has both ends. */
pv_line_rule pv_radau(int count);
pv_line_rule pv_lobatto(int count);
pv_line_rule pv_trapezoid(int intervals);

/* The Legendre polynomials of degree 0 ... degree, orthonormal on [0, 1]. */
void pv_legendre(int degree, double x, double *values);

/* The Lagrange polynomials of `nodes` at x and, unless NULL, their derivatives. */
void pv_lagrange(int count, const double *nodes, double x, double *values, double *slopes);

#endif
