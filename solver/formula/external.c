#include "formula/external.h"

#include <math.h>

int64_t pv_table_row(const petrov_table *table, double t) {
    int64_t below = -1, above = table->count;
    while (above - below > 1) {
        const int64_t middle = (below + above) / 2;
        if (table->rows[2 * middle] <= t)
            below = middle;
        else
            above = middle;
    }
    return below;
}

static double table_value(pv_op op, const petrov_table *table, double t, double deciding) {
    const int64_t index = pv_table_row(table, deciding);
    const double *row = table->rows + 2 * (index < 0 ? 0 : index);
    if (op == PV_OP_STEP_TABLE || index < 0 || index == table->count - 1)
        return op == PV_OP_TABLE_SLOPE ? 0 : row[1];
    const double rise = row[3] - row[1], run = row[2] - row[0];
    if (op == PV_OP_TABLE_SLOPE)
        return rise / run;
    return t >= row[2] ? row[3] : t <= row[0] ? row[1] : row[1] + rise * ((t - row[0]) / run);
}

static double grid_value(const petrov_grid *grid, int dimension, const double *x) {
    int64_t cell = 0;
    for (int axis = dimension - 1; axis >= 0; axis--) {
        const double cells = (double)grid->cells[axis];
        const double place = (x[axis] - grid->lower[axis]) / (grid->upper[axis] - grid->lower[axis]) * cells;
        cell = cell * grid->cells[axis] + (int64_t)(place >= cells ? cells - 1 : place > 0 ? place : 0);
    }
    return grid->values[cell];
}

double pv_difference_spacing(double extent) {
    return ldexp(1, ilogb(extent) - 8);
}

/* Central differences of eighth order, along one axis after the other. */
static double difference(const pv_external *source, const uint8_t *orders, int axis, double *at) {
    static const double WEIGHTS[2][4] = {{4. / 5, -1. / 5, 4. / 105, -1. / 280},
                                         {8. / 5, -1. / 5, 8. / 315, -1. / 560}};
    while (axis < 4 && orders[axis] == 0)
        axis++;
    if (axis == 4)
        return source->function(at, at[3], source->context);
    const bool second = orders[axis] == 2;
    const double middle = at[axis], h = source->spacing[axis];
    const double centre = second ? difference(source, orders, axis + 1, at) : 0;
    double sum = 0;
    for (int k = 4; k >= 1; k--) {
        at[axis] = middle + k * h;
        const double ahead = difference(source, orders, axis + 1, at) - centre;
        at[axis] = middle - k * h;
        const double behind = difference(source, orders, axis + 1, at) - centre;
        sum += WEIGHTS[second][k - 1] * (second ? ahead + behind : ahead - behind);
    }
    at[axis] = middle;
    return second ? sum / h / h : sum / h;
}

double pv_external_value(const pv_expression *expression, const double *operands) {
    const pv_external *source = expression->source;
    switch (expression->op) {
    case PV_OP_BY_REGION:
        return source
            ->by_region[operands[0] >= 0 && operands[0] < source->region_count ? (int)operands[0] + 1 : 0];
    case PV_OP_GRID:
        return grid_value(source->grid, source->dimension, operands);
    case PV_OP_CALLBACK: {
        double at[4] = {operands[0], operands[1], operands[2], operands[3]};
        return difference(source, expression->orders, 0, at);
    }
    default:
        return table_value(expression->op, source->table, operands[0],
                           operands[expression->operand_count - 1]);
    }
}
