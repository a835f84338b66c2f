#include "driver/level.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "hybrid/start.h"
#include "output/field.h"
#include "space/resolution.h"

/* Its length only scales the balance. */
static const pv_step STEADY_STEP = {.length = 1};

static bool is_steady(const pv_level *level) {
    return level->model->problem->scheme == PETROV_SCHEME_STEADY;
}

static void look_ahead(pv_level *level) {
    while (level->schedule && level->coming_count < PV_MAX_WINDOW &&
           pv_schedule_next(level->schedule, &level->coming[level->coming_count]))
        level->coming_count++;
}

static petrov_status plan_time(pv_level *level, petrov_error *error) {
    const petrov_problem *problem = level->model->problem;
    pv_scheme_init(&level->steady, PETROV_SCHEME_STEADY, 0, 0);
    if (is_steady(level)) {
        level->coming[level->coming_count++] = STEADY_STEP;
        level->steps_left = 1;
        return PETROV_OK;
    }
    int source_points = 0;
    if (problem->form == PETROV_FORM_EXACT) {
        /* Rates are not examined, and cost nothing to sample finely. */
        const pv_sampler *f = &level->stepper.source.f;
        source_points = f->depends & PV_ON_TIME
                            ? pv_choose_time_points(f, &level->space, level->id.time_halvings, problem->r + 3)
                            : PV_MAX_LINE_POINTS / 2;
        if (source_points == 0)
            return pv_no_memory(error);
    }
    pv_scheme_init(&level->scheme, problem->scheme, problem->r, source_points);
    pv_scheme_init(&level->damping, PETROV_SCHEME_DG, problem->r, source_points);
    level->schedule = pv_schedule_create(level->model, level->id.time_halvings, &level->space.pool);
    if (!level->schedule)
        return pv_no_memory(error);
    level->steps_left = level->plan.size.steps;
    look_ahead(level);
    return PETROV_OK;
}

static const pv_scheme *scheme_of(const pv_level *level, const pv_step *step) {
    return is_steady(level) ? &level->steady : step->damped ? &level->damping : &level->scheme;
}

static petrov_status project_flux(pv_level *level, petrov_error *error) {
    const bool needed = scheme_of(level, level->coming)->kind == PETROV_SCHEME_CGP;
    if (!needed && !level->frames.field)
        return PETROV_OK;
    const petrov_status status = pv_project_start_flux(&level->stepper, &level->space, level->coming, error);
    if (status != PETROV_INVALID || needed)
        return status;
    /* dG never reads Q(0), so an inflow such as 1 / sqrt(t) is no fault: the first frame shows no flux. */
    const pv_solution *solution = &level->stepper.solution;
    pv_clear(solution->values, (size_t)level->space.batch_count * solution->slot_count * solution->width);
    return PETROV_OK;
}

static petrov_status set_start(pv_level *level, petrov_error *error) {
    pv_stepper *stepper = &level->stepper;
    const bool projected = !is_steady(level) && !level->model->steady_start;
    if (projected)
        PV_TRY(project_flux(level, error));
    PV_TRY(pv_operators_create(&stepper->operators, &level->space, &stepper->boundary, error));
    if (projected)
        return pv_project_start_value(stepper, &level->space, error);
    if (is_steady(level))
        return PETROV_OK;
    bool taken = false;
    pv_stepper_queue(stepper, &level->steady, &STEADY_STEP);
    PV_TRY(pv_stepper_run(stepper, (pv_observer){0}, level->plan.method == PV_LINEAR_DIRECT, &taken, error));
    stepper->solution.scheme = NULL;
    stepper->defects = stepper->terms = 0;
    return PETROV_OK;
}

static void see_batch(void *context, int step, int batch, pv_scratch scratch) {
    const pv_level *level = context;
    const petrov_vector_path path = level->space.host->path;
    if (level->measured)
        PV_PICK_VARIANT(pv_norm_kernel, path)->measure(&level->norms, step, batch, scratch);
    if (step >= level->summarized)
        PV_PICK_VARIANT(pv_summary_kernel, path)->gather(&level->summarizer, step, batch, scratch);
}

static void see_start(void *context, int batch, pv_scratch scratch) {
    see_batch(context, 0, batch, scratch);
}

static petrov_status observe_start(pv_level *level, petrov_error *error) {
    level->summarized = PV_MAX_WINDOW;
    if (level->measured) {
        pv_norms_prepare(&level->norms, 0, &level->stepper.solution);
        pv_for_each(&level->space, level->space.batch_count, see_start, level);
        PV_TRY(pv_norms_add(&level->norms, 0, error));
    }
    return pv_frames_deliver(&level->frames, level->options, error);
}

static bool has_output(const pv_level_context *context, int row) {
    const petrov_problem *problem = context->model->problem;
    return context->options->on_field &&
           (problem->output.levels == PETROV_OUTPUT_ALL ||
            (problem->output.levels == PETROV_OUTPUT_FINEST && row + 1 == problem->level_count));
}

