#include "hybrid/step.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "hybrid/phases.h"
#include "space/unknowns.h"

static const double DEFECT_TOLERANCE = 1e-11;
static const double FATAL_DEFECT = 1e-4; /* of all terms so far */
static const double WINDOW_BYTES = 32e6;
enum { MOST_CORRECTIONS = 30 };
enum { STALLS_AT_THE_FLOOR = 2 }; /* in a row: a defect is a signed sum, and may be small by chance */

int pv_record_size(int most_stages, int u_size, int trace_size) {
    return 2 * u_size + most_stages * (u_size + trace_size);
}

int pv_window_capacity(double cells, int record_size, double steps) {
    const double affordable = WINDOW_BYTES / (cells * record_size * sizeof(double));
    return (int)fmax(1, fmin(affordable, steps > 0 ? PV_MAX_WINDOW : 1));
}

petrov_status pv_stepper_create(pv_stepper *stepper, pv_space *space, double steps, int most_stages,
                                petrov_error *error) {
    *stepper = (pv_stepper){.space = space, .reach = 1, .tolerance = DEFECT_TOLERANCE};
    PV_TRY(pv_load_create(&stepper->source, space, steps, error));
    /* Data that need a fine rule in the cells are likely to need one on the faces. */
    const int least = pv_least_points(space->model->problem),
              for_source = stepper->source.f.quadrature.per_axis;
    PV_TRY(pv_boundary_create(&stepper->boundary, space, for_source > least ? for_source : least, error));

    const size_t batches = space->batch_count, unknowns = (size_t)most_stages * space->unknown_count;
    pv_solution *solution = &stepper->solution;
    solution->slot_count = PV_FIRST_STAGE_SLOT + most_stages;
    solution->width = space->u_size + space->q_size;
    solution->values = PV_TAKE(&space->pool, pv_lanes, batches * solution->slot_count * solution->width);
    stepper->record_size = pv_record_size(most_stages, space->u_size, space->trace_size);
    stepper->capacity = pv_window_capacity(space->mesh->cell_count, stepper->record_size, steps);
    const int record_count = stepper->capacity > 1 ? stepper->capacity : 2; /* a correction needs a second */
    pv_lanes *records = PV_TAKE(&space->pool, pv_lanes, batches * record_count * stepper->record_size);
    pv_tally *tallies = PV_TAKE(&space->pool, pv_tally, batches * stepper->capacity);
    stepper->partial_outflow = PV_TAKE(&space->pool, pv_lanes, batches * most_stages * space->trace_size);
    stepper->right = PV_TAKE(&space->pool, double, unknowns);
    stepper->traces = PV_TAKE(&space->pool, double, unknowns);
    stepper->correction = PV_TAKE(&space->pool, double, unknowns);
    if (space->pool.failed)
        return pv_no_memory(error);
    for (int step = 0; step < record_count; step++)
        stepper->window[step].record = records + step * batches * stepper->record_size;
    for (int step = 0; step < stepper->capacity; step++)
        stepper->window[step].tallies = tallies + step * batches;
    stepper->last_modes = records;
    stepper->systems.operators = &stepper->operators;
    return PETROV_OK;
}

void pv_stepper_free(pv_stepper *stepper) {
    pv_systems_free(&stepper->systems);
}

const pv_solution *pv_stepper_queue(pv_stepper *stepper, const pv_scheme *scheme, const pv_step *step) {
    pv_window_step *next = &stepper->window[stepper->count];
    next->solution = pv_solution_after(stepper->count > 0 ? &next[-1].solution : &stepper->solution,
                                       stepper->solution.end_slot, scheme, step);
    next->to_end = pv_solution_at(&next->solution, 1);
    stepper->count++;
    return &next->solution;
}

static petrov_status solve_faces(pv_stepper *stepper, const pv_solution *solution, petrov_error *error) {
    const pv_space *space = stepper->space;
    const pv_scheme *scheme = solution->scheme;
    const pv_system *system = NULL;
    PV_TRY(pv_systems_get(&stepper->systems, scheme, solution->step.length, &system, error));
    double *solved = stepper->correcting ? stepper->correction : stepper->traces;
    pv_sum_over_sides(space, scheme->stage_count, stepper->partial_outflow, stepper->right);
    for (int k = 0; k < scheme->shift_count; k++) {
        const size_t first = (size_t)scheme->shifts[k].channel * space->unknown_count;
        int iterations = 0;
        PV_TRY((stepper->correcting ? pv_matrix_correct : pv_matrix_solve)(
            system->matrices[k], stepper->right + first, solved + first, space->host->threads, &iterations,
            error));
        stepper->iterations += iterations;
        stepper->solves += !stepper->correcting;
    }
    return PETROV_OK;
}

static petrov_status march(pv_stepper *stepper, petrov_error *error) {
    const pv_space *space = stepper->space;
    const pv_window_step *step = &stepper->window[stepper->current];
    const pv_solution *solution = &step->solution;
    if (stepper->current > 0 && !space->host->keep_going(space->host->context))
        return pv_stopped(error);
    PV_TRY(pv_boundary_update(&stepper->boundary, solution->scheme, &solution->step, error));
    PV_TRY(pv_load_update(&stepper->source, solution->scheme, &solution->step, error));
    pv_for_each(space, space->batch_count, PV_PICK_VARIANT(pv_step_kernel, space->host->path)->eliminate,
                stepper);
    double source = 0;
    for (int batch = 0; batch < space->batch_count; batch++)
        source += step->tallies[batch].absolute_source;
    if (!isfinite(source))
        PV_TRY(pv_load_blame(&stepper->source, solution->scheme, &solution->step, error));
    return solve_faces(stepper, solution, error);
}

