/* From the solutions of the face systems back to the cells. */
#include <math.h>

#include "hybrid/phases.h"
#include "space/unknowns.h"

PV_INLINE void store(int count, const pv_lanes *from, pv_lanes *to, pv_write_mode mode) {
    pv_scale_into(count, 1, from, to, mode);
}

/* Completes the stages' modes and traces in the record. */
static void substitute_back(const pv_batch_step *view, pv_scratch scratch) {
    const pv_stepper *stepper = view->stepper;
    const int stages = view->stages, size = view->size, traces = view->traces;
    pv_lanes *modes = pv_take(&scratch, stages * size), *lambda = pv_take(&scratch, 2 * stages * traces);
    const double *solved = stepper->correcting ? stepper->correction : stepper->traces;
    for (int channel = 0; channel < stages; channel++)
        pv_gather_traces(view->batch, solved + (size_t)channel * stepper->space->unknown_count,
                         lambda + channel * traces);
    pv_multiply(view->cell.coupling, stages, (pv_vectors){lambda, traces}, (pv_vectors){modes, size}, PV_SET);
    pv_divide_by_shifts(view, modes);
    store(stages * size, view->modes, modes, PV_ADD);
    pv_contract(view->scheme->to_stages, stages, stages, 1, size, modes, view->modes);
    const bool has_given = view->has_data && !stepper->correcting;
    pv_lanes *at_stages = has_given ? lambda + stages * traces : view->lambda;
    pv_contract(view->scheme->to_stages, stages, stages, 1, traces, lambda, at_stages);
    if (has_given)
        store(stages * traces, at_stages, view->lambda, PV_ADD);
}

static void extrapolate_modes(const pv_batch_step *view) {
    pv_contract(view->scheme->end, 1, 1 + view->stages, 1, view->size, view->start, view->end);
}

static void eliminate(void *context, int index, pv_scratch scratch) {
    const pv_stepper *stepper = context;
    const int step = stepper->current;
    pv_batch_step view = pv_batch_step_of(stepper, step, stepper->correcting ? 1 : step, index);
    if (step > 0) {
        const pv_batch_step before = pv_batch_step_of(stepper, step - 1, step - 1, index);
        substitute_back(&before, scratch);
        extrapolate_modes(&before);
        store(view.size, before.end, view.start, PV_SET);
        view.cell.coupling.ahead = 0; /* it is on its way already */
    } else if (!stepper->correcting) {
        store(view.size, stepper->last_modes + (size_t)index * stepper->record_size, view.start, PV_SET);
    }
    pv_eliminate(&view, scratch);
}

/* Sets the stages' u and q from the record, or adds to them. */
static void expand(const pv_batch_step *view, pv_write_mode mode, pv_scratch scratch) {
    const int stages = view->stages, size = view->size, traces = view->traces, inputs = size + traces;
    pv_lanes *potentials = pv_take(&scratch, stages * inputs); /* [stage]: u, then lambda less u's mean */
    pv_multiply(pv_transposed(view->cell.modes), stages, (pv_vectors){view->modes, size},
                (pv_vectors){potentials, inputs}, PV_SET);
    for (int stage = 0; stage < stages; stage++) {
        pv_lanes *u = potentials + stage * inputs;
        const pv_lanes *lambda = view->lambda + stage * traces;
        for (int slice = 0; slice < PV_SLICES; slice++) {
            const pv_slice mean = PV_SLICE(*u, slice);
            for (int k = 0; k < traces; k++)
                PV_SLICE(u[size + k], slice) = PV_SLICE(lambda[k], slice) - mean;
        }
        store(size, u, pv_stage_slot(view, stage), mode);
    }
    pv_multiply(view->cell.flux, stages, (pv_vectors){potentials + 1, inputs},
                (pv_vectors){pv_stage_slot(view, 0) + size, view->step->solution.width}, mode);
}

