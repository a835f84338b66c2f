#include "hybrid/step.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "space/unknowns.h"

static const double DEFECT_TOLERANCE = 1e-11;
static const double FATAL_DEFECT = 1e-4; /* of all terms so far */
enum { MOST_CORRECTIONS = 30 };

petrov_status pv_stepper_create(pv_stepper *stepper, pv_space *space, double steps, int most_stages,
                                petrov_error *error) {
    *stepper = (pv_stepper){.space = space, .tolerance = DEFECT_TOLERANCE};
    PV_TRY(pv_load_create(&stepper->source, space, steps, error));
    /* Data that need a fine rule in the cells are likely to need one on the faces. */
    const int least = pv_least_points(space->model->problem),
              for_source = stepper->source.f.quadrature.per_axis;
    PV_TRY(pv_boundary_create(&stepper->boundary, space, for_source > least ? for_source : least, error));

    const size_t batches = space->batch_count, unknowns = (size_t)most_stages * space->unknown_count;
    pv_solution *solution = &stepper->solution;
    solution->slot_count = PV_FIRST_STAGE_SLOT + most_stages;
    solution->width = 2 * space->u_size + space->q_size;
    solution->values = PV_TAKE(&space->pool, pv_lanes, batches * solution->slot_count * solution->width);
    stepper->partial_modes = PV_TAKE(&space->pool, pv_lanes, batches * most_stages * space->u_size);
    stepper->partial_outflow = PV_TAKE(&space->pool, pv_lanes, batches * most_stages * space->trace_size);
    stepper->right = PV_TAKE(&space->pool, double, unknowns);
    stepper->traces = PV_TAKE(&space->pool, double, unknowns);
    stepper->correction = PV_TAKE(&space->pool, double, unknowns);
    stepper->tallies = PV_TAKE(&space->pool, pv_tally, batches);
    stepper->systems.operators = &stepper->operators;
    return space->pool.failed ? pv_no_memory(error) : PETROV_OK;
}

void pv_stepper_free(pv_stepper *stepper) {
    pv_systems_free(&stepper->systems);
}

double pv_face_outflow(const pv_stepper *stepper, int32_t face, int slot) {
    const pv_face *sides = &stepper->space->mesh->faces[face];
    const int32_t place = stepper->space->places[sides->cell[0]];
    const pv_element *element = stepper->space->batches[place / PV_LANES].element;
    const pv_lanes *q = pv_solution_slot(&stepper->solution, place / PV_LANES, slot) + element->u_size;
    double outflow = 0;
    for (int k = 0; k < element->face_size; k++) /* the face's basis sums to 1 */
        outflow += q[element->face_moments[sides->side[0] * element->face_size + k]][place % PV_LANES];
    return outflow;
}

static pv_balance add_up_balance(const pv_stepper *stepper) {
    pv_balance total = {0};
    for (int batch = 0; batch < stepper->space->batch_count; batch++) {
        total.defect += stepper->tallies[batch].balance.defect;
        total.moved += stepper->tallies[batch].balance.moved;
        total.held += stepper->tallies[batch].balance.held;
    }
    const pv_scheme *scheme = stepper->solution.scheme;
    for (int32_t face = 0; face < stepper->space->mesh->boundary_count; face++) {
        double outflow = 0;
        for (int stage = 0; stage < scheme->stage_count; stage++)
            outflow += scheme->weights[stage] * pv_face_outflow(stepper, face, PV_FIRST_STAGE_SLOT + stage);
        total.defect += stepper->solution.step.length * outflow;
        total.moved += stepper->solution.step.length * fabs(outflow);
    }
    total.defect = fabs(total.defect);
    return total;
}

