#include "measure/norms.h"

#include "space/geometry.h"

typedef struct {
    const pv_norms *norms;
    const pv_step_samples *list;
    int index, count;
    const pv_batch *batch;
    const pv_tabulation *tabulation;
    pv_geometry geometry;
    const pv_lanes *cache;
    pv_lanes *coefficients, *fields, *reference; /* fields and reference are [u, q, div q, du/dt][point] */
} batch_view;

/* The coefficients of the solution, less those of a nested coarse one. */
static void blend_coefficients(const batch_view *view, const pv_blend *own, const pv_blend *coarse, int size,
                               pv_scratch scratch) {
    pv_blend_slots(view->list->solution, view->index, own, size, view->coefficients);
    if (!view->norms->comparison.nested)
        return;
    pv_lanes *carried = pv_take(&scratch, size);
    pv_blend_slots(&view->norms->comparison.carried, view->index, coarse, size, carried);
    for (int k = 0; k < size; k++)
        view->coefficients[k] -= carried[k];
}

static void add_scalar_square(const batch_view *view, const pv_lanes *reference, pv_lanes *square) {
    pv_lanes sum = {0};
    for (int point = 0; point < view->count; point++) {
        const pv_lanes error = reference[point] - view->fields[point];
        sum += view->tabulation->rule->weights[point] * pv_map_at(view->geometry, point)->determinant *
               error * error;
    }
    *square = sum;
}

/* The fields hold q and div q on the reference cell; the Piola map is applied here. */
PV_INLINE void add_all_squares(const int dimension, const batch_view *view, pv_lanes *squares) {
    const int count = view->count;
    pv_lanes of_u = {0}, of_q = {0}, of_divergence = {0};
    for (int point = 0; point < count; point++) {
        const pv_point_map *map = pv_map_at(view->geometry, point);
        const pv_lanes *fields = view->fields + point, *reference = view->reference + point;
        const pv_lanes weight = view->tabulation->rule->weights[point] * map->determinant;
        const pv_lanes u = reference[0] - fields[0];
        const pv_lanes divergence =
            reference[(1 + dimension) * count] - map->inverse * fields[(1 + dimension) * count];
        pv_lanes q_squared = {0};
#pragma GCC unroll 3
        for (int i = 0; i < dimension; i++) {
            pv_lanes mapped = map->jacobian[i * dimension] * fields[count];
#pragma GCC unroll 3
            for (int j = 1; j < dimension; j++)
                mapped += map->jacobian[i * dimension + j] * fields[(1 + j) * count];
            const pv_lanes q = reference[(1 + i) * count] - map->inverse * mapped;
            q_squared += q * q;
        }
        of_u += weight * u * u;
        of_q += weight * q_squared;
        of_divergence += weight * divergence * divergence;
    }
    squares[PV_OF_U] = of_u;
    squares[PV_OF_Q] = of_q;
    squares[PV_OF_DIVERGENCE] = of_divergence;
}

static void interpolate_flux(const batch_view *view, pv_scratch scratch) {
    const pv_element *element = view->batch->element;
    const int dimension = element->shape->dimension;
    const pv_lanes *q = view->coefficients + element->u_size;
    for (int axis = 0; axis < dimension; axis++)
        pv_interpolate(&view->tabulation->q[axis], q, view->fields + (1 + axis) * view->count, scratch);
    pv_lanes *divergence = pv_take(&scratch, element->u_size);
    pv_divergence(element, q, divergence);
    for (int i = 0; i < element->u_size && element->shape->simplex; i++)
        divergence[i] *= 1 / element->volume; /* from moments to coefficients */
    pv_interpolate(&view->tabulation->u, divergence, view->fields + (1 + dimension) * view->count, scratch);
}

static void measure_sample(const batch_view *view, int number, pv_lanes *squares, pv_scratch scratch) {
    const pv_norms *norms = view->norms;
    const pv_time_sample *sample = &view->list->samples[number];
    const pv_element *element = view->batch->element;
    const int dimension = element->shape->dimension, slope_field = norms->with_flux ? dimension + 2 : 1;
    const bool with_flux = norms->with_flux && sample->sum != PV_AT_NODE;
    const bool at_points = !norms->exact.program && !norms->comparison.nested;
    if (norms->exact.program)
        pv_sampler_run(&norms->exact, view->list->scalars + number * norms->exact.sizes.scalars, view->cache,
                       &(pv_points){.count = view->count}, view->reference, scratch);
    else if (at_points)
        pv_blend_slots(&norms->comparison.carried, view->index, &sample->coarse_value,
                       (with_flux ? dimension + 2 : 1) * view->count, view->reference);

    blend_coefficients(view, &sample->value, &sample->coarse_value,
                       element->u_size + with_flux * element->q_size, scratch);
    pv_interpolate(&view->tabulation->u, view->coefficients, view->fields, scratch);
    if (with_flux)
        interpolate_flux(view, scratch);
    if (!with_flux)
        add_scalar_square(view, view->reference, &squares[PV_OF_U]);
    else if (dimension == 2)
        add_all_squares(2, view, squares);
    else
        add_all_squares(3, view, squares);

    if (!norms->with_slope || sample->sum != PV_OVER_TIME)
        return;
    pv_lanes *reference = view->reference + slope_field * view->count;
    if (at_points)
        pv_blend_slots(&norms->comparison.carried, view->index, &sample->coarse_slope, view->count,
                       reference);
    blend_coefficients(view, &sample->slope, &sample->coarse_slope, element->u_size, scratch);
    pv_interpolate(&view->tabulation->u, view->coefficients, view->fields, scratch);
    add_scalar_square(view, reference, &squares[PV_OF_DUDT]);
}

static void measure(const pv_norms *norms, int step, int index, pv_scratch scratch) {
    const pv_step_samples *list = &norms->window[step];
    if (list->sample_count == 0)
        return;
    const pv_space *space = norms->stepper->space;
    batch_view view = {.norms = norms, .list = list, .index = index, .batch = &space->batches[index]};
    view.tabulation = norms->exact.quadrature.of[view.batch->shape];
    view.count = view.tabulation->rule->count;
    view.geometry = pv_map_batch(view.batch, view.tabulation, &scratch);
    view.coefficients = pv_take(&scratch, space->u_size + space->q_size);
    view.fields = pv_take(&scratch, (space->dimension + 2) * view.count);
    view.reference = pv_take(&scratch, (space->dimension + 3) * view.count);
    if (norms->exact.program)
        view.cache = pv_sampler_cache(&norms->exact, index, &scratch);
    else if (norms->comparison.nested)
        pv_clear(view.reference, (space->dimension + 3) * view.count);

    pv_lanes sums[PV_SUM_COUNT][PV_SQUARE_COUNT] = {0};
    for (int number = 0; number < list->sample_count; number++) {
        pv_lanes squares[PV_SQUARE_COUNT] = {0};
        measure_sample(&view, number, squares, scratch);
        for (int square = 0; square < PV_SQUARE_COUNT; square++)
            sums[list->samples[number].sum][square] += list->samples[number].weight * squares[square];
    }
    for (int sum = 0; sum < PV_SUM_COUNT; sum++)
        for (int square = 0; square < PV_SQUARE_COUNT && norms->wanted[sum]; square++)
            list->by_batch[index].of[sum][square] = pv_lane_dot(&sums[sum][square], &view.batch->active);
}

const pv_norm_kernels PV_VARIANT(pv_norm_kernel) = {measure};
