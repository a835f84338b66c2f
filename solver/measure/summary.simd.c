#include "measure/summary.h"

#include "space/geometry.h"

static void find_range(const pv_summarizer *summarizer, const pv_batch *batch, const pv_lanes *u,
                       double *parts, pv_scratch scratch) {
    const pv_tabulation *tabulation = summarizer->quadrature.of[batch->shape];
    const int corners = batch->element->shape->corner_count, count = corners + tabulation->rule->count;
    pv_lanes *values = pv_take(&scratch, count);
    pv_contract(summarizer->at_corners[batch->shape], corners, batch->element->u_size, 1, 1, u, values);
    pv_interpolate(&tabulation->u, u, values + corners, scratch);
    const double *numbers = (const double *)values;
    double low[PV_LANES], high[PV_LANES];
    for (int lane = 0; lane < PV_LANES; lane++)
        low[lane] = high[lane] = numbers[lane];
    for (int point = 1; point < count; point++)
#pragma omp simd
        for (int lane = 0; lane < PV_LANES; lane++) {
            const double value = numbers[point * PV_LANES + lane];
            low[lane] = value < low[lane] ? value : low[lane];
            high[lane] = value > high[lane] ? value : high[lane];
        }
    parts[PV_PART_MIN] = low[0];
    parts[PV_PART_MAX] = high[0];
    for (int lane = 1; lane < batch->count; lane++) {
        parts[PV_PART_MIN] = low[lane] < parts[PV_PART_MIN] ? low[lane] : parts[PV_PART_MIN];
        parts[PV_PART_MAX] = high[lane] > parts[PV_PART_MAX] ? high[lane] : parts[PV_PART_MAX];
    }
}

static void integrate(const pv_summarizer *summarizer, int index, const pv_lanes *end, const double *scalars,
                      double *integrals, pv_scratch scratch) {
    const pv_sampler *integrands = &summarizer->integrands;
    const pv_batch *batch = &integrands->space->batches[index];
    const pv_tabulation *tabulation = integrands->quadrature.of[batch->shape];
    const int count = tabulation->rule->count;
    pv_lanes *fields = pv_take(&scratch, 4 * count),
             *values = pv_take(&scratch, (size_t)integrands->sizes.outputs * count);
    pv_interpolate(&tabulation->u, end, fields, scratch);
    pv_flux_values(batch, tabulation, end + batch->element->u_size, fields + count, scratch);
    const pv_points points = {
        .count = count, .u = fields, .q = {fields + count, fields + 2 * count, fields + 3 * count}};
    const pv_lanes *weights = pv_volume_weights(batch, tabulation, &scratch);
    const pv_lanes *cache = pv_sampler_cache(integrands, index, &scratch);
    pv_sampler_run(integrands, scalars, cache, &points, values, scratch);
    for (int k = 0; k < integrands->sizes.outputs; k++) {
        pv_lanes sum = {0};
        for (int point = 0; point < count; point++)
            sum += weights[point] * values[k * count + point];
        integrals[k] = 0;
        for (int lane = 0; lane < batch->count;
             lane++) /* a spare lane lacks its wells, and may hold anything */
            integrals[k] += sum[lane];
    }
}

static void read_probe(const pv_contact *contact, const pv_element *element, const pv_lanes *u,
                       double share[4]) {
    const pv_lanes *q = u + element->u_size;
    share[0] = share[1] = share[2] = share[3] = 0;
    for (int i = 0; i < element->u_size; i++)
        share[0] += contact->u[i] * u[i][contact->lane];
    for (int axis = 0; axis < element->shape->dimension; axis++)
        for (int i = 0; i < element->q_size; i++)
            share[1 + axis] += contact->q[axis * element->q_size + i] * q[i][contact->lane];
}

static void gather(const pv_summarizer *summarizer, int step, int index, pv_scratch scratch) {
    const pv_gathered *gathered = &summarizer->window[step];
    const pv_solution *solution = &summarizer->stepper->window[step].solution;
    const pv_batch *batch = &summarizer->stepper->space->batches[index];
    const pv_lanes *end = pv_solution_slot(solution, index, solution->end_slot);
    double *parts = gathered->parts + (size_t)index * summarizer->part_count;
    find_range(summarizer, batch, end, parts, scratch);
    if (summarizer->integrands.program)
        integrate(summarizer, index, end, gathered->scalars, parts + PV_PART_INTEGRALS, scratch);
    for (int side = 0; side < batch->element->shape->face_count && batch->on_boundary; side++)
        for (int lane = 0; lane < batch->count; lane++)
            if (batch->boundary[side][lane] >= 0)
                gathered->outflow[batch->boundary[side][lane]] =
                    pv_side_outflow(batch->element, end, side, lane);
    const pv_sites *probes = &summarizer->probes;
    for (int k = probes->first[index]; k < probes->first[index + 1]; k++)
        read_probe(&probes->contacts[k], batch->element, end, gathered->at_contacts[k]);
}

const pv_summary_kernels PV_VARIANT(pv_summary_kernel) = {gather};