static petrov_status solve_faces(pv_stepper *stepper, const pv_system *system, petrov_error *error) {
    const pv_space *space = stepper->space;
    const pv_scheme *scheme = system->scheme;
    double *solved = stepper->correcting ? stepper->correction : stepper->traces;
    if (stepper->correcting)
        memset(solved, 0, sizeof *solved * scheme->stage_count * space->unknown_count);
    pv_sum_over_sides(space, scheme->stage_count, stepper->partial_outflow, stepper->right);
    for (int k = 0; k < scheme->shift_count; k++) {
        const size_t first = (size_t)scheme->shifts[k].channel * space->unknown_count;
        int iterations = 0;
        PV_TRY(pv_matrix_solve(system->matrices[k], stepper->right + first, solved + first,
                               space->host->threads, &iterations, error));
        stepper->iterations += iterations;
        stepper->solves += !stepper->correcting;
    }
    return PETROV_OK;
}

static petrov_status run_phases(pv_stepper *stepper, const pv_system *system, pv_balance *balance,
                                petrov_error *error) {
    const pv_space *space = stepper->space;
    const pv_step_kernels *kernels = PV_PICK_VARIANT(pv_step_kernel, space->host->path);
    pv_for_each(space, space->batch_count, kernels->eliminate, stepper);
    double source = 0;
    for (int batch = 0; batch < space->batch_count; batch++)
        source += stepper->tallies[batch].absolute_source;
    if (!isfinite(source))
        PV_TRY(pv_load_blame(&stepper->source, system->scheme, &stepper->solution.step, error));
    PV_TRY(solve_faces(stepper, system, error));
    pv_for_each(space, space->batch_count, kernels->recover, stepper);
    *balance = add_up_balance(stepper);
    if (!isfinite(balance->defect))
        return PV_FAIL(
            error, PETROV_NOT_CONVERGED, "",
            "the solution is not finite at t = %.9g: the data leave the range of floating-point numbers, "
            "so choose other units",
            stepper->solution.step.end.t);
    return PETROV_OK;
}

/* The defect that needs no correction. The masses' own rounding is beyond its reach. */
static double allowed_defect(const pv_stepper *stepper, const pv_balance *balance) {
    return stepper->tolerance * (balance->moved + 16 * DBL_EPSILON / DEFECT_TOLERANCE * balance->held);
}

petrov_status pv_step_forward(pv_stepper *stepper, const pv_scheme *scheme, const pv_step *step,
                              petrov_error *error) {
    const pv_system *system = NULL;
    PV_TRY(pv_systems_get(&stepper->systems, scheme, step->length, &system, error));
    PV_TRY(pv_boundary_update(&stepper->boundary, scheme, step, error));
    PV_TRY(pv_load_update(&stepper->source, scheme, step, error));
    pv_solution_begin_step(&stepper->solution, scheme, step);
    stepper->to_end = pv_solution_at(&stepper->solution, 1);

    pv_balance balance;
    stepper->correcting = false;
    PV_TRY(run_phases(stepper, system, &balance, error));
    /* The first solve's flux sets the scale even where the true flux is 0, and the corrected one nearly so.
     */
    const double first_terms = balance.moved + balance.held;
    stepper->correcting = true;
    if (stepper->careful)
        PV_TRY(run_phases(stepper, system, &balance, error));
    for (int pass = 0; pass < MOST_CORRECTIONS && balance.defect > allowed_defect(stepper, &balance);
         pass++) {
        const double before = balance.defect;
        PV_TRY(run_phases(stepper, system, &balance, error));
        if (balance.defect > before / 2 && balance.defect > allowed_defect(stepper, &balance)) {
            stepper->tolerance *= 4; /* this is the floor of rounding: do not pay for it on every step */
            break;
        }
    }
    stepper->defects += balance.defect;
    stepper->terms += fmax(first_terms, balance.moved + balance.held);
    if (balance.defect > FATAL_DEFECT * stepper->terms)
        return PV_FAIL(
            error, PETROV_NOT_CONVERGED, "/D",
            "the equations at t = %.9g are singular to within rounding, and mass does not balance. Some part "
            "of the domain is held too weakly for its D: by storage over the step, reaction, transfer or its "
            "neighbours. Take shorter steps, or keep contrasts below 1e12",
            step->end.t);
    return PETROV_OK;
}
