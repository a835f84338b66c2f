/* The cell work of a step, in the notation of operator.h and time/scheme.h. */
#ifndef PV_HYBRID_PHASES_H
#define PV_HYBRID_PHASES_H

#include "hybrid/step.h"

/* Each works on a pv_stepper, for each batch. */
typedef struct {
    pv_task *eliminate; /* the current step, after substituting back into the one before */
    pv_task *recover;   /* all steps of the window */
} pv_step_kernels;

PV_DECLARE_VARIANTS(pv_step_kernels, pv_step_kernel);

/* What the phases know of one batch in one step. */
typedef struct {
    const pv_stepper *stepper;
    const pv_window_step *step;
    const pv_scheme *scheme;
    const pv_batch *batch;
    pv_operator cell;
    int index, stages, size, traces;
    bool has_data;                          /* on the boundary */
    pv_lanes *end, *start, *modes, *lambda; /* the record; `modes` follows `start` */
} pv_batch_step;

/* A correction belongs to step 0, and keeps its changes in the record of step 1. */
PV_INLINE pv_batch_step pv_batch_step_of(const pv_stepper *stepper, int step, int record, int index) {
    const pv_batch *batch = &stepper->space->batches[index];
    const pv_scheme *scheme = stepper->window[step].solution.scheme;
    const int size = batch->element->u_size;
    pv_lanes *end = stepper->window[record].record + (size_t)index * stepper->record_size;
    return (pv_batch_step){.stepper = stepper,
                           .step = &stepper->window[step],
                           .scheme = scheme,
                           .batch = batch,
                           .cell = pv_operator_of(&stepper->operators, index),
                           .index = index,
                           .stages = scheme->stage_count,
                           .size = size,
                           .traces = batch->element->trace_size,
                           .has_data = batch->on_boundary && !stepper->boundary.homogeneous,
                           .end = end,
                           .start = end + size,
                           .modes = end + 2 * size,
                           .lambda = end + (2 + scheme->stage_count) * size};
}

PV_INLINE pv_lanes *pv_stage_slot(const pv_batch_step *view, int stage) {
    return pv_solution_slot(&view->step->solution, view->index, PV_FIRST_STAGE_SLOT + stage);
}

/* modes[channel][size] <- (Theta + s)^-1 modes, with each channel's own shift */
#define pv_divide_by_shifts PV_VARIANT(pv_divide_by_shifts)
void pv_divide_by_shifts(const pv_batch_step *view, pv_lanes *modes);

/* Leaves in the record the modes, by channel, that zero unknowns would give, and the given traces. */
#define pv_eliminate PV_VARIANT(pv_eliminate)
void pv_eliminate(const pv_batch_step *view, pv_scratch scratch);

#endif
