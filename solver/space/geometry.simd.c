#include "space/geometry.h"

PV_INLINE void map_point(const int dimension, int corners, const pv_batch *batch,
                         const double (*gradients)[3], pv_lanes *jacobian, pv_lanes *determinant) {
    pv_lanes J[9];
#pragma GCC unroll 9
    for (int k = 0; k < dimension * dimension; k++)
        J[k] = gradients[1][k % dimension] * batch->offsets[1][k / dimension];
    for (int corner = 2; corner < corners; corner++) {
#pragma GCC unroll 9
        for (int k = 0; k < dimension * dimension; k++)
            J[k] += gradients[corner][k % dimension] * batch->offsets[corner][k / dimension];
    }
    if (dimension == 2)
        *determinant = J[0] * J[3] - J[1] * J[2];
    else
        *determinant = J[0] * (J[4] * J[8] - J[5] * J[7]) - J[1] * (J[3] * J[8] - J[5] * J[6]) +
                       J[2] * (J[3] * J[7] - J[4] * J[6]);
    if (jacobian) {
#pragma GCC unroll 9
        for (int k = 0; k < dimension * dimension; k++)
            jacobian[k] = J[k];
    }
}

/* `jacobian` may be NULL. */
PV_INLINE void map_any_point(const pv_batch *batch, const pv_tabulation *tabulation, int point,
                             pv_lanes *jacobian, pv_lanes *determinant) {
    const pv_shape *shape = batch->element->shape;
    const double(*gradients)[3] = (const double(*)[3])tabulation->corner_gradients[point];
    if (shape->dimension == 2)
        map_point(2, shape->corner_count, batch, gradients, jacobian, determinant);
    else
        map_point(3, shape->corner_count, batch, gradients, jacobian, determinant);
}

pv_geometry pv_map_batch(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch) {
    const int dimension = batch->element->shape->dimension, size = 2 + dimension * dimension;
    const int count = batch->affine ? 1 : tabulation->rule->count;
    pv_lanes *maps = pv_take(scratch, count * size);
    for (int point = 0; point < count; point++) {
        pv_point_map *map = (pv_point_map *)(maps + point * size);
        map_any_point(batch, tabulation, point, map->jacobian, &map->determinant);
        map->inverse = 1 / map->determinant;
    }
    return (pv_geometry){maps, batch->affine ? 0 : size};
}

pv_lanes *pv_volume_weights(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch) {
    const pv_rule *rule = tabulation->rule;
    pv_lanes *weights = pv_take(scratch, rule->count), determinant = {0};
    for (int point = 0; point < rule->count; point++) {
        if (point == 0 || !batch->affine)
            map_any_point(batch, tabulation, point, NULL, &determinant);
        weights[point] = rule->weights[point] * determinant;
    }
    return weights;
}

pv_points pv_batch_points(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch) {
    const pv_shape *shape = batch->element->shape;
    pv_points points = {.count = tabulation->rule->count, .region = &batch->region};
    for (int axis = 0; axis < shape->dimension; axis++) {
        pv_lanes *x = pv_take(scratch, points.count);
        for (int point = 0; point < points.count; point++) {
            pv_lanes offset = {0};
            for (int corner = 1; corner < shape->corner_count; corner++)
                offset += tabulation->corner_weights[point][corner] * batch->offsets[corner][axis];
            x[point] = batch->anchor[axis] + offset;
        }
        points.x[axis] = x;
    }
    return points;
}

void pv_flux_values(const pv_batch *batch, const pv_tabulation *tabulation, const pv_lanes *q,
                    pv_lanes *values, pv_scratch scratch) {
    const int dimension = batch->element->shape->dimension, count = tabulation->rule->count;
    const pv_geometry geometry = pv_map_batch(batch, tabulation, &scratch);
    pv_lanes *reference = pv_take(&scratch, dimension * count);
    for (int axis = 0; axis < dimension; axis++)
        pv_interpolate(&tabulation->q[axis], q, reference + axis * count, scratch);
    for (int point = 0; point < count; point++) {
        const pv_point_map *map = pv_map_at(geometry, point);
        for (int i = 0; i < dimension; i++) {
            pv_lanes sum = {0};
            for (int j = 0; j < dimension; j++)
                sum += map->jacobian[i * dimension + j] * reference[j * count + point];
            values[i * count + point] = sum * map->inverse;
        }
    }
}
