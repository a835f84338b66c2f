/* Running a study. With an exact solution the levels run one after another. Without one, each is measured
 * against the next, so all march in step and none stores more than its last step. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "base/error.h"
#include "driver/check.h"
#include "driver/level.h"
#include "problem/orders.h"

typedef struct {
    pv_pool pool;
    pv_model model;
    petrov_plan plan;
    petrov_options options;
    pv_host host;
    pv_level *levels; /* [level_count] */
    petrov_row *rows;
    double seconds[PETROV_MAX_LEVELS];
    unsigned above_rounding[PETROV_MAX_LEVELS]; /* a bit for each norm */
    int row;                                    /* the one being worked on */
    double started, work;                       /* work done, in the plan's seconds */
    bool warned_of_roughness;
} study;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool report_progress(void *context) {
    study *run = context;
    const petrov_options *options = &run->options;
    if (options->idle_threads) {
        const int idle = options->idle_threads(options->context);
        run->host.threads = idle < 1 ? 1 : idle > run->host.max_threads ? run->host.max_threads : idle;
    }
    if (!options->on_progress)
        return true;
    const int last = run->plan.level_count - 1;
    const double fraction = fmin(run->work / run->plan.seconds[last], 1);
    const petrov_progress progress = {
        .fraction = fraction,
        .seconds_left = fraction > 0.005 ? (now() - run->started) * (1 - fraction) / fraction : NAN,
        .level = run->plan.sizes[run->model.has_exact ? run->row : last].level,
    };
    return options->on_progress(options->context, &progress);
}

static void warn_of_roughness(void *context, const char *name, double doubt) {
    study *run = context;
    if (!run->options.on_warning || run->warned_of_roughness)
        return;
    run->warned_of_roughness = true;
    char detail[400];
    snprintf(
        detail, sizeof detail,
        "On level %d, %s jumps or is nearly singular inside cells or steps, where the finest "
        "quadrature rules are still unsure by %.0f%%. Let the cells and steps end where it jumps, or make "
        "them smaller there.",
        run->plan.sizes[run->row].level, name, 100 * doubt);
    run->options.on_warning(run->options.context, "rough_data", detail);
}

static petrov_status start_level(study *run, int row, petrov_error *error) {
    const double before = now();
    run->row = row;
    if (!report_progress(run))
        return pv_stopped(error);
    const pv_level_context context = {&run->model, &run->options, &run->host, &run->pool};
    const pv_level *coarser = row > 0 && !run->model.has_exact ? &run->levels[row - 1] : NULL;
    PV_TRY(pv_level_start(&run->levels[row], &context, row, coarser, error));
    run->seconds[row] += now() - before;
    return PETROV_OK;
}

static petrov_status advance_level(study *run, int row, int64_t limit, petrov_error *error) {
    const double before = now();
    pv_level *level = &run->levels[row];
    run->row = row;
    const int64_t left = level->steps_left;
    PV_TRY(pv_level_advance(level, limit, row + 1 < run->plan.level_count ? level + 1 : NULL, error));
    run->seconds[row] += now() - before;
    run->work +=
        level->plan.seconds * (double)(left - level->steps_left) / fmax((double)level->plan.size.steps, 1);
    return report_progress(run) ? PETROV_OK : pv_stopped(error);
}

/* The level of rounding is only a bound. An error below it that still falls at the expected order is no
 * noise. */
static void observe_orders(study *run, int row, const double rounding[PETROV_NORM_COUNT]) {
    petrov_row *result = &run->rows[row];
    pv_observe_orders(result, row > 0 ? result - 1 : NULL);
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++) {
        const bool clear_before = row > 0 && run->above_rounding[row - 1] >> norm & 1;
        const double expected = run->plan.expected_eoc[norm];
        const bool clear = result->errors[norm] > rounding[norm] ||
                           (clear_before && expected > 0 && fabs(result->eoc[norm] - expected) < 0.25);
        run->above_rounding[row] |= (unsigned)clear << norm;
        if (!clear || !clear_before)
            result->eoc[norm] = NAN;
    }
}

