#include "element/table.h"

#include "element/tensor.h"

static void add_factor(pv_table *table, int points, int coefficients, pv_pool *pool) {
    if (table->factor_count == 0)
        table->point_count = table->coefficient_count = 1;
    for (int earlier = 0; earlier < table->factor_count; earlier++)
        table->factors[earlier].outer *= coefficients;
    double *values = PV_TAKE(pool, double, 2 * points * coefficients);
    table->factors[table->factor_count++] = (pv_table_factor){
        points, coefficients, 1, table->point_count, values, values ? values + points * coefficients : NULL};
    table->point_count *= points;
    table->coefficient_count *= coefficients;
}

static void set_row(pv_table *table, int factor, int point, const double *values) {
    const int points = table->factors[factor].points, coefficients = table->factors[factor].coefficients;
    for (int k = 0; k < coefficients; k++) {
        table->factors[factor].values[point * coefficients + k] = values[k];
        table->factors[factor].transposed[k * points + point] = values[k];
    }
}

static void tabulate_product(const pv_element *element, const pv_line_rule *line, int component,
                             pv_table *table, pv_pool *pool) {
    for (int axis = 0; axis < element->shape->dimension; axis++) {
        add_factor(table, line->count, element->p + 1 + (axis == component), pool);
        for (int point = 0; point < line->count && !pool->failed; point++) {
            double values[PETROV_MAX_P + 2] = {0};
            pv_tensor_factors(element, component, axis, line->points[point], values);
            set_row(table, axis, point, values);
        }
    }
    table->first = component == PV_U_COMPONENT ? 0 : component * table->coefficient_count;
}

static void tabulate_dense(const pv_element *element, int components, pv_tabulation *tabulation,
                           pv_pool *pool) {
    const pv_rule *rule = tabulation->rule;
    add_factor(&tabulation->u, rule->count, element->u_size, pool);
    for (int component = 0; component < components; component++)
        add_factor(&tabulation->q[component], rule->count, element->q_size, pool);
    double u[PV_MAX_U_SIZE] = {0}, q[3 * PV_MAX_Q_SIZE] = {0};
    for (int point = 0; point < rule->count && !pool->failed; point++) {
        pv_element_evaluate(element, rule->points[point], u, components ? q : NULL, NULL);
        set_row(&tabulation->u, 0, point, u);
        for (int component = 0; component < components; component++)
            set_row(&tabulation->q[component], 0, point, q + component * element->q_size);
    }
}

const pv_tabulation *pv_tabulate(const pv_element *element, const pv_rule *rule, bool with_flux,
                                 pv_pool *pool) {
    pv_tabulation *tabulation = rule ? PV_TAKE(pool, pv_tabulation, 1) : NULL;
    if (!tabulation)
        return NULL;
    tabulation->rule = rule;
    tabulation->corner_weights = pv_pool_take(pool, rule->count, sizeof *tabulation->corner_weights);
    tabulation->corner_gradients = pv_pool_take(pool, rule->count, sizeof *tabulation->corner_gradients);
    const int components = with_flux ? element->shape->dimension : 0;
    if (element->shape->simplex) {
        tabulate_dense(element, components, tabulation, pool);
    } else {
        tabulate_product(element, &rule->line, PV_U_COMPONENT, &tabulation->u, pool);
        for (int component = 0; component < components; component++)
            tabulate_product(element, &rule->line, component, &tabulation->q[component], pool);
    }
    if (pool->failed)
        return NULL;
    for (int point = 0; point < rule->count; point++)
        pv_shape_weights(element->shape, rule->points[point], tabulation->corner_weights[point],
                         tabulation->corner_gradients[point]);
    return tabulation;
}
