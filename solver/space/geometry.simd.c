#include "space/geometry.h"

/* Returns the determinant, and writes `map` unless it is NULL. */
PV_INLINE pv_slice map_point(const int dimension, int corners, const pv_batch *batch,
                             const double (*gradients)[3], int slice, pv_point_map *map) {
    pv_slice J[9] = {0};
    for (int corner = 1; corner < corners; corner++) {
        PV_UNROLLED for (int k = 0; k < dimension * dimension; k++) J[k] +=
            gradients[corner][k % dimension] * PV_SLICE(batch->offsets[corner][k / dimension], slice);
    }
    pv_slice determinant = J[0] * J[3] - J[1] * J[2];
    if (dimension == 3)
        determinant = J[0] * (J[4] * J[8] - J[5] * J[7]) - J[1] * (J[3] * J[8] - J[5] * J[6]) +
                      J[2] * (J[3] * J[7] - J[4] * J[6]);
    if (map) {
        PV_SLICE(map->determinant, slice) = determinant;
        PV_SLICE(map->inverse, slice) = 1 / determinant;
        PV_UNROLLED for (int k = 0; k < dimension * dimension; k++) PV_SLICE(map->jacobian[k], slice) = J[k];
    }
    return determinant;
}

PV_INLINE pv_slice map_any_point(const pv_batch *batch, const pv_tabulation *tabulation, int point, int slice,
                                 pv_point_map *map) {
    const pv_shape *shape = batch->element->shape;
    const double(*gradients)[3] = (const double(*)[3])tabulation->corner_gradients[point];
    if (shape->dimension == 2)
        return map_point(2, shape->corner_count, batch, gradients, slice, map);
    return map_point(3, shape->corner_count, batch, gradients, slice, map);
}

pv_geometry pv_map_batch(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch) {
    const int dimension = batch->element->shape->dimension, size = 2 + dimension * dimension;
    const int count = batch->affine ? 1 : tabulation->rule->count;
    pv_lanes *maps = pv_take(scratch, count * size);
    for (int point = 0; point < count; point++)
        for (int slice = 0; slice < PV_SLICES; slice++)
            map_any_point(batch, tabulation, point, slice, (pv_point_map *)(maps + point * size));
    return (pv_geometry){maps, batch->affine ? 0 : size};
}

pv_lanes *pv_volume_weights(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch) {
    const int count = tabulation->rule->count;
    const double *of_rule = tabulation->rule->weights;
    pv_lanes *weights = pv_take(scratch, count);
    for (int slice = 0; slice < PV_SLICES; slice++) {
        const pv_slice first = map_any_point(batch, tabulation, 0, slice, NULL);
        if (batch->affine)
            for (int point = 0; point < count; point++)
                PV_SLICE(weights[point], slice) = of_rule[point] * first;
        else
            for (int point = 0; point < count; point++)
                PV_SLICE(weights[point], slice) =
                    of_rule[point] * map_any_point(batch, tabulation, point, slice, NULL);
    }
    return weights;
}

pv_points pv_batch_points(const pv_batch *batch, const pv_tabulation *tabulation, pv_scratch *scratch) {
    const pv_shape *shape = batch->element->shape;
    pv_points points = {.count = tabulation->rule->count, .region = &batch->region};
    for (int axis = 0; axis < shape->dimension; axis++) {
        pv_lanes *x = pv_take(scratch, points.count);
        for (int k = 0; k < points.count * PV_SLICES; k++) {
            pv_slice offset = {0};
            for (int corner = 1; corner < shape->corner_count; corner++)
                offset += tabulation->corner_weights[k / PV_SLICES][corner] *
                          PV_SLICE(batch->offsets[corner][axis], k % PV_SLICES);
            PV_SLICE(*x, k) = PV_SLICE(batch->anchor[axis], k % PV_SLICES) + offset;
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
