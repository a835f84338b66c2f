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

static int slope_field(const pv_norms *norms) {
    return norms->with_flux ? norms->stepper->space->dimension + 2 : 1;
}

/* The coefficients of the solution, less those of a nested coarse one. */
static void blend_coefficients(const batch_view *view, const pv_blend *own, const pv_blend *coarse, int size,
                               pv_scratch scratch) {
    pv_blend_slots(view->list->solution, view->index, own, size, view->coefficients);
    if (!view->norms->comparison.nested)
        return;
    pv_lanes *carried = pv_take(&scratch, size);
    pv_blend_slots(&view->norms->comparison.carried, view->index, coarse, size, carried);
    pv_scale_into(size, -1, carried, view->coefficients, PV_ADD);
}

static void add_scalar_square(const batch_view *view, const pv_lanes *reference, double weight,
                              pv_lanes *square) {
    for (int slice = 0; slice < PV_SLICES; slice++) {
        pv_slice sum = {0};
        for (int point = 0; point < view->count; point++) {
            const pv_slice error = PV_SLICE(reference[point], slice) - PV_SLICE(view->fields[point], slice);
            sum += view->tabulation->rule->weights[point] *
                   PV_SLICE(pv_map_at(view->geometry, point)->determinant, slice) * error * error;
        }
        PV_SLICE(*square, slice) += weight * sum;
    }
}

/* The fields hold q and div q on the reference cell; the Piola map is applied here. */
PV_INLINE void add_all_squares(const int dimension, const bool affine, const batch_view *view, int slice,
                               double weight, pv_lanes *squares) {
    const int count = view->count, last = (1 + dimension) * count;
    const double *weights = view->tabulation->rule->weights;
    pv_slice of_u = {0}, of_q = {0}, of_divergence = {0}, piola[9] = {0}, inverse = {0}, determinant = {0};
    for (int point = 0; point < count; point++) {
        if (point == 0 || !affine) {
            const pv_point_map *map = pv_map_at(view->geometry, point);
            determinant = PV_SLICE(map->determinant, slice);
            inverse = PV_SLICE(map->inverse, slice);
            PV_UNROLLED for (int k = 0; k < dimension * dimension; k++) piola[k] =
                inverse * PV_SLICE(map->jacobian[k], slice);
        }
        const pv_lanes *fields = view->fields + point, *reference = view->reference + point;
        const pv_slice volume = weights[point] * determinant,
                       u = PV_SLICE(reference[0], slice) - PV_SLICE(fields[0], slice);
        const pv_slice divergence =
            PV_SLICE(reference[last], slice) - inverse * PV_SLICE(fields[last], slice);
        pv_slice q_squared = {0};
        PV_UNROLLED for (int i = 0; i < dimension; i++) {
            pv_slice q = PV_SLICE(reference[(1 + i) * count], slice);
            PV_UNROLLED for (int j = 0; j < dimension; j++) q -=
                piola[i * dimension + j] * PV_SLICE(fields[(1 + j) * count], slice);
            q_squared += q * q;
        }
        of_u += volume * u * u;
        of_q += volume * q_squared;
        of_divergence += volume * divergence * divergence;
    }
    PV_SLICE(squares[PV_OF_U], slice) += weight * of_u;
    PV_SLICE(squares[PV_OF_Q], slice) += weight * of_q;
    PV_SLICE(squares[PV_OF_DIVERGENCE], slice) += weight * of_divergence;
}

static void add_squares(const batch_view *view, double weight, pv_lanes *squares) {
    const bool flat = view->batch->element->shape->dimension == 2;
    for (int slice = 0; slice < PV_SLICES; slice++) {
        if (flat && view->batch->affine)
            add_all_squares(2, true, view, slice, weight, squares);
        else if (flat)
            add_all_squares(2, false, view, slice, weight, squares);
        else if (view->batch->affine)
            add_all_squares(3, true, view, slice, weight, squares);
        else
            add_all_squares(3, false, view, slice, weight, squares);
    }
}

