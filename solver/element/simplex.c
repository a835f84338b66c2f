/* The flux basis is dual to its moments: q_j = sum_m spanning_m q_expansion[m][j], where the spanning set is
 * each orthogonal polynomial in each component, and then (x - centre) times those of degree p. */
#include "element/simplex.h"

#include <math.h>
#include <string.h>

#include "element/dense.h"
#include "element/face.h"

enum { MAX_POLYNOMIALS = 35, MAX_SPANNING = 120 };

/* A value with its derivative along x - centre and along each axis. */
enum { RADIAL = 3, DIRECTIONS = 4 };
typedef struct {
    double value, slope[DIRECTIONS];
} jet;

static jet blend(double a, jet x, double b, jet y) {
    jet sum = {.value = a * x.value + b * y.value};
    for (int d = 0; d < DIRECTIONS; d++)
        sum.slope[d] = a * x.slope[d] + b * y.slope[d];
    return sum;
}

static jet times(jet x, jet y) {
    jet product = blend(y.value, x, x.value, y);
    product.value = x.value * y.value;
    return product;
}

/* t^n P_n^(alpha, 0)(z / t), a polynomial in z and t. */
static jet scaled_jacobi(int n, double alpha, jet z, jet t) {
    jet before = {.value = 1}, value = n == 0 ? before : blend(alpha / 2 + 1, z, alpha / 2, t);
    for (int k = 2; k <= n; k++) {
        const double sum = 2 * k + alpha, scale = 2 * k * (k + alpha) * (sum - 2);
        const jet next = blend((sum - 1) / scale, times(blend(sum * (sum - 2), z, alpha * alpha, t), value),
                               -2 * (k + alpha - 1) * (k - 1) * sum / scale, times(times(t, t), before));
        before = value;
        value = next;
    }
    return value;
}

/* The Dubiner polynomial with degrees[axis], scaled to mean square 1. */
static jet dubiner(const pv_shape *shape, const int degrees[3], const double xi[3]) {
    jet coordinates[3] = {{0}}, rest = {.value = 1}, product = {.value = 1};
    for (int axis = 0; axis < shape->dimension; axis++) {
        coordinates[axis].value = xi[axis];
        coordinates[axis].slope[axis] = 1;
        coordinates[axis].slope[RADIAL] = xi[axis] - shape->centre[axis];
        rest = blend(1, rest, -1, coordinates[axis]);
    }
    for (int axis = 0, alpha = 0; axis < shape->dimension; axis++) {
        const jet z = blend(1, coordinates[axis], -1, rest);
        rest = blend(1, coordinates[axis], 1, rest);
        const jet factor = scaled_jacobi(degrees[axis], alpha, z, rest);
        alpha += 2 * degrees[axis] + 1;
        product = times(product, blend(sqrt((double)alpha / (axis + 1)), factor, 0, factor));
    }
    return product;
}

/* All of degree up to p, by rising degree. */
static void orthogonal_polynomials(const pv_element *element, const double xi[3], jet *polynomials) {
    for (int degree = 0; degree <= element->p; degree++)
        for (int k = 0; k <= (element->shape->dimension == 3 ? degree : 0); k++)
            for (int j = 0; j + k <= degree; j++)
                *polynomials++ = dubiner(element->shape, (int[]){degree - j - k, j, k}, xi);
}

/* The count of degree below p; those of degree p number as many as a face's polynomials. */
static int lower_count(const pv_element *element) {
    return element->u_size - element->face_size;
}

/* spanning[dimension + 1][q_size]: the components, then the divergence. */
static void spanning_set(const pv_element *element, const double xi[3], double *u, double *spanning) {
    const int dimension = element->shape->dimension, size = element->q_size;
    jet polynomials[MAX_POLYNOMIALS] = {{0}};
    orthogonal_polynomials(element, xi, polynomials);
    memset(spanning, 0, sizeof *spanning * (dimension + 1) * size);
    double *divergence = spanning + dimension * size;
    for (int i = 0; i < element->u_size; i++) {
        const jet polynomial = polynomials[i];
        u[i] = polynomial.value;
        for (int axis = 0; axis < dimension; axis++) {
            spanning[axis * size + axis * element->u_size + i] = polynomial.value;
            divergence[axis * element->u_size + i] = polynomial.slope[axis];
        }
        if (i < lower_count(element))
            continue;
        const int radial = dimension * element->u_size + i - lower_count(element);
        for (int axis = 0; axis < dimension; axis++)
            spanning[axis * size + radial] = (xi[axis] - element->shape->centre[axis]) * polynomial.value;
        divergence[radial] = dimension * polynomial.value + polynomial.slope[RADIAL];
    }
}

void pv_simplex_evaluate(const pv_element *element, const double xi[3], double *u, double *q,
                         double *divergence) {
    const int dimension = element->shape->dimension, size = element->q_size;
    double unwanted[MAX_POLYNOMIALS], spanning[4 * MAX_SPANNING];
    spanning_set(element, xi, u ? u : unwanted, spanning);
    if (q)
        pv_dense_multiply(dimension, size, size, spanning, element->q_expansion, q);
    if (divergence)
        pv_dense_multiply(1, size, size, spanning + dimension * size, element->q_expansion, divergence);
}

static void add_face_moments(const pv_element *element, const pv_rule *rule, int face, double *moments) {
    const int size = element->q_size;
    for (int point = 0; point < rule->count; point++) {
        double xi[3], u[MAX_POLYNOMIALS], spanning[4 * MAX_SPANNING], psi[PV_MAX_FACE_SIZE];
        pv_shape_face_point(element->shape, face, rule->points[point], xi);
        spanning_set(element, xi, u, spanning);
        pv_face_basis(element, rule->points[point], psi, NULL);
        for (int axis = 0; axis < element->shape->dimension; axis++) {
            const double normal = pv_shape_normal(element->shape, face, axis);
            for (int node = 0; node < element->face_size; node++)
                for (int m = 0; m < size; m++)
                    moments[node * size + m] +=
                        rule->weights[point] * normal * psi[node] * spanning[axis * size + m];
        }
    }
}

static void add_interior_moments(const pv_element *element, const pv_rule *rule, double *moments) {
    const int size = element->q_size, lower = lower_count(element);
    for (int point = 0; point < rule->count; point++) {
        double u[MAX_POLYNOMIALS] = {0}, spanning[4 * MAX_SPANNING];
        spanning_set(element, rule->points[point], u, spanning);
        for (int axis = 0; axis < element->shape->dimension; axis++)
            for (int i = 0; i < lower; i++)
                for (int m = 0; m < size; m++)
                    moments[(axis * lower + i) * size + m] +=
                        rule->weights[point] * u[i] * spanning[axis * size + m];
    }
}

bool pv_simplex_create(pv_element *element, pv_pool *pool) {
    const int size = element->q_size;
    const pv_rule *face_rule = pv_face_rule(element->shape, element->p + 1, pool);
    const pv_rule *cell_rule = pv_rule_gauss(element->shape->dimension, true, element->p + 1, pool);
    double *moments = PV_TAKE(pool, double, size *size);
    if (pool->failed)
        return false;
    for (int face = 0; face < element->shape->face_count; face++)
        add_face_moments(element, face_rule, face, moments + face * element->face_size * size);
    add_interior_moments(element, cell_rule, moments + element->trace_size * size);
    pv_dense_invert(size, moments);
    element->q_expansion = moments;
    for (int k = 0; k < element->trace_size; k++)
        element->face_moments[k] = k;
    return true;
}
