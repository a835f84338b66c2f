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
    PV_TRY(pv_sampler_create(&summarizer->integrands, space, &request, &space->pool, error));
    summarizer->scalars = PV_TAKE(&space->pool, double, summarizer->integrands.sizes.scalars);
    return summarizer->scalars ? PETROV_OK : pv_no_memory(error);
}

petrov_status pv_summarizer_create(pv_summarizer *summarizer, const pv_stepper *stepper, pv_space *space,
                                   double steps, pv_pool *lasting, petrov_error *error) {
    const petrov_problem *problem = space->model->problem;
    *summarizer =
        (pv_summarizer){.stepper = stepper, .part_count = PV_PART_INTEGRALS + problem->integral_count};
    summarizer->parts = PV_TAKE(&space->pool, double, (size_t)space->batch_count * summarizer->part_count);
    summarizer->outflow = PV_TAKE(lasting, double, space->model->condition_count);
    summarizer->at_probes = PV_TAKE(lasting, double, 4 * problem->probe_count);
    summarizer->integrals = PV_TAKE(lasting, double, problem->integral_count);
    if (lasting->failed || !tabulate_corners(summarizer, space) ||
        !pv_quadrature_create(space, pv_least_points(problem), PV_FOR_LOADS, false, &space->pool,
                              &summarizer->quadrature))
        return pv_no_memory(error);
    if (problem->integral_count > 0)
        PV_TRY(prepare_integrands(summarizer, space, steps, error));
    return pv_locate_probes(space, &summarizer->probes, error);
}

static void read_probes(const pv_summarizer *summarizer) {
    const pv_space *space = summarizer->stepper->space;
    const pv_solution *solution = &summarizer->stepper->solution;
    memset(summarizer->at_probes, 0, sizeof(double) * 4 * space->model->problem->probe_count);
    for (int k = 0; k < summarizer->probes.count; k++) {
        const pv_contact *contact = &summarizer->probes.contacts[k];
        const pv_element *element = space->batches[contact->batch].element;
        const pv_lanes *u = pv_solution_slot(solution, contact->batch, solution->end_slot),
                       *q = u + element->u_size;
        double *probe = summarizer->at_probes + 4 * contact->site;
        for (int i = 0; i < element->u_size; i++)
            probe[0] += contact->u[i] * u[i][contact->lane];
        for (int axis = 0; axis < space->dimension; axis++)
            for (int i = 0; i < element->q_size; i++)
                probe[1 + axis] += contact->q[axis * element->q_size + i] * q[i][contact->lane];
    }
}

static double add_up_outflow(const pv_summarizer *summarizer) {
    const pv_space *space = summarizer->stepper->space;
    memset(summarizer->outflow, 0, sizeof(double) * space->model->condition_count);
    double total = 0;
    for (int32_t face = 0; face < space->mesh->boundary_count; face++) {
        const double outflow =
            pv_face_outflow(summarizer->stepper, face, summarizer->stepper->solution.end_slot);
        summarizer->outflow[space->conditions[face]] += outflow;
        total += outflow;
    }
    return total;
}

petrov_status pv_summarize(pv_summarizer *summarizer, petrov_summary *summary, petrov_error *error) {
    const pv_space *space = summarizer->stepper->space;
    const pv_instant instant = summarizer->stepper->solution.step.end;
    const int integrals = space->model->problem->integral_count;
    if (integrals > 0)
        pv_program_at_time(summarizer->integrands.program, instant, summarizer->scalars);
    pv_for_each(space, space->batch_count, PV_PICK_VARIANT(pv_summary_kernel, space->host->path)->gather,
                summarizer);
    read_probes(summarizer);
    *summary = (petrov_summary){.t = instant.t,
                                .u_min = INFINITY,
                                .u_max = -INFINITY,
                                .total_outflow = add_up_outflow(summarizer),
                                .outflow = summarizer->outflow,
                                .probes = summarizer->at_probes,
                                .integrals = summarizer->integrals};
    memset(summarizer->integrals, 0, sizeof(double) * integrals);
    for (int batch = 0; batch < space->batch_count; batch++) {
        const double *parts = summarizer->parts + (size_t)batch * summarizer->part_count;
        summary->u_min = fmin(summary->u_min, parts[PV_PART_MIN]);
        summary->u_max = fmax(summary->u_max, parts[PV_PART_MAX]);
        summary->mass += parts[PV_PART_MASS];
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