static void interpolate_flux(const batch_view *view, pv_scratch scratch) {
    const pv_element *element = view->batch->element;
    const int dimension = element->shape->dimension;
    const pv_lanes *q = view->coefficients + element->u_size;
    for (int axis = 0; axis < dimension; axis++)
        pv_interpolate(&view->tabulation->q[axis], q, view->fields + (1 + axis) * view->count, scratch);
    pv_lanes *divergence = pv_take(&scratch, element->u_size);
    pv_divergence(element, q, divergence);
    if (element->shape->simplex) /* from moments to coefficients */
        pv_scale_into(element->u_size, 1 / element->volume, divergence, divergence, PV_SET);
    pv_interpolate(&view->tabulation->u, divergence, view->fields + (1 + dimension) * view->count, scratch);
}

static void measure_at_points(const batch_view *view, int number, pv_lanes *squares, pv_scratch scratch) {
    const pv_norms *norms = view->norms;
    const pv_time_sample *sample = &view->list->samples[number];
    const pv_element *element = view->batch->element;
    const int dimension = element->shape->dimension;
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
    if (with_flux) {
        interpolate_flux(view, scratch);
        add_squares(view, sample->weight, squares);
    } else {
        add_scalar_square(view, view->reference, sample->weight, &squares[PV_OF_U]);
    }

    if (!norms->with_slope || sample->sum != PV_OVER_TIME)
        return;
    pv_lanes *reference = view->reference + slope_field(norms) * view->count;
    if (at_points)
        pv_blend_slots(&norms->comparison.carried, view->index, &sample->coarse_slope, view->count,
                       reference);
    blend_coefficients(view, &sample->slope, &sample->coarse_slope, element->u_size, scratch);
    pv_interpolate(&view->tabulation->u, view->coefficients, view->fields, scratch);
    add_scalar_square(view, reference, sample->weight, &squares[PV_OF_DUDT]);
}

static void measure_coefficients(const batch_view *view, int number, pv_lanes *squares, pv_scratch scratch) {
    const pv_norms *norms = view->norms;
    const pv_time_sample *sample = &view->list->samples[number];
    const pv_element *element = view->batch->element;
    const bool with_flux = norms->with_flux && sample->sum != PV_AT_NODE;
    const pv_parseval_sample at = {norms->parseval, view->index, pv_map_at(view->geometry, 0),
                                   view->list->scalars + number * norms->exact.sizes.scalars, sample->weight};
    blend_coefficients(view, &sample->value, &sample->coarse_value,
                       element->u_size + with_flux * element->q_size, scratch);
    pv_parseval_add_scalar(&at, 0, view->coefficients, &squares[PV_OF_U]);
    if (with_flux)
        pv_parseval_add_flux(&at, view->coefficients + element->u_size, &squares[PV_OF_Q],
                             &squares[PV_OF_DIVERGENCE], scratch);
    if (!norms->with_slope || sample->sum != PV_OVER_TIME)
        return;
    blend_coefficients(view, &sample->slope, &sample->coarse_slope, element->u_size, scratch);
    pv_parseval_add_scalar(&at, slope_field(norms), view->coefficients, &squares[PV_OF_DUDT]);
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
    else if (norms->comparison.nested && !norms->parseval)
        pv_clear(view.reference, (space->dimension + 3) * view.count);

    pv_lanes sums[PV_SUM_COUNT][PV_SQUARE_COUNT];
    for (int sum = 0; sum < PV_SUM_COUNT; sum++)
        if (norms->wanted[sum])
            pv_clear(sums[sum], PV_SQUARE_COUNT);
    for (int number = 0; number < list->sample_count; number++)
        (norms->parseval ? measure_coefficients
                         : measure_at_points)(&view, number, sums[list->samples[number].sum], scratch);
    for (int sum = 0; sum < PV_SUM_COUNT; sum++)
        for (int square = 0; square < PV_SQUARE_COUNT && norms->wanted[sum]; square++)
            list->by_batch[index].of[sum][square] = pv_lane_dot(&sums[sum][square], &view.batch->active);
}

const pv_norm_kernels PV_VARIANT(pv_norm_kernel) = {measure};
