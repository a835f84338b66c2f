#include "driver/frames.h"

#include <math.h>

#include "base/error.h"
#include "output/field.h"

int pv_frame_count(const petrov_problem *problem) {
    return problem->scheme == PETROV_SCHEME_STEADY ? 1 : problem->output.count;
}

static double frame_time(const petrov_problem *problem, int frame) {
    if (problem->scheme == PETROV_SCHEME_STEADY)
        return 0;
    if (problem->output.times)
        return fmin(problem->output.times[frame], problem->T);
    return frame + 1 == problem->output.count ? problem->T : problem->T * frame / (problem->output.count - 1);
}

static void copy_batch(void *context, int index, pv_scratch scratch) {
    const pv_frames *frames = context;
    const pv_batch *batch = &frames->stepper->space->batches[index];
    const int size = batch->element->u_size + batch->element->q_size;
    pv_lanes *values = pv_take(&scratch, size);
    pv_blend_slots(&frames->stepper->solution, index, &frames->blend, size, values);
    for (int lane = 0; lane < batch->count; lane++) {
        double *coefficients = pv_field_coefficients(frames->field, batch->cells[lane]);
        for (int k = 0; k < size; k++)
            coefficients[k] = values[k][lane];
    }
}

/* A time within rounding of the step's end is that end, and so takes dG's value from before it. */
bool pv_frame_is_due(const pv_frames *frames, const pv_step *step) {
    const petrov_problem *problem = frames->stepper->space->model->problem;
    return frames->field && frames->next < pv_frame_count(problem) &&
           frame_time(problem, frames->next) - step->end.t <= step->end.t - step->end.inside;
}

petrov_status pv_frames_deliver(pv_frames *frames, const petrov_options *options, petrov_error *error) {
    const pv_space *space = frames->stepper->space;
    const petrov_problem *problem = space->model->problem;
    const pv_solution *solution = &frames->stepper->solution;
    const pv_step *step = &solution->step;
    for (; pv_frame_is_due(frames, step); frames->next++) {
        const double t = frame_time(problem, frames->next);
        const bool at_end = t >= step->end.inside;
        frames->blend = at_end
                            ? pv_solution_end(solution)
                            : pv_solution_at(solution, (t - step->start.t) / (step->end.t - step->start.t));
        pv_for_each(space, space->batch_count, copy_batch, frames);
        pv_field_stamp(frames->field, frames->next, (pv_instant){t, fmin(t, step->end.inside)});
        if (!options->on_field(options->context, frames->field))
            return pv_stopped(error);
    }
    return PETROV_OK;
}
