#include "driver/check.h"

#include <stdio.h>

#include "base/error.h"
#include "driver/plan.h"

static petrov_status refuse_size(const petrov_options *options, const petrov_plan *plan, int fitting,
                                 petrov_error *error) {
    const petrov_size *size = &plan->sizes[fitting];
    char reason[160], advice[160];
    if (options->memory_limit > 0 && plan->memory[fitting] > options->memory_limit)
        snprintf(reason, sizeof reason, "needs about %.3g GB, and the limit is %.3g GB",
                 plan->memory[fitting] / 1e9, options->memory_limit / 1e9);
    else
        snprintf(reason, sizeof reason, "has more unknowns or steps (%.3g) than Petrov can tell apart",
                 (double)size->steps);
    if (fitting > 0)
        snprintf(advice, sizeof advice, "the finest level that fits is %d", plan->sizes[fitting - 1].level);
    else
        snprintf(advice, sizeof advice, "none of these levels fits: take %sfewer cells or a lower p",
                 size->level > 0 ? "a coarser level, " : "");
    petrov_error fault;
    pv_error_set(&fault, PETROV_INVALID, "/levels", "level %d (%.3g cells) %s; %s", size->level,
                 (double)size->cells, reason, advice);
    if (options->on_fault)
        options->on_fault(options->context, &fault);
    if (error)
        *error = fault;
    return PETROV_INVALID;
}

petrov_status pv_admit(const petrov_problem *problem, const petrov_options *options, pv_model *model,
                       petrov_plan *plan, petrov_error *error) {
    PV_TRY(pv_problem_check_ranges(problem, options, error));
    /* The model builds the first level's mesh, so that level must be seen to fit beforehand. */
    int fitting = pv_plan_study(problem, NULL, options, plan);
    petrov_status status = PETROV_OK;
    if (fitting > 0) {
        status = pv_model_build(model, problem, options, error);
        if (status == PETROV_OK)
            fitting = pv_plan_study(problem, model, options, plan);
    }
    if (fitting == problem->level_count || (status != PETROV_OK && status != PETROV_INVALID))
        return status;
    return refuse_size(options, plan, fitting, status == PETROV_OK ? error : NULL);
}

petrov_status petrov_check(const petrov_problem *problem, const petrov_options *options, petrov_plan *plan,
                           petrov_error *error) {
    pv_model model = {0};
    petrov_plan unwanted;
    const petrov_status status =
        pv_admit(problem, options ? options : &(petrov_options){0}, &model, plan ? plan : &unwanted, error);
    pv_model_free(&model);
    return status;
}
