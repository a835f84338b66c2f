#include "element/element.h"

#include <math.h>

#include "element/face.h"
#include "element/simplex.h"
#include "element/tensor.h"

/* The dimension of P_p or Q_p. */
static int polynomial_count(bool simplex, int dimension, int p) {
    int count = 1;
    for (int k = 1; k <= dimension; k++)
        count = simplex ? count * (p + k) / k : count * (p + 1);
    return count;
}

int pv_element_u_size(petrov_shape shape, int p) {
    return polynomial_count(pv_shape_of(shape)->simplex, pv_shape_of(shape)->dimension, p);
}

int pv_element_face_size(petrov_shape shape, int p) {
    return polynomial_count(pv_shape_of(shape)->simplex, pv_shape_of(shape)->dimension - 1, p);
}

int pv_element_q_size(petrov_shape shape, int p) {
    const int dimension = pv_shape_of(shape)->dimension;
    return dimension * pv_element_u_size(shape, p) +
           (pv_shape_of(shape)->simplex ? 1 : dimension) * pv_element_face_size(shape, p);
}

void pv_element_evaluate(const pv_element *element, const double xi[3], double *u, double *q,
                         double *divergence) {
    (element->shape->simplex ? pv_simplex_evaluate : pv_tensor_evaluate)(element, xi, u, q, divergence);
}

static bool tabulate_divergence(pv_element *element, pv_pool *pool) {
    const int rows = element->u_size, columns = element->q_size;
    const pv_rule *rule =
        pv_rule_gauss(element->shape->dimension, element->shape->simplex, element->p + 1, pool);
    pv_divergence_entry *entries = PV_TAKE(pool, pv_divergence_entry, rows * columns);
    if (pool->failed)
        return false;
    for (int point = 0; point < rule->count; point++) {
        double u[PV_MAX_U_SIZE], divergence[PV_MAX_Q_SIZE];
        pv_element_evaluate(element, rule->points[point], u, NULL, divergence);
        element->volume += rule->weights[point];
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < columns; j++)
                entries[i * columns + j].value += rule->weights[point] * u[i] * divergence[j];
    }
    /* The true entries are of order 1, or 0. The first row is Gauss's theorem and must hold to the bit, since
     * it conserves mass. */
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) {
            const double value = i == 0 ? round(entries[j].value) : entries[i * columns + j].value;
            if (fabs(value) > 1e-10)
                entries[element->divergence_count++] = (pv_divergence_entry){i, j, value};
            element->divergence_ends[i] = element->divergence_count;
        }
    element->divergence = entries;
    return true;
}

const pv_element *pv_element_create(petrov_shape shape, int p, pv_pool *pool) {
    pv_element *element = PV_TAKE(pool, pv_element, 1);
    if (!element)
        return NULL;
    element->shape = pv_shape_of(shape);
    element->p = p;
    element->u_size = pv_element_u_size(shape, p);
    element->q_size = pv_element_q_size(shape, p);
    element->face_size = pv_element_face_size(shape, p);
    element->trace_size = element->shape->face_count * element->face_size;
    element->nodes = pv_gauss(p + 1);
    if (!pv_face_basis_create(element, pool))
        return NULL;
    if (!element->shape->simplex)
        pv_tensor_number_moments(element);
    else if (!pv_simplex_create(element, pool))
        return NULL;
    return tabulate_divergence(element, pool) ? element : NULL;
}
