#include "element/face.h"

#include <math.h>

#include "element/dense.h"

/* Node (i, j, k), i + j + k = p, of a triangle has the barycentric coordinates (i + inset) / (p + 3 inset)
 * and so on. */
static const double LATTICE_INSET = 0.5;

static bool has_triangular_faces(const pv_element *element) {
    return element->shape->face_corner_count == 3;
}

static double lattice_factor(int index, int p, double barycentric) {
    const double position = (p + 3 * LATTICE_INSET) * barycentric - LATTICE_INSET;
    double factor = 1;
    for (int m = 0; m < index; m++)
        factor *= (position - m) / (index - m);
    return factor;
}

void pv_face_basis(const pv_element *element, const double s[2], double *psi, double *dual) {
    const int p = element->p;
    if (has_triangular_faces(element)) {
        for (int j = 0, node = 0; j <= p; j++)
            for (int i = 0; i + j <= p; i++)
                psi[node++] = lattice_factor(i, p, s[0]) * lattice_factor(j, p, s[1]) *
                              lattice_factor(p - i - j, p, 1 - s[0] - s[1]);
    } else {
        double first[PETROV_MAX_P + 1], second[PETROV_MAX_P + 1] = {1};
        pv_lagrange(p + 1, element->nodes.points, s[0], first, NULL);
        if (element->shape->dimension == 3)
            pv_lagrange(p + 1, element->nodes.points, s[1], second, NULL);
        for (int node = 0; node < element->face_size; node++)
            psi[node] = first[node % (p + 1)] * second[node / (p + 1)];
    }
    if (dual)
        pv_dense_multiply(1, element->face_size, element->face_size, psi, element->face_duals, dual);
}

const pv_rule *pv_face_rule(const pv_shape *shape, int per_axis, pv_pool *pool) {
    return pv_rule_gauss(shape->dimension - 1, shape->face_corner_count == 3, per_axis, pool);
}

static void place_nodes(pv_element *element) {
    const int p = element->p;
    const bool triangle = has_triangular_faces(element);
    for (int j = 0, node = 0; node < element->face_size; j++)
        for (int i = 0; i <= (triangle ? p - j : p); i++, node++) {
            double *s = element->face_nodes[node];
            s[0] = triangle ? (i + LATTICE_INSET) / (p + 3 * LATTICE_INSET) : element->nodes.points[i];
            s[1] = triangle ? (j + LATTICE_INSET) / (p + 3 * LATTICE_INSET) : element->nodes.points[j];
        }
}

bool pv_face_basis_create(pv_element *element, pv_pool *pool) {
    const int size = element->face_size;
    const pv_rule *rule = pv_face_rule(element->shape, element->p + 1, pool);
    double *mass = PV_TAKE(pool, double, size *size);
    if (pool->failed)
        return false;
    place_nodes(element);
    for (int point = 0; point < rule->count; point++) {
        double psi[PV_MAX_FACE_SIZE] = {0};
        pv_face_basis(element, rule->points[point], psi, NULL);
        for (int entry = 0; entry < size * size; entry++)
            mass[entry] += rule->weights[point] * psi[entry / size] * psi[entry % size];
    }
    pv_dense_invert(size, mass);
    element->face_duals = mass;
    return true;
}

/* Two nodes are the same point when they weigh the same vertices alike. */
void pv_face_match_nodes(const pv_element *element, const int *corner_there, int *node_there) {
    double weights[PV_MAX_FACE_SIZE][PV_MAX_FACE_CORNERS];
    for (int node = 0; node < element->face_size; node++)
        pv_shape_face_weights(element->shape, element->face_nodes[node], weights[node], NULL);
    for (int here = 0; here < element->face_size; here++) {
        double nearest = INFINITY;
        for (int there = 0; there < element->face_size; there++) {
            double distance = 0;
            for (int corner = 0; corner < element->shape->face_corner_count; corner++)
                distance += fabs(weights[here][corner] - weights[there][corner_there[corner]]);
            if (distance < nearest) {
                nearest = distance;
                node_there[here] = there;
            }
        }
    }
}
