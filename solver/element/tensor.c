#include "element/tensor.h"

#include <math.h>
#include <string.h>

enum { MAX_FACTORS = PETROV_MAX_P + 2 };

/* x - 1 and x carry a unit of flux out through the two ends. The rest vanish there: they are the integrals
 * of the Legendre polynomials L_1 ... L_p. */
static void along_flux(int p, double x, double *values) {
    double legendre[MAX_FACTORS];
    pv_legendre(p + 1, x, legendre);
    values[0] = x - 1;
    values[1] = x;
    for (int n = 1; n <= p; n++)
        values[n + 1] =
            (legendre[n + 1] / sqrt(2 * n + 3) - legendre[n - 1] / sqrt(2 * n - 1)) / (2 * sqrt(2 * n + 1));
}

static void along_flux_slopes(int p, double x, double *slopes) {
    slopes[0] = 1;
    pv_legendre(p, x, slopes + 1);
}

/* Dual to the face's Lagrange polynomials, which are orthogonal with the Gauss weights as their masses. */
static void across_flux(const pv_line_rule *nodes, double x, double *values) {
    pv_lagrange(nodes->count, nodes->points, x, values, NULL);
    for (int k = 0; k < nodes->count; k++)
        values[k] /= nodes->weights[k];
}

int pv_tensor_factors(const pv_element *element, int component, int axis, double x, double *values) {
    if (component == PV_U_COMPONENT)
        pv_legendre(element->p, x, values);
    else if (component == axis)
        along_flux(element->p, x, values);
    else
        across_flux(&element->nodes, x, values);
    return element->p + 1 + (component == axis);
}

/* One component's basis at xi, or with `slope` its derivative along its own axis. */
static void products(const pv_element *element, int component, bool slope, const double xi[3],
                     double *values) {
    double factors[3][MAX_FACTORS] = {[2][0] = 1};
    int counts[3] = {1, 1, 1};
    for (int axis = 0; axis < element->shape->dimension; axis++)
        counts[axis] = pv_tensor_factors(element, component, axis, xi[axis], factors[axis]);
    if (slope)
        along_flux_slopes(element->p, xi[component], factors[component]);
    for (int k = 0; k < counts[2]; k++)
        for (int j = 0; j < counts[1]; j++)
            for (int i = 0; i < counts[0]; i++)
                *values++ = factors[0][i] * factors[1][j] * factors[2][k];
}

void pv_tensor_evaluate(const pv_element *element, const double xi[3], double *u, double *q,
                        double *divergence) {
    const int dimension = element->shape->dimension, per_component = element->q_size / dimension;
    if (u)
        products(element, PV_U_COMPONENT, false, xi, u);
    if (q)
        memset(q, 0, sizeof *q * dimension * element->q_size);
    for (int component = 0; component < dimension; component++) {
        if (q)
            products(element, component, false, xi, q + component * (element->q_size + per_component));
        if (divergence)
            products(element, component, true, xi, divergence + component * per_component);
    }
}

void pv_tensor_number_moments(pv_element *element) {
    const int p = element->p, per_component = element->q_size / element->shape->dimension;
    for (int face = 0; face < element->shape->face_count; face++) {
        const int axis = face / 2, end = face % 2;
        const int stride = axis == 0 ? 1 : axis == 1 ? p + 1 : (p + 1) * (p + 1);
        for (int node = 0; node < element->face_size; node++)
            element->face_moments[face * element->face_size + node] =
                axis * per_component + node % stride + stride * (end + (p + 2) * (node / stride));
    }
}
