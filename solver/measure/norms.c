#include "measure/norms.h"

#include <math.h>

#include "base/error.h"
#include "space/resolution.h"

enum { U = 1 << PV_OF_U, Q = 1 << PV_OF_Q, DIVERGENCE = 1 << PV_OF_DIVERGENCE, DUDT = 1 << PV_OF_DUDT };

/* Each norm is the root of a sum of squares. */
static const struct {
    pv_time_sum sum;
    unsigned squares;
} NORMS[PETROV_NORM_COUNT] = {
    [PETROV_U_L2L2] = {PV_OVER_TIME, U},
    [PETROV_Q_L2L2] = {PV_OVER_TIME, Q},
    [PETROV_Q_L2V] = {PV_OVER_TIME, Q | DIVERGENCE},
    [PETROV_DTU_L2L2] = {PV_OVER_TIME, DUDT},
    [PETROV_NATURAL] = {PV_OVER_TIME, U | DUDT | Q | DIVERGENCE},
    [PETROV_U_NODES] = {PV_AT_NODE, U},
    [PETROV_Q_GAUSS_L2] = {PV_OVER_GAUSS_TIMES, Q},
    [PETROV_Q_GAUSS_V] = {PV_OVER_GAUSS_TIMES, Q | DIVERGENCE},
};

static bool is_steady(const petrov_problem *problem) {
    return problem->scheme == PETROV_SCHEME_STEADY;
}

static unsigned wanted_squares(const petrov_problem *problem) {
    unsigned squares = 0;
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
        squares |= problem->norms >> norm & 1 ? NORMS[norm].squares : 0;
    return is_steady(problem) ? squares & ~(unsigned)DUDT : squares;
}

void pv_norms_from_squares(const petrov_problem *problem, const pv_squares *squares,
                           double errors[PETROV_NORM_COUNT]) {
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++) {
        double sum = 0;
        for (int square = 0; square < PV_SQUARE_COUNT; square++)
            if ((NORMS[norm].squares & wanted_squares(problem)) >> square & 1)
                sum += squares->of[is_steady(problem) ? PV_OVER_TIME : NORMS[norm].sum][square];
        errors[norm] = problem->norms >> norm & 1 ? sqrt(sum) : NAN;
    }
}

int pv_exact_fields(const pv_model *model, pv_node nodes[PV_MAX_FIELDS]) {
    int count = 0;
    nodes[count++] = model->exact_u;
    if (wanted_squares(model->problem) & Q) {
        for (int axis = 0; axis < model->dimension; axis++)
            nodes[count++] = model->exact_q[axis];
        nodes[count++] = model->exact_divergence;
    }
    if (wanted_squares(model->problem) & DUDT)
        nodes[count++] = model->exact_dudt;
    return count;
}

/* Returns the Gauss points in a step through `time_points`. */
static petrov_status refer_to_exact(pv_norms *norms, pv_space *space, pv_level_id level, int *time_points,
                                    petrov_error *error) {
    const petrov_problem *problem = space->model->problem;
    pv_node nodes[PV_MAX_FIELDS];
    const pv_sampler_request request = {
        .nodes = nodes,
        .count = pv_exact_fields(space->model, nodes),
        .pointer = "/exact",
        .name = "the exact solution or one of its derivatives",
        .purpose = PV_FOR_NORMS,
        .with_flux = norms->with_flux,
        .has_flux = norms->with_flux,
        .uses = fmax(1, pv_problem_step_count(problem, level.time_halvings) * (problem->r + 2)),
        .cached = !is_steady(problem),
        .divergences = norms->with_flux ? 1U << (1 + space->dimension) : 0,
    };
    PV_TRY(pv_sampler_create(&norms->exact, space, &request, &space->pool, error));
    if (problem->quadrature != PETROV_QUADRATURE_ACCURATE || is_steady(problem) ||
        !norms->wanted[PV_OVER_TIME])
        return PETROV_OK;
    const int enough = pv_choose_time_points(&norms->exact, space, level.time_halvings, problem->r + 2);
    if (enough == 0)
        return pv_no_memory(error);
    norms->tail = pv_tail_create(&norms->exact, space, enough);
    if (!norms->tail)
        *time_points = enough;
    return PETROV_OK;
}