static void tally_outflow(const pv_batch_step *view, pv_balance *balance) {
    const pv_element *element = view->batch->element;
    for (int side = 0; side < element->shape->face_count; side++)
        for (int lane = 0; lane < view->batch->count; lane++) {
            if (view->batch->boundary[side][lane] < 0)
                continue;
            double outflow = 0;
            for (int stage = 0; stage < view->stages; stage++)
                outflow += view->scheme->weights[stage] *
                           pv_side_outflow(element, pv_stage_slot(view, stage), side, lane);
            balance->defect += view->step->solution.step.length * outflow;
            balance->moved += view->step->solution.step.length * fabs(outflow);
        }
}

static void tally_step(const pv_batch_step *view, const pv_lanes *u) {
    pv_lanes after, change, square, decay = {0};
    for (int slice = 0; slice < PV_SLICES; slice++) {
        pv_slice sums[3] = {0};
        for (int k = 0; k < view->size; k++) {
            const pv_slice mass = PV_SLICE(view->cell.mass[k], slice), end = PV_SLICE(view->end[k], slice);
            sums[0] += mass * end;
            sums[1] += mass * (end - PV_SLICE(view->start[k], slice));
            sums[2] += PV_SLICE(u[k], slice) * PV_SLICE(u[k], slice);
        }
        PV_SLICE(after, slice) = sums[0];
        PV_SLICE(change, slice) = sums[1];
        PV_SLICE(square, slice) = sums[2];
    }
    for (int stage = 0; stage < view->stages && view->cell.reaction.entries; stage++)
        for (int mode = 0; mode < view->size; mode++)
            decay += view->scheme->weights[stage] * view->cell.decay[mode] *
                     view->modes[stage * view->size + mode];
    const double length = view->step->solution.step.length,
                 stored = view->scheme->kind != PETROV_SCHEME_STEADY;
    const pv_lanes net = stored * change + length * decay,
                   moved = stored * PV_ABS(change) + length * PV_ABS(decay);
    const pv_lanes held = stored * (PV_ABS(after - change) + PV_ABS(after)), *active = &view->batch->active;
    pv_tally *tally = &view->step->tallies[view->index];
    tally->balance = (pv_balance){pv_lane_dot(&net, active) - length * tally->source,
                                  pv_lane_dot(&moved, active) + length * tally->absolute_source,
                                  pv_lane_dot(&held, active)};
    if (view->batch->on_boundary)
        tally_outflow(view, &tally->balance);
    tally->mass = pv_lane_dot(&after, active);
    tally->u = pv_lane_dot(u, active) / view->batch->count;
    tally->u_squared = pv_lane_dot(&square, active) / view->batch->count;
}

static void finish_step(const pv_batch_step *view) {
    const pv_solution *solution = &view->step->solution;
    pv_lanes *end = pv_solution_slot(solution, view->index, solution->end_slot);
    pv_blend_slots(solution, view->index, &view->step->to_end, view->size + view->batch->element->q_size,
                   end);
    tally_step(view, end);
}

static void correct(const pv_stepper *stepper, int index, pv_scratch scratch) {
    const pv_batch_step change = pv_batch_step_of(stepper, 0, 1, index),
                        step = pv_batch_step_of(stepper, 0, 0, index);
    substitute_back(&change, scratch);
    expand(&change, PV_ADD, scratch);
    store(step.stages * step.size, change.modes, step.modes, PV_ADD);
    extrapolate_modes(&step);
    finish_step(&step);
}

static void recover(void *context, int index, pv_scratch scratch) {
    const pv_stepper *stepper = context;
    if (stepper->correcting) {
        correct(stepper, index, scratch);
        return;
    }
    for (int step = 0; step < stepper->count; step++) {
        pv_batch_step view = pv_batch_step_of(stepper, step, step, index);
        if (step + 1 == stepper->count) {
            substitute_back(&view, scratch);
            extrapolate_modes(&view);
        } else {
            view.cell.modes.ahead = view.cell.flux.ahead = 0; /* the next batch can wait for the last step */
            pv_prefetch(stepper->window[step + 1].record + (size_t)index * stepper->record_size,
                        (int)(view.lambda - view.end) + view.stages * view.traces);
        }
        expand(&view, PV_SET, scratch);
        finish_step(&view);
        if (stepper->count > 1)
            stepper->observer.see(stepper->observer.context, step, index, scratch);
    }
}

const pv_step_kernels PV_VARIANT(pv_step_kernel) = {eliminate, recover};
