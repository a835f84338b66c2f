/* The cell work of a step, in the notation of operator.h and time/scheme.h. */
#include "hybrid/step.h"

#include "space/unknowns.h"

/* What both phases know of a batch. */
typedef struct {
    pv_stepper *stepper;
    const pv_scheme *scheme;
    const pv_batch *batch;
    pv_operator cell;
    int index, stages, size, traces;
    bool has_data; /* on the boundary */
    pv_lanes *partial_modes;
} batch_view;

PV_INLINE batch_view view_of(pv_stepper *stepper, int index) {
    const pv_batch *batch = &stepper->space->batches[index];
    const int most_stages = stepper->solution.slot_count - PV_FIRST_STAGE_SLOT;
    return (batch_view){stepper,
                        stepper->solution.scheme,
                        batch,
                        pv_operator_of(&stepper->operators, index),
                        index,
                        stepper->solution.scheme->stage_count,
                        batch->element->u_size,
                        batch->element->trace_size,
                        batch->on_boundary && !stepper->boundary.homogeneous,
                        stepper->partial_modes + (size_t)index * most_stages * stepper->space->u_size};
}

PV_INLINE pv_lanes *node_values(const batch_view *view, int node) {
    const pv_solution *solution = &view->stepper->solution;
    return pv_solution_slot(solution, view->index, pv_node_slot(solution, node));
}

PV_INLINE pv_lanes *node_modes(const batch_view *view, int node) {
    return node_values(view, node) + pv_modes_offset(view->batch->element);
}

/* modes[channel][size] <- (Theta + s)^-1 modes, with each channel's own shift */
PV_INLINE void divide_by_shifts(const batch_view *view, pv_lanes *modes) {
    const double rate = 1 / view->stepper->solution.step.length;
    for (int k = 0; k < view->scheme->shift_count; k++) {
        const pv_shift shift = view->scheme->shifts[k];
        pv_lanes *real = modes + shift.channel * view->size, *imaginary = real + view->size;
        const double b = shift.imaginary * rate;
        for (int mode = 0; mode < view->size; mode++) {
            const pv_lanes a = view->cell.theta[mode] + shift.real * rate;
            if (shift.width == 1) {
                real[mode] /= a;
                continue;
            }
            const pv_lanes scale = 1 / (a * a + b * b), x = real[mode], y = imaginary[mode];
            real[mode] = (a * x + b * y) * scale;
            imaginary[mode] = (a * y - b * x) * scale;
        }
    }
}

static void tally_source(const batch_view *view, const pv_lanes *loads) {
    pv_lanes source = {0};
    for (int stage = 0; stage < view->stages; stage++)
        source += view->scheme->weights[stage] * loads[stage * view->size];
    const pv_lanes absolute = PV_ABS(source);
    view->stepper->tallies[view->index].source = pv_lane_dot(&source, &view->batch->active);
    view->stepper->tallies[view->index].absolute_source = pv_lane_dot(&absolute, &view->batch->active);
}

/* The residual of the cell equation in modes, right[stage][size], with the stages taken as 0 on the first
 * pass. */
static void cell_residual(const batch_view *view, pv_lanes *right, pv_scratch scratch) {
    const pv_stepper *stepper = view->stepper;
    const int size = view->size;
    pv_lanes *loads = pv_take(&scratch, view->stages * size), *divergence = pv_take(&scratch, size);
    pv_load_batch(&stepper->source, view->scheme, view->index, loads, scratch);
    tally_source(view, loads);
    for (int stage = 0; stage < view->stages && stepper->correcting; stage++) {
        pv_divergence(view->batch->element, node_values(view, stage + 1) + size, divergence);
        for (int i = 0; i < size; i++)
            loads[stage * size + i] -= divergence[i];
    }
    pv_multiply(view->cell.modes, view->stages, (pv_vectors){loads, size}, (pv_vectors){right, size}, PV_SET);

    const pv_lanes *start = node_modes(view, 0);
    for (int stage = 0; stage < view->stages; stage++) {
        const double *slopes = view->scheme->slopes[stage], rate = 1 / stepper->solution.step.length;
        if (!stepper->correcting) {
            for (int mode = 0; mode < size; mode++)
                right[stage * size + mode] -= slopes[0] * rate * start[mode];
            continue;
        }
        /* The slopes sum to 0, so differences from the start may stand for the values. */
        for (int node = 1; node <= view->stages; node++)
            for (int mode = 0; mode < size; mode++)
                right[stage * size + mode] -=
                    slopes[node] * rate * (node_modes(view, node)[mode] - start[mode]);
        if (view->cell.reaction.entries) {
            pv_multiply(view->cell.reaction, 1, (pv_vectors){node_modes(view, stage + 1), 0},
                        (pv_vectors){loads, 0}, PV_SET);
            for (int mode = 0; mode < size; mode++)
                right[stage * size + mode] -= loads[mode];
        }
    }
}

