#include "space/resolution.h"

#include <math.h>

#include "space/fronts.h"

static const double AGREEMENT = 1.5e-3; /* between two rules; the promise is 0.5% of the converged value */
static const double LEAN_SAMPLES = 5e4; /* of cells; below this, the leaner rule saves nothing to speak of */
static const double DOUBT_WORTH_A_WARNING = 1e-2;
static const double POINT_BUDGET = 4e7;  /* samples of one datum on one level that take no time to speak of */
static const double GROWTH_BUDGET = 2.5; /* beyond that, how much more than the least rule a rule may cost */

enum { AGREEMENTS_AT_A_JUMP = 3 }; /* in a row, since one may be chance */
enum { SPACE_BATCHES = 256, SPACE_TIMES = 4, TIME_BATCHES = 6, TIME_STEPS = 8, MOST_TIME_POINTS = 40 };

/* A search for the least rule that agrees with the next. */
typedef struct search search;
struct search {
    pv_roughness trial;
    pv_space *space;
    bool (*measure)(search *state, int points);
    pv_sampler *sampler;
    bool flux_by_axis;
    bool jumps; /* inside cells */
    bool seen;  /* the last rule found something that the elements cannot carry */
    pv_step steps[TIME_STEPS];
    int step_count;
    pv_pool pool;
};

/* Replaces the norms of the remainders, and the squares of the data, by the last trial's, and returns their
 * largest relative change. A datum that is not finite counts as settled, and is reported where it is used. */
static double update_norms(search *state, double (*norms)[2]) {
    const int outputs = state->trial.sampler->sizes.outputs;
    double change = 0;
    state->seen = false;
    for (int output = 0; output < outputs; output++) {
        double remainder = 0, whole = 0;
        for (int index = 0; index < state->trial.batch_count; index++) {
            remainder += state->trial.squares[index * outputs + output][0];
            whole += state->trial.squares[index * outputs + output][1];
        }
        const double norm = sqrt(remainder), gap = fabs(norm - norms[output][0]);
        const double noise = 256 * state->space->rounding * sqrt(whole);
        state->seen |= !(norm <= noise);
        if (gap > noise)
            change = fmax(change, gap / fmax(norm, norms[output][0]));
        /* The remainder hardly notices where a front lies that halves its cell. */
        if (state->jumps && whole > 0)
            change = fmax(change, fabs(whole - norms[output][1]) / fmax(whole, norms[output][1]));
        norms[output][0] = norm;
        norms[output][1] = whole;
    }
    return change;
}

static int settle(search *state, int least, int most) {
    const pv_sampler *sampler = state->trial.sampler;
    double(*norms)[2] = pv_pool_take(&state->pool, sampler->sizes.outputs, sizeof *norms);
    state->trial.squares =
        pv_pool_take(&state->pool, (size_t)state->trial.batch_count * sampler->sizes.outputs,
                     sizeof *state->trial.squares);
    if (state->pool.failed || !state->measure(state, least))
        return 0;
    update_norms(state, norms);
    const int needed = state->jumps ? AGREEMENTS_AT_A_JUMP : 1;
    const bool must_see = state->jumps && state->trial.batch_count == state->space->batch_count;
    double changes[AGREEMENTS_AT_A_JUMP] = {0}, doubt = 0;
    for (int points = least, finer = 0, trials = 0; points < most; points = finer) {
        finer = (int)fmin(most, points + fmax(1, floor(points / 4.0)));
        if (!state->measure(state, finer))
            return 0;
        const double change = update_norms(state, norms);
        changes[trials++ % needed] = must_see && !state->seen ? 1 : change;
        doubt = 0;
        for (int k = 0; k < needed; k++)
            doubt = fmax(doubt, changes[k]);
        if (doubt <= AGREEMENT && trials >= needed)
            return state->jumps ? finer : points;
    }
    if (doubt > DOUBT_WORTH_A_WARNING)
        state->space->host->warn_of_roughness(state->space->host->context, sampler->name, doubt);
    return most;
}

