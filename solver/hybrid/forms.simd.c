/* A matrix is its form applied to each basis function in turn, so it gains from sum factorization too. */
#include "hybrid/forms.h"

#include <math.h>

void pv_mass_matrix(const pv_batch *batch, const pv_tabulation *tabulation, const pv_lanes *coefficient,
                    pv_lanes *matrix, pv_scratch scratch) {
    const int size = batch->element->u_size, count = tabulation->rule->count;
    pv_lanes *weights = pv_volume_weights(batch, tabulation, &scratch);
    pv_times_into(count, weights, coefficient, weights, PV_SET);
    pv_lanes *unit = pv_take(&scratch, size), *u = pv_take(&scratch, count);
    pv_clear(matrix, size * size);
    for (int j = 0; j < size; j++) {
        pv_clear(unit, size);
        unit[j] += 1;
        pv_interpolate(&tabulation->u, unit, u, scratch);
        pv_times_into(count, u, weights, u, PV_SET);
        pv_integrate(&tabulation->u, u, matrix + j * size, scratch);
    }
}

/* D = L diag(pivots) L^T, with L below the diagonal of `factor` and the pivots on it. */
PV_INLINE void factor_tensor(int dimension, const pv_lanes *D, int count, int point, pv_lanes factor[3][3]) {
    for (int i = 0; i < dimension; i++)
        for (int j = 0; j <= i; j++) {
            pv_lanes sum = (pv_lanes){0} + (double)(i == j);
            if (D)
                sum = D[pv_tensor_index(dimension, i, j) * count + point];
            for (int k = 0; k < j; k++)
                sum -= factor[i][k] * factor[k][k] * factor[j][k];
            if (j < i)
                sum /= factor[j][j];
            factor[i][j] = sum;
        }
}

void pv_mark_definite(int dimension, const pv_lanes *D, int count, int point, pv_lane_mask *definite) {
    pv_lanes factor[3][3];
    factor_tensor(dimension, D, count, point, factor);
    *definite = ~(pv_lane_mask){0};
    for (int i = 0; i < dimension; i++)
        *definite &= (factor[i][i] > 0) & (factor[i][i] < HUGE_VAL);
}

/* The form pulled back by the Piola map: metric[i][j][point] = weight J^T D^-1 J / det J. */
static void pull_back(const pv_batch *batch, const pv_tabulation *tabulation, const pv_lanes *D,
                      pv_lanes *metric, pv_scratch scratch) {
    const int dimension = batch->element->shape->dimension, count = tabulation->rule->count;
    const pv_geometry geometry = pv_map_batch(batch, tabulation, &scratch);
    pv_clear(metric, dimension * dimension * count);
    for (int point = 0; point < count; point++) {
        const pv_point_map *map = pv_map_at(geometry, point);
        pv_lanes factor[3][3], solved[3][3]; /* solved = L^-1 J */
        factor_tensor(dimension, D, count, point, factor);
        for (int k = 0; k < dimension; k++) {
            const pv_lanes scale = tabulation->rule->weights[point] * map->inverse / factor[k][k];
            for (int j = 0; j < dimension; j++) {
                solved[k][j] = map->jacobian[k * dimension + j];
                for (int m = 0; m < k; m++)
                    solved[k][j] -= factor[k][m] * solved[m][j];
            }
            for (int i = 0; i < dimension; i++)
                for (int j = 0; j < dimension; j++)
                    metric[(i * dimension + j) * count + point] += scale * solved[k][i] * solved[k][j];
        }
    }
}

static bool reads(const pv_table *table, int coefficient) {
    return coefficient >= table->first && coefficient < table->first + table->coefficient_count;
}

void pv_flux_mass_matrix(const pv_batch *batch, const pv_tabulation *tabulation, const pv_lanes *D,
                         pv_lanes *matrix, pv_scratch scratch) {
    const int dimension = batch->element->shape->dimension, size = batch->element->q_size;
    const int count = tabulation->rule->count;
    pv_lanes *metric = pv_take(&scratch, dimension * dimension * count);
    pull_back(batch, tabulation, D, metric, scratch);
    pv_lanes *unit = pv_take(&scratch, size), *q = pv_take(&scratch, count);
    pv_lanes *weighted = pv_take(&scratch, dimension * count);
    pv_clear(matrix, (size_t)size * size);
    pv_clear(unit, size);
    for (int column = 0; column < size; column++) {
        unit[column] += 1;
        pv_clear(weighted, dimension * count);
        for (int j = 0; j < dimension; j++) {
            if (!reads(&tabulation->q[j], column))
                continue;
            pv_interpolate(&tabulation->q[j], unit, q, scratch);
            for (int i = 0; i < dimension; i++)
                pv_times_into(count, metric + (i * dimension + j) * count, q, weighted + i * count, PV_ADD);
        }
        /* Only the lower triangle is needed. */
        for (int i = 0; i < dimension && tabulation->q[i].first <= column; i++)
            pv_integrate(&tabulation->q[i], weighted + i * count, matrix + column * size, scratch);
        unit[column] -= 1;
    }
}
