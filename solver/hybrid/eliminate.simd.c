/* From a step's data, or from its residual, to the right-hand sides of the face systems. */
#include "hybrid/phases.h"

void pv_divide_by_shifts(const pv_batch_step *view, pv_lanes *modes) {
    const double rate = 1 / view->step->solution.step.length;
    const int size = view->size;
    for (int k = 0; k < view->scheme->shift_count; k++) {
        const pv_shift shift = view->scheme->shifts[k];
        const pv_slice *theta = (const pv_slice *)view->cell.theta;
        pv_slice *real = (pv_slice *)(modes + shift.channel * size), *imaginary = real + size * PV_SLICES;
        const double b = shift.imaginary * rate;
        PV_FOR_SLICES (i, size) {
            const pv_slice a = theta[i] + shift.real * rate;
            if (shift.width == 1) {
                real[i] /= a;
                continue;
            }
            const pv_slice scale = 1 / (a * a + b * b), x = real[i], y = imaginary[i];
            real[i] = (a * x + b * y) * scale;
            imaginary[i] = (a * y - b * x) * scale;
        }
    }
}

static pv_lanes *take_loads(const pv_batch_step *view, pv_scratch *scratch) {
    pv_lanes *loads = pv_take(scratch, view->stages * view->size), source = {0};
    pv_load_batch(&view->stepper->source, view->scheme, view->index, loads, *scratch);
    for (int stage = 0; stage < view->stages; stage++)
        source += view->scheme->weights[stage] * loads[stage * view->size];
    const pv_lanes absolute = PV_ABS(source);
    view->step->tallies[view->index].source = pv_lane_dot(&source, &view->batch->active);
    view->step->tallies[view->index].absolute_source = pv_lane_dot(&absolute, &view->batch->active);
    return loads;
}

/* right[stage][size] = V^T F - (slopes[stage][0] / tau) z_0 */
static void cell_data(const pv_batch_step *view, pv_lanes *right, pv_scratch scratch) {
    const int size = view->size;
    for (int stage = 0; stage < view->stages; stage++)
        pv_scale_into(size, -view->scheme->slopes[stage][0] / view->step->solution.step.length, view->start,
                      right + stage * size, PV_SET);
    pv_lanes *loads = take_loads(view, &scratch);
    if (!view->stepper->source.vanishes || view->stepper->source.wells.count > 0)
        pv_multiply(view->cell.modes, view->stages, (pv_vectors){loads, size}, (pv_vectors){right, size},
                    PV_ADD);
}

/* The given traces enter the cell equation as W lambda, and drive the outflow -S lambda. */
static void given_traces(const pv_batch_step *view, pv_lanes *right, pv_lanes *outflow) {
    const pv_vectors given = {view->lambda, view->traces};
    pv_boundary_gather(&view->stepper->boundary, view->batch, view->stages, false, given.first);
    pv_multiply(view->cell.coupling, view->stages, given, (pv_vectors){right, view->size}, PV_ADD);
    for (int k = 0; k < view->traces; k++)
        pv_multiply(pv_by_rows(pv_face_flux_row(&view->cell, view->batch->element, k), 1, view->traces),
                    view->stages, given, (pv_vectors){outflow + k, view->traces}, PV_SET);
}

/* What the step so far leaves of the cell equation, in modes, and its outflow. */
static void residual(const pv_batch_step *view, pv_lanes *right, pv_lanes *outflow, pv_scratch scratch) {
    const pv_batch_step so_far = pv_batch_step_of(view->stepper, 0, 0, view->index);
    const int size = view->size, stages = view->stages;
    pv_lanes *loads = take_loads(view, &scratch), *divergence = pv_take(&scratch, size);
    pv_clear(right, stages * size);
    if (view->cell.reaction.entries)
        pv_multiply(view->cell.reaction, stages, (pv_vectors){so_far.modes, size}, (pv_vectors){right, size},
                    PV_SET);
    for (int stage = 0; stage < stages; stage++) {
        const pv_lanes *q = pv_stage_slot(view, stage) + size;
        for (int k = 0; k < view->traces; k++)
            outflow[stage * view->traces + k] = q[view->batch->element->face_moments[k]];
        pv_divergence(view->batch->element, q, divergence);
        for (int i = 0; i < size; i++) {
            /* The slopes sum to 0, so differences from the start may stand for the values. */
            pv_lanes change = {0};
            for (int other = 0; other < stages; other++)
                change += view->scheme->slopes[stage][1 + other] *
                          (so_far.modes[other * size + i] - so_far.start[i]);
            right[stage * size + i] = -right[stage * size + i] - change / view->step->solution.step.length;
            loads[stage * size + i] -= divergence[i];
        }
    }
    pv_multiply(view->cell.modes, stages, (pv_vectors){loads, size}, (pv_vectors){right, size}, PV_ADD);
}

static void subtract_given_flux(const pv_batch_step *view, pv_lanes *outflow, pv_scratch scratch) {
    pv_lanes *given = pv_take(&scratch, view->stages * view->traces);
    pv_boundary_gather(&view->stepper->boundary, view->batch, view->stages, true, given);
    pv_scale_into(view->stages * view->traces, -1, given, outflow, PV_ADD);
}

void pv_eliminate(const pv_batch_step *view, pv_scratch scratch) {
    const pv_stepper *stepper = view->stepper;
    const int stages = view->stages, traces = view->traces, stride = stepper->space->trace_size;
    pv_lanes *right = pv_take(&scratch, stages * view->size), *outflow = pv_take(&scratch, stages * traces);
    if (stepper->correcting) {
        residual(view, right, outflow, scratch);
    } else {
        cell_data(view, right, scratch);
        if (view->has_data)
            given_traces(view, right, outflow);
    }
    if (view->has_data && stepper->boundary.imposes_flux)
        subtract_given_flux(view, outflow, scratch);

    const pv_vectors partial_outflow = {stepper->partial_outflow + (size_t)view->index * stride,
                                        stepper->space->batch_count * stride};
    const bool has_outflow = view->has_data || stepper->correcting;
    for (int channel = 0; channel < stages && has_outflow; channel++)
        pv_contract(view->scheme->to_channels + channel * stages, 1, stages, 1, traces, outflow,
                    partial_outflow.first + (size_t)channel * partial_outflow.stride);
    pv_contract(view->scheme->to_channels, stages, stages, 1, view->size, right, view->modes);
    pv_divide_by_shifts(view, view->modes);
    pv_multiply(pv_transposed(view->cell.coupling), stages, (pv_vectors){view->modes, view->size},
                partial_outflow, has_outflow ? PV_ADD : PV_SET);
}
