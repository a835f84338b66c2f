/* The walk through a level's steps, and which of them are damped. */
#include <float.h>

#include "problem/jumps.h"
#include "problem/steps.h"

enum { REMEMBERED_LENGTHS = 64 };

struct pv_schedule {
    const pv_model *model;
    int halvings;
    int64_t next, count;
    int damped_left;
    double left_behind; /* the last time inside the step before */
    pv_jump_work work;
    int64_t length_count;
    double lengths[REMEMBERED_LENGTHS];
};

pv_schedule *pv_schedule_create(const pv_model *model, int time_halvings, pv_pool *pool) {
    pv_schedule *schedule = PV_TAKE(pool, pv_schedule, 1);
    if (!schedule || !pv_jump_work_create(&schedule->work, model, pool))
        return NULL;
    schedule->model = model;
    schedule->halvings = time_halvings;
    schedule->count = (int64_t)pv_problem_step_count(model->problem, time_halvings);
    schedule->damped_left = model->start_damping;
    return schedule;
}

/* Steps of one length share a factorization, though 0.3 - 0.2 is not 0.1. */
static double familiar_length(pv_schedule *schedule, const pv_step *step) {
    const double rounding = ldexp(4 * DBL_EPSILON * (step->start.t + ldexp(step->length, schedule->halvings)),
                                  -schedule->halvings);
    for (int i = 0; i < schedule->length_count && i < REMEMBERED_LENGTHS; i++)
        if (fabs(schedule->lengths[i] - step->length) <= rounding)
            return schedule->lengths[i];
    return schedule->lengths[schedule->length_count++ % REMEMBERED_LENGTHS] = step->length;
}

/* cGP would carry a jump in boundary data along in Q for ever, so one step is damped whatever was asked. */
static void restart_damping(pv_schedule *schedule, const pv_step *step) {
    const pv_model *model = schedule->model;
    for (const pv_watch *watch = model->watches; watch < model->watches + model->watch_count; watch++) {
        const int steps = watch->on_boundary && model->damping == 0 ? 1 : model->damping;
        if (steps > schedule->damped_left &&
            pv_jumps_between(watch, schedule->left_behind, step->start.inside, &schedule->work))
            schedule->damped_left = steps;
    }
}

bool pv_schedule_next(pv_schedule *schedule, pv_step *step) {
    const petrov_problem *problem = schedule->model->problem;
    if (schedule->next == schedule->count)
        return false;
    *step = pv_step_at(problem, schedule->halvings, schedule->next++);
    step->length = familiar_length(schedule, step);
    if (problem->scheme == PETROV_SCHEME_CGP) {
        restart_damping(schedule, step);
        step->damped = schedule->damped_left > 0;
        schedule->damped_left -= step->damped;
    }
    schedule->left_behind = step->end.inside;
    return true;
}