/* The given traces enter the cell equation as W lambda, and drive the outflow -S lambda. */
static void apply_given_traces(const batch_view *view, pv_lanes *right, pv_lanes *outflow,
                               pv_scratch scratch) {
    const int traces = view->traces;
    pv_lanes *given = pv_take(&scratch, view->stages * traces);
    pv_boundary_gather(&view->stepper->boundary, view->batch, view->stages, false, given);
    pv_multiply(view->cell.coupling, view->stages, (pv_vectors){given, traces},
                (pv_vectors){right, view->size}, PV_ADD);
    for (int k = 0; k < traces; k++)
        pv_multiply(pv_by_rows(pv_face_flux_row(&view->cell, view->batch->element, k), 1, traces),
                    view->stages, (pv_vectors){given, traces}, (pv_vectors){outflow + k, traces}, PV_SET);
}

/* The outflow so far less the given one: outflow[stage][traces]. */
static void face_residual(const batch_view *view, pv_lanes *right, pv_lanes *outflow, pv_scratch scratch) {
    const int traces = view->traces;
    if (view->stepper->correcting) {
        for (int stage = 0; stage < view->stages; stage++)
            for (int k = 0; k < traces; k++)
                outflow[stage * traces + k] =
                    node_values(view, stage + 1)[view->size + view->batch->element->face_moments[k]];
    } else {
        apply_given_traces(view, right, outflow, scratch);
    }
    if (view->has_data && view->stepper->boundary.imposes_flux) {
        pv_lanes *given = pv_take(&scratch, view->stages * traces);
        pv_boundary_gather(&view->stepper->boundary, view->batch, view->stages, true, given);
        for (int k = 0; k < view->stages * traces; k++)
            outflow[k] -= given[k];
    }
}

static void eliminate(void *context, int index, pv_scratch scratch) {
    const batch_view view = view_of(context, index);
    const pv_space *space = view.stepper->space;
    const int stages = view.stages, traces = view.traces;
    pv_lanes *right = pv_take(&scratch, stages * view.size), *outflow = pv_take(&scratch, stages * traces);
    const pv_vectors partial_outflow = {view.stepper->partial_outflow + (size_t)index * space->trace_size,
                                        space->batch_count * space->trace_size};
    cell_residual(&view, right, scratch);
    const bool has_outflow = view.has_data || view.stepper->correcting;
    if (has_outflow) {
        face_residual(&view, right, outflow, scratch);
        for (int channel = 0; channel < stages; channel++)
            pv_contract(view.scheme->to_channels + channel * stages, 1, stages, 1, traces, outflow,
                        partial_outflow.first + (size_t)channel * partial_outflow.stride);
    }
    pv_contract(view.scheme->to_channels, stages, stages, 1, view.size, right, view.partial_modes);
    divide_by_shifts(&view, view.partial_modes);
    pv_multiply(pv_transposed(view.cell.coupling), stages, (pv_vectors){view.partial_modes, view.size},
                partial_outflow, has_outflow ? PV_ADD : PV_SET);
}

/* The stages' modes[stage][size] and traces[stage][traces] from the solutions of the face systems. */
static void return_to_stages(const batch_view *view, pv_lanes *modes, pv_lanes *traces, pv_scratch scratch) {
    const pv_stepper *stepper = view->stepper;
    const int stages = view->stages;
    pv_lanes *channel_modes = pv_take(&scratch, stages * view->size);
    pv_lanes *channel_traces = pv_take(&scratch, stages * view->traces);
    const double *solved = stepper->correcting ? stepper->correction : stepper->traces;
    for (int channel = 0; channel < stages; channel++)
        pv_gather_traces(view->batch, solved + (size_t)channel * stepper->space->unknown_count,
                         channel_traces + channel * view->traces);
    pv_multiply(view->cell.coupling, stages, (pv_vectors){channel_traces, view->traces},
                (pv_vectors){channel_modes, view->size}, PV_SET);
    divide_by_shifts(view, channel_modes);
    for (int k = 0; k < stages * view->size; k++)
        channel_modes[k] += view->partial_modes[k];
    pv_contract(view->scheme->to_stages, stages, stages, 1, view->size, channel_modes, modes);
    pv_contract(view->scheme->to_stages, stages, stages, 1, view->traces, channel_traces, traces);
    if (view->has_data && !stepper->correcting) {
        pv_lanes *given = channel_traces;
        pv_boundary_gather(&stepper->boundary, view->batch, stages, false, given);
        for (int k = 0; k < stages * view->traces; k++)
            traces[k] += given[k];
    }
}