petrov_status pv_norms_create(pv_norms *norms, const pv_stepper *stepper, pv_space *space, pv_level_id level,
                              const pv_stepper *coarse, pv_level_id coarse_level, petrov_error *error) {
    const petrov_problem *problem = space->model->problem;
    *norms = (pv_norms){.stepper = stepper,
                        .with_flux = wanted_squares(problem) & Q,
                        .with_slope = wanted_squares(problem) & DUDT,
                        .steps_per_coarse =
                            coarse ? INT64_C(1) << (level.time_halvings - coarse_level.time_halvings) : 1};
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
        norms->wanted[is_steady(problem) ? PV_OVER_TIME : NORMS[norm].sum] |= problem->norms >> norm & 1;

    /* r + 1 points are the paper's rule, and exact for the difference of two levels. */
    int time_points = is_steady(problem) ? 1 : problem->r + 1;
    if (!coarse) {
        PV_TRY(refer_to_exact(norms, space, level, &time_points, error));
    } else {
        if (!pv_quadrature_create(space, pv_least_points(problem), PV_FOR_NORMS, true, &space->pool,
                                  &norms->exact.quadrature))
            return pv_no_memory(error);
        PV_TRY(pv_comparison_create(&norms->comparison, coarse, space,
                                    level.space_halvings - coarse_level.space_halvings,
                                    &norms->exact.quadrature, error));
    }
    if (norms->tail || (norms->comparison.nested && problem->quadrature == PETROV_QUADRATURE_ACCURATE))
        norms->parseval = pv_parseval_create(space, &norms->exact.quadrature, norms->with_flux, norms->tail);
    norms->in_step = pv_gauss(time_points);
    norms->gauss_times = pv_gauss(problem->r > 1 ? problem->r : 1);
    const int most_samples = time_points + norms->gauss_times.count + 1;
    for (int step = 0; step < stepper->capacity; step++)
        norms->window[step] = (pv_step_samples){
            .samples = PV_TAKE(&space->pool, pv_time_sample, most_samples),
            .scalars = PV_TAKE(&space->pool, double, most_samples * norms->exact.sizes.scalars),
            .by_batch = PV_TAKE(&space->pool, pv_squares, space->batch_count),
        };
    return space->pool.failed ? pv_no_memory(error) : PETROV_OK;
}

/* Which of the coarser level's parts a step of the window is. */
static int64_t place_in_coarse(const pv_norms *norms, int step) {
    return (norms->step_in_coarse + step) % norms->steps_per_coarse;
}

/* At the reference time t of the step. */
static void add_sample(pv_norms *norms, int step, pv_time_sum sum, double weight, double t) {
    pv_step_samples *list = &norms->window[step];
    const pv_solution *solution = list->solution, *coarse = &norms->comparison.carried;
    pv_time_sample *sample = &list->samples[list->sample_count];
    *sample = (pv_time_sample){.sum = sum, .weight = weight, .instant = pv_step_instant(&solution->step, t)};
    const bool with_slope = norms->with_slope && sum == PV_OVER_TIME;
    sample->value = sum == PV_AT_NODE ? pv_solution_end(solution) : pv_solution_at(solution, t);
    if (with_slope)
        sample->slope = pv_solution_slope(solution, t);
    if (norms->exact.program) {
        pv_program_at_time(norms->exact.program, sample->instant,
                           list->scalars + list->sample_count * norms->exact.sizes.scalars);
    } else {
        const double coarse_t = ((double)place_in_coarse(norms, step) + t) / (double)norms->steps_per_coarse;
        sample->coarse_value = sum == PV_AT_NODE ? pv_solution_end(coarse) : pv_solution_at(coarse, coarse_t);
        if (with_slope)
            sample->coarse_slope = pv_solution_slope(coarse, coarse_t);
    }
    list->sample_count++;
}

/* `squares` has one for each field of the exact solution. */
static void add_known(const pv_norms *norms, const double *squares, double weight, double *known) {
    known[PV_OF_U] += weight * *squares++;
    for (int axis = 0; norms->with_flux && axis < norms->stepper->space->dimension; axis++)
        known[PV_OF_Q] += weight * *squares++;
    known[PV_OF_DIVERGENCE] += norms->with_flux ? weight * *squares++ : 0;
    known[PV_OF_DUDT] += norms->with_slope ? weight * *squares : 0;
}