static petrov_status add_up_balance(const pv_stepper *stepper, const pv_window_step *step, pv_balance *total,
                                    petrov_error *error) {
    *total = (pv_balance){0};
    for (int batch = 0; batch < stepper->space->batch_count; batch++) {
        total->defect += step->tallies[batch].balance.defect;
        total->moved += step->tallies[batch].balance.moved;
        total->held += step->tallies[batch].balance.held;
    }
    total->defect = fabs(total->defect);
    if (!isfinite(total->defect))
        return PV_FAIL(
            error, PETROV_NOT_CONVERGED, "",
            "the solution is not finite at t = %.9g: the data leave the range of floating-point numbers, "
            "so choose other units",
            step->solution.step.end.t);
    return PETROV_OK;
}

static petrov_status run_phases(pv_stepper *stepper, pv_balance *balances, petrov_error *error) {
    const pv_space *space = stepper->space;
    for (stepper->current = 0; stepper->current < stepper->count; stepper->current++)
        PV_TRY(march(stepper, error));
    pv_for_each(space, space->batch_count, PV_PICK_VARIANT(pv_step_kernel, space->host->path)->recover,
                stepper);
    for (int step = 0; step < stepper->count; step++)
        PV_TRY(add_up_balance(stepper, &stepper->window[step], &balances[step], error));
    return PETROV_OK;
}

/* The masses' own rounding is beyond the reach of a correction. */
static bool needs_correction(const pv_stepper *stepper, const pv_balance *balance) {
    return balance->defect >
           stepper->tolerance * (balance->moved + 16 * DBL_EPSILON / DEFECT_TOLERANCE * balance->held);
}

static petrov_status correct(pv_stepper *stepper, bool careful, pv_balance *balance, petrov_error *error) {
    const pv_balance first = *balance;
    stepper->correcting = true;
    for (int pass = 0, stalls = 0;
         pass < MOST_CORRECTIONS && (needs_correction(stepper, balance) || (careful && pass == 0)); pass++) {
        const double before = balance->defect;
        PV_TRY(run_phases(stepper, balance, error));
        stalls = balance->defect > before / 2 ? stalls + 1 : 0;
        if (stalls == STALLS_AT_THE_FLOOR && needs_correction(stepper, balance)) {
            stepper->tolerance *= 4; /* this is the floor of rounding: do not pay for it on every step */
            break;
        }
    }
    stepper->correcting = false;
    /* The first solve's flux sets the scale even where the true flux is 0, and the corrected one nearly so.
     */
    balance->moved = fmax(balance->moved, first.moved);
    if (balance->defect > FATAL_DEFECT * (stepper->terms + balance->moved + balance->held))
        return PV_FAIL(
            error, PETROV_NOT_CONVERGED, "/D",
            "the equations at t = %.9g are singular to within rounding, and mass does not balance. Some part "
            "of the domain is held too weakly for its D: by storage over the step, reaction, transfer or its "
            "neighbours. Take shorter steps, or keep contrasts below 1e12",
            stepper->window->solution.step.end.t);
    return PETROV_OK;
}

static void observe_single_step(void *context, int batch, pv_scratch scratch) {
    const pv_observer *observer = context;
    observer->see(observer->context, 0, batch, scratch);
}

/* Record 0 still holds the modes at the window's start, and no step wrote to the slot of u and q there. */
static void keep_start_modes(void *context, int batch, pv_scratch scratch) {
    (void)scratch;
    const pv_batch_step first = pv_batch_step_of(context, 0, 0, batch);
    memcpy(first.end, first.start, sizeof(pv_lanes) * first.size);
}

petrov_status pv_stepper_run(pv_stepper *stepper, pv_observer observer, bool careful, bool *taken,
                             petrov_error *error) {
    const pv_space *space = stepper->space;
    const int count = stepper->count;
    pv_balance balances[PV_MAX_WINDOW] = {0};
    stepper->observer = observer;
    PV_TRY(run_phases(stepper, balances, error));
    bool sound = true;
    for (int step = 0; step < count; step++)
        sound &= !needs_correction(stepper, &balances[step]);
    if (count == 1) {
        PV_TRY(correct(stepper, careful, balances, error));
        if (observer.see)
            pv_for_each(space, space->batch_count, observe_single_step, &observer);
    }
    *taken = sound || count == 1;
    if (!*taken)
        pv_for_each(space, space->batch_count, keep_start_modes, stepper);
    for (int step = 0; step < count && *taken; step++) {
        stepper->defects += balances[step].defect;
        stepper->terms += balances[step].moved + balances[step].held;
        stepper->solution = stepper->window[step].solution;
    }
    stepper->last_modes = stepper->window[*taken ? count - 1 : 0].record;
    /* After a setback the window stays shut for a while, so that steps are seldom taken twice. */
    stepper->wait = !sound ? 4 * PV_MAX_WINDOW : stepper->wait - (stepper->wait > 0);
    stepper->reach = stepper->wait > 0 ? 1 : stepper->capacity;
    stepper->count = 0;
    return PETROV_OK;
}
