/* The parent's polynomials lie in the child's spaces, so an L2 projection on the reference cell finds them
 * exactly. */
#include "measure/prolongation.h"

#include "element/dense.h"

struct pv_prolongation {
    struct pv_prolongation *older;
    petrov_shape shape;
    pv_child child;
    double matrices[];
};

static bool same_child(const pv_child *a, const pv_child *b) {
    for (int k = 0; k < 3 * PV_MAX_CORNERS; k++)
        if (a->corners[k / 3][k % 3] != b->corners[k / 3][k % 3])
            return false;
    return true;
}

static void add_outer_product(int size, double weight, const double *left, const double *right,
                              double *matrix) {
    for (int i = 0; i < size; i++)
        if (left[i] != 0)
            for (int j = 0; j < size; j++)
                matrix[i * size + j] += weight * left[i] * right[j];
}

/* Adds the moments of the parent's bases against the child's. The parent's flux is pulled back by the Piola
 * map. */
static void add_moments(const pv_element *element, const pv_rule *rule, const pv_child *child,
                        double *u_moments, double *q_moments) {
    const int size = element->q_size;
    for (int point = 0; point < rule->count; point++) {
        double u[PV_MAX_U_SIZE], q[3 * PV_MAX_Q_SIZE], parent_u[PV_MAX_U_SIZE], parent_q[3 * PV_MAX_Q_SIZE];
        const pv_mapping map = pv_shape_map(element->shape, child->corners[0], rule->points[point]);
        pv_element_evaluate(element, rule->points[point], u, q, NULL);
        pv_element_evaluate(element, map.x, parent_u, parent_q, NULL);
        if (u_moments)
            add_outer_product(element->u_size, rule->weights[point] / element->volume, parent_u, u,
                              u_moments);
        for (int i = 0; i < element->shape->dimension; i++)
            for (int j = 0; j < element->shape->dimension; j++)
                if (pv_cofactor(&map, i, j) != 0)
                    add_outer_product(size, rule->weights[point] * pv_cofactor(&map, i, j),
                                      parent_q + i * size, q + j * size, q_moments);
    }
}

static double *invert_flux_mass(const pv_element *element, const pv_rule *rule, pv_pool *pool) {
    double *mass = PV_TAKE(pool, double, element->q_size * element->q_size);
    if (!mass)
        return NULL;
    pv_child itself;
    for (int k = 0; k < 3 * PV_MAX_CORNERS; k++)
        itself.corners[k / 3][k % 3] = element->shape->corners[k / 3][k % 3];
    add_moments(element, rule, &itself, NULL, mass);
    pv_dense_invert(element->q_size, mass);
    return mass;
}

const double *pv_prolongation_to(pv_prolongations *known, petrov_shape shape, const pv_element *element,
                                 const pv_child *child, pv_pool *pool) {
    for (const struct pv_prolongation *entry = known->newest; entry; entry = entry->older)
        if (entry->shape == shape && same_child(&entry->child, child))
            return entry->matrices;

    const int size = element->q_size, u_entries = element->u_size * element->u_size;
    pv_pool temporary = {0};
    const pv_rule *rule =
        pv_rule_gauss(element->shape->dimension, element->shape->simplex, element->p + 2, &temporary);
    double *q_moments = PV_TAKE(&temporary, double, size *size);
    struct pv_prolongation *entry =
        pv_pool_take(pool, 1, sizeof *entry + sizeof(double) * (u_entries + size * size));
    if (!known->inverse_mass[shape] && rule)
        known->inverse_mass[shape] = invert_flux_mass(element, rule, pool);
    const bool failed = !rule || temporary.failed || pool->failed;
    if (!failed) {
        entry->older = known->newest;
        entry->shape = shape;
        entry->child = *child;
        known->newest = entry;
        add_moments(element, rule, child, entry->matrices, q_moments);
        pv_dense_multiply(size, size, size, q_moments, known->inverse_mass[shape],
                          entry->matrices + u_entries);
    }
    pv_pool_free(&temporary);
    return failed ? NULL : entry->matrices;
}