petrov_status pv_level_start(pv_level *level, const pv_level_context *context, int row,
                             const pv_level *coarser, petrov_error *error) {
    const pv_model *model = level->model = context->model;
    const petrov_problem *problem = model->problem;
    level->options = context->options;
    level->id = pv_problem_level(problem, row);
    level->plan = pv_plan_level(problem, model, context->options, row);
    const double steps = (double)level->plan.size.steps;
    PV_TRY(pv_mesh_of_domain(&problem->domain, level->id.space_halvings, &level->mesh, error));
    PV_TRY(pv_space_create(&level->space, model, level->mesh, context->host, error));
    PV_TRY(pv_stepper_create(&level->stepper, &level->space, steps, pv_most_stages(problem, model), error));
    level->stepper.systems.method = level->plan.method;
    level->stepper.systems.capacity = level->plan.kept_systems;
    level->frames.stepper = &level->stepper;
    if (has_output(context, row))
        PV_TRY(pv_field_create(model, level->mesh, level->id.number, context->host->path,
                               &level->frames.field, error));
    PV_TRY(plan_time(level, error));
    PV_TRY(set_start(level, error));

    level->measured = (model->has_exact || coarser) && problem->norms != 0;
    if (level->measured) {
        PV_TRY(pv_norms_create(&level->norms, &level->stepper, &level->space, level->id,
                               coarser ? &coarser->stepper : NULL, coarser ? coarser->id : level->id, error));
        if (!pv_rounding_create(&level->rounding, &level->stepper, &level->space))
            return pv_no_memory(error);
    }
    PV_TRY(pv_summarizer_create(&level->summarizer, &level->stepper, &level->space, steps, context->lasting,
                                error));
    return is_steady(level) ? PETROV_OK : observe_start(level, error);
}

/* A window ends with a step that holds a frame, since only its last step is whole in memory. */
static int fill_window(pv_level *level, int64_t limit) {
    int count = 0;
    while (count < limit && count < level->stepper.reach && count < level->coming_count &&
           (count == 0 || !pv_frame_is_due(&level->frames, &level->coming[count - 1]))) {
        const pv_step *step = &level->coming[count];
        const pv_solution *solution = pv_stepper_queue(&level->stepper, scheme_of(level, step), step);
        if (level->measured)
            pv_norms_prepare(&level->norms, count, solution);
        pv_summarizer_prepare(&level->summarizer, count++);
    }
    level->summarized = level->options->on_step ? 0 : count - (count == level->steps_left);
    return count;
}

static petrov_status report_step(pv_level *level, int step, petrov_error *error) {
    const petrov_options *options = level->options;
    if (level->measured) {
        PV_TRY(pv_norms_add(&level->norms, step, error));
        pv_rounding_add(&level->rounding, step);
    }
    if (step >= level->summarized)
        PV_TRY(pv_summarize(&level->summarizer, step, &level->final, error));
    if (options->on_step && !options->on_step(options->context, level->id.number, &level->final))
        return pv_stopped(error);
    return PETROV_OK;
}

petrov_status pv_level_advance(pv_level *level, int64_t limit, const pv_level *finer, petrov_error *error) {
    /* Nothing is known of the error before the first step, and with factors at hand one more solve is cheap.
     */
    const bool first = !level->stepper.solution.scheme && level->plan.method == PV_LINEAR_DIRECT;
    const bool careful = first || level->near_rounding || (finer && finer->near_rounding);
    int count = 0;
    for (bool taken = false; !taken;) {
        count = fill_window(level, careful ? 1 : limit);
        PV_TRY(pv_stepper_run(&level->stepper, (pv_observer){see_batch, level}, careful, &taken, error));
    }
    for (int step = 0; step < count; step++)
        PV_TRY(report_step(level, step, error));
    level->near_rounding = level->measured && pv_rounding_may_show(&level->rounding, &level->norms.total);
    level->steps_left -= count;
    level->coming_count -= count;
    memmove(level->coming, level->coming + count, sizeof *level->coming * level->coming_count);
    look_ahead(level);
    return pv_frames_deliver(&level->frames, level->options, error);
}

petrov_row pv_level_row(const pv_level *level) {
    const pv_stepper *stepper = &level->stepper;
    petrov_row row = {
        .size = level->plan.size,
        .h = pv_mesh_diameter(level->mesh),
        .final = level->final,
        .balance = stepper->terms > 0 ? stepper->defects / stepper->terms : 0,
        .iterations = level->plan.method == PV_LINEAR_DIRECT
                          ? NAN
                          : (double)stepper->iterations / (double)stepper->solves,
    };
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
        row.errors[norm] = row.eoc[norm] = NAN;
    return row;
}

void pv_level_free(pv_level *level) {
    if (level->frames.field)
        petrov_field_free(level->frames.field);
    pv_stepper_free(&level->stepper);
    pv_space_free(&level->space);
    if (level->mesh)
        petrov_mesh_free(level->mesh);
    memset(level, 0, sizeof *level);
}