/* matrix[count][count] takes values at the rule's points to those of their projection on P_degree. */
static void projection_matrix(const pv_line_rule *rule, int degree, double *matrix) {
    double legendre[PV_MAX_LINE_POINTS][PETROV_MAX_P + 2] = {{0}};
    for (int k = 0; k < rule->count; k++)
        pv_legendre(degree, rule->points[k], legendre[k]);
    for (int k = 0; k < rule->count * rule->count; k++) {
        const int row = k / rule->count, column = k % rule->count;
        matrix[k] = 0;
        for (int n = 0; n <= degree; n++)
            matrix[k] += legendre[row][n] * legendre[column][n] * rule->weights[column];
    }
}

static const pv_table *flux_projections(const pv_space *space, int points, pv_pool *pool) {
    pv_table *tables = PV_TAKE(pool, pv_table, space->dimension);
    double *across = PV_TAKE(pool, double, points *points), *along = PV_TAKE(pool, double, points *points);
    if (!tables || !across || !along)
        return NULL;
    const pv_line_rule rule = pv_gauss(points);
    projection_matrix(&rule, space->model->problem->p, across);
    projection_matrix(&rule, space->model->problem->p + 1, along);
    for (int component = 0; component < space->dimension; component++)
        for (int axis = 0; axis < space->dimension; axis++)
            tables[component].factors[tables[component].factor_count++] =
                (pv_table_factor){points,
                                  points,
                                  (int)pow(points, space->dimension - 1 - axis),
                                  (int)pow(points, axis),
                                  axis == component ? along : across,
                                  NULL};
    return tables;
}

static bool measure_in_space(search *state, int points) {
    pv_pool tables = {0};
    state->trial.onto_flux = state->flux_by_axis ? flux_projections(state->space, points, &tables) : NULL;
    const bool made =
        pv_sampler_use_rule(state->sampler, state->space, points, PV_FOR_LOADS, false, &tables) &&
        !tables.failed;
    if (made)
        pv_for_each(state->space, state->trial.batch_count,
                    PV_PICK_VARIANT(pv_sampler_kernel, state->space->host->path)->measure_space,
                    &state->trial);
    pv_pool_free(&tables);
    return made;
}

static int most_space_points(const pv_space *space, int least, double uses) {
    const double per_cell = POINT_BUDGET / (fmax(uses, 4 * SPACE_TIMES) * space->batch_count * PV_LANES);
    const double affordable =
        pow(fmax(per_cell, GROWTH_BUDGET * pow(least, space->dimension)), 1.0 / space->dimension);
    return (int)fmin(fmax(affordable, least + 1), space->dimension == 2 ? PV_MAX_LINE_POINTS : 16);
}

int pv_choose_space_points(pv_sampler *sampler, pv_space *space, const pv_sampler_request *request) {
    const petrov_problem *problem = space->model->problem;
    const int least = pv_least_points(problem);
    const bool rational = !space->affine && (request->reciprocals || request->divergences);
    if (problem->quadrature == PETROV_QUADRATURE_PAPER || !(rational || sampler->depends & PV_ON_SPACE))
        return least;

    const petrov_domain *domain = &problem->domain;
    const bool lean = request->cached && request->uses * space->mesh->cell_count > LEAN_SAMPLES &&
                      !domain->mesh && !domain->simplices && domain->distortion == 0;
    search state = {.space = space,
                    .sampler = sampler,
                    .measure = measure_in_space,
                    .flux_by_axis = lean && request->has_flux};
    const bool moving = sampler->depends & PV_ON_TIME && problem->scheme != PETROV_SCHEME_STEADY;
    state.trial = (pv_roughness){
        .sampler = sampler,
        .reciprocals = request->reciprocals,
        .divergences = request->divergences,
        .batch_count = space->batch_count < SPACE_BATCHES ? space->batch_count : SPACE_BATCHES,
        .time_count = moving ? SPACE_TIMES : 1,
        .scalars = PV_TAKE(&state.pool, double, SPACE_TIMES * sampler->sizes.scalars),
    };
    /* One early time catches what decays fast; none is a simple fraction, where a wave might vanish. */
    static const double SHARES[SPACE_TIMES] = {0.00213, 0.27183, 0.55317, 0.96142};
    for (int k = 0; k < state.trial.time_count && !state.pool.failed; k++) {
        const double t = moving ? SHARES[k] * problem->T : 0;
        pv_program_at_time(sampler->program, (pv_instant){t, t},
                           state.trial.scalars + k * sampler->sizes.scalars);
    }
    state.jumps = pv_jumps_inside_cells(space, request->nodes, request->count,
                                        moving ? SHARES[2] * problem->T : 0, &state.pool);
    const int points = settle(&state, least - lean, most_space_points(space, least, request->uses));
    pv_pool_free(&state.pool);
    return points;
}