/* The samples over time come first in the list. */
static void separate_tail(pv_norms *norms, pv_step_samples *list) {
    double squares[PV_MAX_FIELDS] = {0};
    pv_tail_separate(norms->tail, &list->solution->step, list->scalars, squares);
    add_known(norms, squares, 1, list->known.of[PV_OVER_TIME]);
}

static void add_remainders(const pv_norms *norms, pv_step_samples *list) {
    for (int number = 0; number < list->sample_count; number++) {
        const pv_time_sample *sample = &list->samples[number];
        double squares[PV_MAX_FIELDS] = {0};
        pv_parseval_remainders(norms->parseval, list->scalars + number * norms->exact.sizes.scalars, squares);
        /* At a node only u counts: its derivatives need not even be finite there. */
        if (sample->sum == PV_AT_NODE)
            list->known.of[PV_AT_NODE][PV_OF_U] += squares[0];
        else
            add_known(norms, squares, sample->weight, list->known.of[sample->sum]);
    }
}

void pv_norms_prepare(pv_norms *norms, int step, const pv_solution *solution) {
    const int64_t place = place_in_coarse(norms, step);
    if (!norms->exact.program && place == 0)
        pv_comparison_update(&norms->comparison);
    const double length = solution->step.length, steps = (double)norms->steps_per_coarse;
    norms->window[step].solution = solution;
    norms->window[step].sample_count = 0;
    norms->window[step].known = (pv_squares){0};
    for (int k = 0; solution->scheme && norms->wanted[PV_OVER_TIME] && k < norms->in_step.count; k++)
        add_sample(norms, step, PV_OVER_TIME, length * norms->in_step.weights[k], norms->in_step.points[k]);
    if (solution->scheme && norms->tail)
        separate_tail(norms, &norms->window[step]);
    for (int k = 0; solution->scheme && norms->wanted[PV_OVER_GAUSS_TIMES] && k < norms->gauss_times.count;
         k++) {
        /* The middle one of an odd count is the end of a finer step, to within rounding. */
        const double t = norms->gauss_times.points[k] * steps - (double)place;
        if (t > 1e-9 && t <= 1 + 1e-9)
            add_sample(norms, step, PV_OVER_GAUSS_TIMES, length * steps, t);
    }
    if (norms->wanted[PV_AT_NODE] && (!solution->scheme || place + 1 == norms->steps_per_coarse))
        add_sample(norms, step, PV_AT_NODE, 1, 1);
    if (norms->parseval && norms->tail)
        add_remainders(norms, &norms->window[step]);
}

static petrov_status blame(const pv_norms *norms, const pv_step_samples *list, petrov_error *error) {
    for (int k = 0; norms->tail && list->solution->scheme && k < norms->tail->fine.count; k++)
        PV_TRY(pv_sampler_blame(&norms->exact, norms->exact.sizes.outputs,
                                pv_step_instant(&list->solution->step, norms->tail->fine.points[k]), error));
    for (int k = 0; k < list->sample_count && norms->exact.program; k++)
        PV_TRY(pv_sampler_blame(&norms->exact,
                                list->samples[k].sum == PV_AT_NODE ? 1 : norms->exact.sizes.outputs,
                                list->samples[k].instant, error));
    return PV_FAIL(
        error, PETROV_NOT_CONVERGED, "",
        "the square of the error leaves the range of floating-point numbers at t = %.9g: choose other units",
        list->solution->step.end.t);
}

petrov_status pv_norms_add(pv_norms *norms, int step, petrov_error *error) {
    const pv_step_samples *list = &norms->window[step];
    if (list->solution->scheme)
        norms->step_in_coarse = place_in_coarse(norms, 1);
    for (int sum = 0; sum < PV_SUM_COUNT && list->sample_count > 0; sum++) {
        double parts[PV_SQUARE_COUNT] = {0}, *totals = norms->total.of[sum];
        for (int batch = 0; batch < norms->stepper->space->batch_count && norms->wanted[sum]; batch++)
            for (int square = 0; square < PV_SQUARE_COUNT; square++)
                parts[square] += list->by_batch[batch].of[sum][square];
        for (int square = 0; square < PV_SQUARE_COUNT; square++) {
            parts[square] += list->known.of[sum][square];
            if (!isfinite(parts[square]))
                return blame(norms, list, error);
            totals[square] =
                sum == PV_AT_NODE ? fmax(totals[square], parts[square]) : totals[square] + parts[square];
        }
    }
    return PETROV_OK;
}
