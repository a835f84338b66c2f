#include "hybrid/load.h"

#include <math.h>

#include "base/error.h"
#include "time/solution.h"

static petrov_status prepare_f(pv_load *source, pv_space *space, double steps, petrov_error *error) {
    const pv_model *model = space->model;
    source->f.space = space;
    source->vanishes = pv_is_zero(model, model->f.node);
    if (source->vanishes)
        return PETROV_OK;
    const bool moves = steps > 0 && pv_graph_depends(model->graph, model->f.node) & PV_ON_TIME;
    const pv_sampler_request request = {.nodes = &model->f.node,
                                        .count = 1,
                                        .pointer = model->f.pointer,
                                        .name = "the source f",
                                        .uses = moves ? steps * (model->problem->r + 1) : 1,
                                        .cached = moves,
                                        .split = &source->split};
    PV_TRY(pv_sampler_create(&source->f, space, &request, &space->pool, error));
    source->scalars = PV_TAKE(&space->pool, double, PV_MAX_LINE_POINTS * source->f.sizes.scalars);
    source->moments =
        PV_TAKE(&space->pool, pv_lanes, (size_t)space->batch_count * source->split.count * space->u_size);
    if (space->pool.failed)
        return pv_no_memory(error);
    return pv_for_each_patiently(space, source->split.count > 0 ? space->batch_count : 0,
                                 PV_PICK_VARIANT(pv_load_kernel, space->host->path)->integrate_terms, source,
                                 error);
}

/* The model has put the well's place into its rate. The region is that of one cell that touches it. */
static petrov_status prepare_rate(pv_space *space, const pv_contact *contact, pv_rate *rate,
                                  petrov_error *error) {
    const pv_model *model = space->model;
    rate->program = pv_program_compile(model->graph, &model->rates[contact->site].node, 1, space->host->path,
                                       &space->pool);
    if (!rate->program)
        return pv_no_memory(error);
    const pv_program_sizes sizes = pv_program_size(rate->program);
    rate->cache = PV_TAKE(&space->pool, pv_lanes, sizes.cached);
    rate->scalars = PV_TAKE(&space->pool, double, sizes.scalars);
    if (space->pool.failed || !pv_space_reserve(space, sizes.scratch))
        return pv_no_memory(error);
    const pv_lanes region = (pv_lanes){0} + space->batches[contact->batch].region[contact->lane];
    const pv_points point = {.count = 1, .region = &region};
    pv_program_at_points(rate->program, &point, rate->cache, pv_space_scratch(space, 0).next);
    return PETROV_OK;
}

static petrov_status prepare_wells(pv_load *source, pv_space *space, petrov_error *error) {
    PV_TRY(pv_locate_wells(space, &source->wells, error));
    if (source->wells.count == 0)
        return PETROV_OK;
    source->rates = PV_TAKE(&space->pool, pv_rate, space->model->problem->well_count);
    if (space->pool.failed)
        return pv_no_memory(error);
    for (int k = 0; k < source->wells.count; k++) {
        const pv_contact *contact = &source->wells.contacts[k];
        if (!source->rates[contact->site].program)
            PV_TRY(prepare_rate(space, contact, &source->rates[contact->site], error));
    }
    return PETROV_OK;
}

petrov_status pv_load_create(pv_load *source, pv_space *space, double steps, petrov_error *error) {
    *source = (pv_load){0};
    PV_TRY(prepare_f(source, space, steps, error));
    return prepare_wells(source, space, error);
}

static petrov_status update_rate(const pv_space *space, int well, pv_rate *rate, const pv_scheme *scheme,
                                 const pv_step *step, petrov_error *error) {
    for (int stage = 0; stage < scheme->stage_count; stage++)
        rate->stages[stage] = 0;
    for (int time = 0; time < scheme->source.count; time++) {
        const pv_instant instant = pv_step_instant(step, scheme->source.times[time]);
        pv_lanes value;
        pv_program_at_time(rate->program, instant, rate->scalars);
        pv_program_run(rate->program, rate->scalars, rate->cache, &(pv_points){.count = 1}, &value,
                       pv_space_scratch(space, 0).next);
        if (!isfinite(value[0]))
            return PV_FAIL(error, PETROV_INVALID, space->model->rates[well].pointer,
                           "the rate is not finite at t = %.9g", instant.t);
        for (int stage = 0; stage < scheme->stage_count; stage++)
            rate->stages[stage] += scheme->source.to_stage[stage][time] * value[0];
    }
    return PETROV_OK;
}

static void update_factors(pv_load *source, const pv_scheme *scheme) {
    const pv_split *split = &source->split;
    for (int k = 0; k < scheme->stage_count * split->count; k++) {
        const double *in_time = source->scalars + split->terms[k % split->count].scalar;
        source->factors[k] = 0;
        for (int time = 0; time < scheme->source.count; time++)
            source->factors[k] +=
                scheme->source.to_stage[k / split->count][time] * in_time[time * source->f.sizes.scalars];
    }
}

petrov_status pv_load_update(pv_load *source, const pv_scheme *scheme, const pv_step *step,
                             petrov_error *error) {
    const pv_space *space = source->f.space;
    for (int time = 0; time < scheme->source.count && !source->vanishes; time++)
        pv_program_at_time(source->f.program, pv_step_instant(step, scheme->source.times[time]),
                           source->scalars + time * source->f.sizes.scalars);
    update_factors(source, scheme);
    for (int well = 0; well < space->model->problem->well_count; well++)
        PV_TRY(update_rate(space, well, &source->rates[well], scheme, step, error));
    return PETROV_OK;
}

petrov_status pv_load_blame(const pv_load *source, const pv_scheme *scheme, const pv_step *step,
                            petrov_error *error) {
    for (int time = 0; time < scheme->source.count && !source->vanishes; time++)
        PV_TRY(pv_sampler_blame(&source->f, 1, pv_step_instant(step, scheme->source.times[time]), error));
    return PETROV_OK;
}