static void tally_step(const batch_view *view, const pv_lanes *end) {
    const pv_lanes *start_modes = node_modes(view, 0),
                   *end_modes = end + pv_modes_offset(view->batch->element);
    const bool steady = view->scheme->kind == PETROV_SCHEME_STEADY;
    pv_lanes before = {0}, change = {0}, decay = {0}, square = {0};
    for (int mode = 0; mode < view->size && !steady; mode++) {
        before += view->cell.mass[mode] * start_modes[mode];
        change += view->cell.mass[mode] * (end_modes[mode] - start_modes[mode]);
    }
    for (int stage = 0; stage < view->stages && view->cell.reaction.entries; stage++)
        for (int mode = 0; mode < view->size; mode++)
            decay +=
                view->scheme->weights[stage] * view->cell.decay[mode] * node_modes(view, stage + 1)[mode];
    for (int i = 0; i < view->size; i++)
        square += end[i] * end[i];
    const double length = view->stepper->solution.step.length;
    const pv_lanes net = change + length * decay, moved = PV_ABS(change) + length * PV_ABS(decay);
    const pv_lanes held = PV_ABS(before) + PV_ABS(before + change), *active = &view->batch->active;
    pv_tally *tally = &view->stepper->tallies[view->index];
    tally->balance = (pv_balance){pv_lane_dot(&net, active) - length * tally->source,
                                  pv_lane_dot(&moved, active) + length * tally->absolute_source,
                                  pv_lane_dot(&held, active)};
    tally->u = pv_lane_dot(end, active) / view->batch->count;
    tally->u_squared = pv_lane_dot(&square, active) / view->batch->count;
}

PV_INLINE void store(int count, const pv_lanes *from, pv_lanes *to, pv_write_mode mode) {
    for (int k = 0; k < count; k++) {
        if (mode == PV_ADD)
            to[k] += from[k];
        else
            to[k] = from[k];
    }
}

static void recover(void *context, int index, pv_scratch scratch) {
    const batch_view view = view_of(context, index);
    const pv_solution *solution = &view.stepper->solution;
    const int stages = view.stages, size = view.size, traces = view.traces, inputs = size + traces;
    const int modes_offset = pv_modes_offset(view.batch->element), width = solution->width;
    pv_lanes *modes = pv_take(&scratch, stages * size), *lambda = pv_take(&scratch, stages * traces);
    return_to_stages(&view, modes, lambda, scratch);

    pv_lanes *potentials = pv_take(&scratch, stages * inputs); /* [stage]: u, then lambda less u's mean */
    pv_multiply(pv_transposed(view.cell.modes), stages, (pv_vectors){modes, size},
                (pv_vectors){potentials, inputs}, PV_SET);
    pv_lanes *first_stage = node_values(&view, 1);
    const pv_write_mode mode = view.stepper->correcting ? PV_ADD : PV_SET;
    for (int stage = 0; stage < stages; stage++) {
        pv_lanes *u = potentials + stage * inputs, *values = first_stage + stage * width;
        for (int k = 0; k < traces; k++)
            u[size + k] = lambda[stage * traces + k] - u[0];
        store(size, u, values, mode);
        store(size, modes + stage * size, values + modes_offset, mode);
    }
    pv_multiply(view.cell.flux, stages, (pv_vectors){potentials + 1, inputs},
                (pv_vectors){first_stage + size, width}, mode);

    pv_lanes *end = pv_solution_slot(solution, index, solution->end_slot);
    pv_blend_slots(solution, index, &view.stepper->to_end, modes_offset + size, end);
    tally_step(&view, end);
}

const pv_step_kernels PV_VARIANT(pv_step_kernel) = {eliminate, recover};