static bool measure_in_time(search *state, int points) {
    const pv_sampler *sampler = state->trial.sampler;
    const int r = state->space->model->problem->r;
    const pv_line_rule rule = pv_gauss(points);
    double remainder[MOST_TIME_POINTS * MOST_TIME_POINTS] = {0};
    projection_matrix(&rule, r, remainder);
    for (int k = 0; k < points * points; k++)
        remainder[k] = (k % (points + 1) == 0) - remainder[k];
    for (int k = 0; k < state->step_count * points; k++) {
        const pv_step *step = &state->steps[k / points];
        const double t = step->start.t + rule.points[k % points] * step->length;
        pv_program_at_time(sampler->program, (pv_instant){t, t},
                           state->trial.scalars + k * sampler->sizes.scalars);
    }
    pv_roughness trial = state->trial;
    trial.time_count = state->step_count * points;
    trial.in_step = &rule;
    trial.remainder = remainder;
    const size_t arrays = sampler->sizes.cached + 4 + (size_t)points * (sampler->sizes.outputs + 1);
    if (!pv_space_reserve(state->space, arrays * sampler->quadrature.most_points + sampler->sizes.scratch))
        return false;
    pv_for_each(state->space, trial.batch_count,
                PV_PICK_VARIANT(pv_sampler_kernel, state->space->host->path)->measure_time, &trial);
    return true;
}

/* The first step, the last, and some evenly between. */
static void pick_steps(search *state, int time_halvings, double count) {
    pv_schedule *schedule = pv_schedule_create(state->space->model, time_halvings, &state->pool);
    pv_step step;
    for (int64_t index = 0; schedule && state->step_count < TIME_STEPS && pv_schedule_next(schedule, &step);
         index++)
        if ((double)index * (TIME_STEPS - 1) >= state->step_count * (count - 1))
            state->steps[state->step_count++] = step;
}

int pv_choose_time_points(const pv_sampler *sampler, pv_space *space, int time_halvings, int least) {
    if (!(sampler->depends & PV_ON_TIME))
        return least;
    const double steps = pv_problem_step_count(space->model->problem, time_halvings);
    search state = {.space = space, .measure = measure_in_time};
    state.trial = (pv_roughness){
        .sampler = sampler,
        .batch_count = space->batch_count < TIME_BATCHES ? space->batch_count : TIME_BATCHES,
        .scalars = PV_TAKE(&state.pool, double, TIME_STEPS *MOST_TIME_POINTS * sampler->sizes.scalars),
    };
    pick_steps(&state, time_halvings, steps);
    const double affordable =
        POINT_BUDGET / (steps * space->batch_count * PV_LANES * sampler->quadrature.most_points);
    const int points =
        settle(&state, least, (int)fmin(fmax(affordable, GROWTH_BUDGET * least), MOST_TIME_POINTS));
    pv_pool_free(&state.pool);
    return points;
}
