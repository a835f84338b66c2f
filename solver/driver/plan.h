/* What a problem will take, from its sizes alone, and the linear solver that suits each level. */
#ifndef PV_DRIVER_PLAN_H
#define PV_DRIVER_PLAN_H

#include "linear/linear.h"
#include "problem/model.h"

typedef struct {
    petrov_size size;
    pv_linear_method method;
    int kept_systems;
    bool too_large; /* in unknowns for 32-bit indices, or in steps */
    double held;    /* bytes while the level marches */
    double peak;    /* bytes, with what it needs only while it is set up */
    double seconds;
} pv_level_plan;

/* Without a model it assumes the cheapest data, and so gives a lower bound. */
pv_level_plan pv_plan_level(const petrov_problem *problem, const pv_model *model,
                            const petrov_options *options, int row);

/* Returns how many levels fit into options->memory_limit. */
int pv_plan_study(const petrov_problem *problem, const pv_model *model, const petrov_options *options,
                  petrov_plan *plan);

/* The stages of the problem's widest scheme. */
int pv_most_stages(const petrov_problem *problem, const pv_model *model);

#endif