/* `measuring` is the level whose norms are this row's, if any. */
static void fill_row(study *run, int row, const pv_level *measuring, petrov_reference reference) {
    petrov_row *result = &run->rows[row];
    *result = pv_level_row(&run->levels[row]);
    result->seconds = run->seconds[row];
    if (!measuring || !measuring->measured)
        return;
    double rounding[PETROV_NORM_COUNT];
    result->reference = reference;
    pv_norms_from_squares(run->model.problem, &measuring->norms.total, result->errors);
    pv_rounding_levels(&measuring->rounding, rounding);
    observe_orders(run, row, rounding);
}

static petrov_status deliver_row(study *run, int row, petrov_error *error) {
    const bool going_on = !run->options.on_row || run->options.on_row(run->options.context, &run->rows[row]);
    return going_on ? PETROV_OK : pv_stopped(error);
}

static petrov_status run_one_by_one(study *run, petrov_error *error) {
    for (int row = 0; row < run->plan.level_count; row++) {
        PV_TRY(start_level(run, row, error));
        while (run->levels[row].steps_left > 0)
            PV_TRY(advance_level(run, row, INT64_MAX, error));
        fill_row(run, row, &run->levels[row], PETROV_REFERENCE_EXACT);
        pv_level_free(&run->levels[row]);
        PV_TRY(deliver_row(run, row, error));
    }
    return PETROV_OK;
}

/* How many of its own steps a level is behind the one before. */
static int64_t lag(const study *run, int row) {
    const pv_level *level = &run->levels[row];
    return level->steps_left -
           (row > 0 ? level[-1].steps_left << (level->id.time_halvings - level[-1].id.time_halvings) : 0);
}

/* A level stays within the step of the one before, and keeps its own step until the next has caught up. */
static int64_t steps_allowed(const study *run, int row) {
    if (row + 1 == run->plan.level_count)
        return lag(run, row);
    return lag(run, row) > 0 && lag(run, row + 1) == 0;
}

static petrov_status run_in_step(study *run, petrov_error *error) {
    const int count = run->plan.level_count;
    for (int row = 0; row < count; row++)
        PV_TRY(start_level(run, row, error));
    while (run->levels[count - 1].steps_left > 0)
        for (int row = 0; row < count; row++)
            if (steps_allowed(run, row) > 0)
                PV_TRY(advance_level(run, row, steps_allowed(run, row), error));
    const pv_level *finest = &run->levels[count - 1];
    for (int row = 0; row < count; row++)
        fill_row(run, row, row + 1 < count ? &run->levels[row + 1] : NULL, PETROV_REFERENCE_NEXT_LEVEL);
    if (finest->measured)
        pv_extrapolate_errors(run->model.problem, run->rows, count);
    for (int norm = 0; norm < PETROV_NORM_COUNT && count > 1; norm++)
        if (!(run->above_rounding[count - 2] >> norm & 1))
            run->rows[count - 1].eoc[norm] = NAN;
    for (int row = 0; row < count; row++)
        PV_TRY(deliver_row(run, row, error));
    return PETROV_OK;
}

static petrov_status run_study(study *run, const petrov_problem *problem, petrov_error *error) {
    PV_TRY(pv_admit(problem, &run->options, &run->model, &run->plan, error));
    run->levels = PV_TAKE(&run->pool, pv_level, problem->level_count);
    run->rows = PV_TAKE(&run->pool, petrov_row, problem->level_count);
    if (run->pool.failed)
        return pv_no_memory(error);
    const int threads = run->options.threads > 1 ? run->options.threads : 1;
    run->host = (pv_host){
        pv_vector_path(run->options.vector_path), threads, threads, report_progress, warn_of_roughness, run};
    run->started = now();
    PV_TRY(run->model.has_exact ? run_one_by_one(run, error) : run_in_step(run, error));
    return pv_warn_of_low_order(&run->model, run->rows, problem->level_count, &run->options, error);
}

petrov_status petrov_solve(const petrov_problem *problem, const petrov_options *options,
                           petrov_error *error) {
    study run = {.options = options ? *options : (petrov_options){0}};
    const petrov_status status = run_study(&run, problem, error);
    for (int row = 0; run.levels && row < problem->level_count; row++)
        pv_level_free(&run.levels[row]);
    pv_model_free(&run.model);
    pv_pool_free(&run.pool);
    if (status == PETROV_OK && error)
        *error = (petrov_error){0};
    return status;
}
