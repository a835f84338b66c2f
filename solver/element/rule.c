#include "element/rule.h"

static pv_rule *product_of(int dimension, const pv_line_rule *const lines[3], pv_pool *pool) {
    const int per_axis = lines[0]->count;
    int count = 1;
    for (int axis = 0; axis < dimension; axis++)
        count *= per_axis;
    pv_rule *rule = PV_TAKE(pool, pv_rule, 1);
    double(*points)[3] = pv_pool_take(pool, count, sizeof *points);
    double *weights = PV_TAKE(pool, double, count);
    if (pool->failed)
        return NULL;
    *rule = (pv_rule){count, points, weights, *lines[0]};
    for (int k = 0; k < count; k++) {
        weights[k] = 1;
        for (int axis = 0, rest = k; axis < dimension && axis < 3; axis++, rest /= per_axis) {
            points[k][axis] = lines[axis]->points[rest % per_axis];
            weights[k] *= lines[axis]->weights[rest % per_axis];
        }
    }
    return rule;
}

const pv_rule *pv_rule_product(int dimension, const pv_line_rule *line, pv_pool *pool) {
    return product_of(dimension, (const pv_line_rule *[]){line, line, line}, pool);
}

/* The map (a, b, c) -> (a (1 - b) (1 - c), b (1 - c), c) has the Jacobian (1 - b) (1 - c)^2, which the
 * Gauss-Jacobi weights carry. */
static const pv_rule *collapsed(int dimension, int per_axis, pv_pool *pool) {
    const pv_line_rule a = pv_gauss(per_axis), b = pv_gauss_jacobi(per_axis, 1),
                       c = pv_gauss_jacobi(per_axis, 2);
    pv_rule *rule = product_of(dimension, (const pv_line_rule *[]){&a, &b, &c}, pool);
    for (int k = 0; rule && k < rule->count; k++) {
        double *point = rule->points[k];
        point[0] *= (1 - point[1]) * (1 - point[2]);
        point[1] *= 1 - point[2];
    }
    return rule;
}

const pv_rule *pv_rule_gauss(int dimension, bool simplex, int per_axis, pv_pool *pool) {
    if (simplex)
        return collapsed(dimension, per_axis, pool);
    const pv_line_rule line = pv_gauss(per_axis);
    return pv_rule_product(dimension, &line, pool);
}
