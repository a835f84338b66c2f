#include "measure/summary.h"

#include <math.h>
#include <string.h>

#include "base/error.h"

static bool tabulate_corners(pv_summarizer *summarizer, pv_space *space) {
    for (int shape = 0; shape < PETROV_SHAPE_COUNT; shape++) {
        const pv_element *element = space->elements[shape];
        if (!element)
            continue;
        double *table = summarizer->at_corners[shape] =
            PV_TAKE(&space->pool, double, PV_MAX_CORNERS * element->u_size);
        for (int corner = 0; table && corner < element->shape->corner_count; corner++)
            pv_element_evaluate(element, element->shape->corners[corner], table + corner * element->u_size,
                                NULL, NULL);
    }
    return !space->pool.failed;
}

static petrov_status prepare_integrands(pv_summarizer *summarizer, pv_space *space, double steps,
                                        petrov_error *error) {
    const int count = space->model->problem->integral_count;
    pv_node *nodes = PV_TAKE(&space->pool, pv_node, count);
    if (!nodes)
        return pv_no_memory(error);
    for (int k = 0; k < count; k++)
        nodes[k] = space->model->integrals[k].node;
    const pv_sampler_request request = {.nodes = nodes,
                                        .count = count,
                                        .pointer = "/integrals",
                                        .name = "an integrand",
                                        .with_flux = true,
                                        .uses = steps};
    return pv_sampler_create(&summarizer->integrands, space, &request, &space->pool, error);
}

petrov_status pv_summarizer_create(pv_summarizer *summarizer, const pv_stepper *stepper, pv_space *space,
                                   double steps, pv_pool *lasting, petrov_error *error) {
    const petrov_problem *problem = space->model->problem;
    *summarizer =
        (pv_summarizer){.stepper = stepper, .part_count = PV_PART_INTEGRALS + problem->integral_count};
    summarizer->outflow = PV_TAKE(lasting, double, space->model->condition_count);
    summarizer->at_probes = PV_TAKE(lasting, double, 4 * problem->probe_count);
    summarizer->integrals = PV_TAKE(lasting, double, problem->integral_count);
    if (lasting->failed || !tabulate_corners(summarizer, space) ||
        !pv_quadrature_create(space, pv_least_points(problem), PV_FOR_LOADS, false, &space->pool,
                              &summarizer->quadrature))
        return pv_no_memory(error);
    if (problem->integral_count > 0)
        PV_TRY(prepare_integrands(summarizer, space, steps, error));
    PV_TRY(pv_locate_probes(space, &summarizer->probes, error));
    for (int step = 0; step < stepper->capacity; step++)
        summarizer->window[step] = (pv_gathered){
            PV_TAKE(&space->pool, double, summarizer->integrands.sizes.scalars),
            PV_TAKE(&space->pool, double, (size_t)space->batch_count * summarizer->part_count),
            PV_TAKE(&space->pool, double, space->mesh->boundary_count),
            pv_pool_take(&space->pool, summarizer->probes.count, sizeof(double[4])),
        };
    return space->pool.failed ? pv_no_memory(error) : PETROV_OK;
}

void pv_summarizer_prepare(pv_summarizer *summarizer, int step) {
    if (summarizer->integrands.program)
        pv_program_at_time(summarizer->integrands.program,
                           summarizer->stepper->window[step].solution.step.end,
                           summarizer->window[step].scalars);
}

static void add_up_probes(const pv_summarizer *summarizer, const pv_gathered *gathered) {
    memset(summarizer->at_probes, 0,
           sizeof(double[4]) * summarizer->stepper->space->model->problem->probe_count);
    for (int k = 0; k < summarizer->probes.count; k++)
        for (int field = 0; field < 4; field++)
            summarizer->at_probes[4 * summarizer->probes.contacts[k].site + field] +=
                gathered->at_contacts[k][field];
}

static double add_up_outflow(const pv_summarizer *summarizer, const pv_gathered *gathered) {
    const pv_space *space = summarizer->stepper->space;
    memset(summarizer->outflow, 0, sizeof(double) * space->model->condition_count);
    double total = 0;
    for (int32_t face = 0; face < space->mesh->boundary_count; face++) {
        summarizer->outflow[space->conditions[face]] += gathered->outflow[face];
        total += gathered->outflow[face];
    }
    return total;
}

petrov_status pv_summarize(pv_summarizer *summarizer, int step, petrov_summary *summary,
                           petrov_error *error) {
    const pv_space *space = summarizer->stepper->space;
    const pv_window_step *taken = &summarizer->stepper->window[step];
    const pv_gathered *gathered = &summarizer->window[step];
    const pv_instant instant = taken->solution.step.end;
    const int integrals = space->model->problem->integral_count;
    add_up_probes(summarizer, gathered);
    *summary = (petrov_summary){.t = instant.t,
                                .u_min = INFINITY,
                                .u_max = -INFINITY,
                                .total_outflow = add_up_outflow(summarizer, gathered),
                                .outflow = summarizer->outflow,
                                .probes = summarizer->at_probes,
                                .integrals = summarizer->integrals};
    memset(summarizer->integrals, 0, sizeof(double) * integrals);
    for (int batch = 0; batch < space->batch_count; batch++) {
        const double *parts = gathered->parts + (size_t)batch * summarizer->part_count;
        summary->u_min = fmin(summary->u_min, parts[PV_PART_MIN]);
        summary->u_max = fmax(summary->u_max, parts[PV_PART_MAX]);
        summary->mass += taken->tallies[batch].mass;
        for (int k = 0; k < integrals; k++)
            summarizer->integrals[k] += parts[PV_PART_INTEGRALS + k];
    }
    /* An integrand such as log(u) may be undefined early on, where the series shows a gap; at the end it is a
     * fault. */
    const bool last =
        !(instant.t < space->model->problem->T) || space->model->problem->scheme == PETROV_SCHEME_STEADY;
    for (int k = 0; k < integrals && last; k++)
        if (!isfinite(summarizer->integrals[k]))
            return PV_FAIL(
                error, PETROV_INVALID, space->model->integrals[k].pointer,
                "the integrand is not finite somewhere at t = %.9g, where u lies between %g and %g",
                instant.t, summary->u_min, summary->u_max);
    return PETROV_OK;
}
