#include "space/sampler.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "space/geometry.h"
#include "space/resolution.h"

int pv_least_points(const petrov_problem *problem) {
    return problem->p + (problem->quadrature == PETROV_QUADRATURE_PAPER ? 2 : 3);
}

/* Arrays over the points that a kernel holds beside its data: places, maps, fields and partial sums. */
enum { POINT_ARRAYS = 40 };

bool pv_quadrature_create(pv_space *space, int per_axis, pv_purpose purpose, bool with_flux, pv_pool *pool,
                          pv_quadrature *quadrature) {
    const bool trapezoids =
        purpose == PV_FOR_NORMS && space->model->problem->quadrature == PETROV_QUADRATURE_PAPER;
    *quadrature = (pv_quadrature){.per_axis = per_axis};
    for (int shape = 0; shape < PETROV_SHAPE_COUNT; shape++) {
        const pv_element *element = space->elements[shape];
        if (!element)
            continue;
        const pv_rule *rule = NULL;
        if (trapezoids) {
            const pv_line_rule line = pv_trapezoid(per_axis);
            rule = pv_rule_product(space->dimension, &line, pool);
        } else {
            rule = pv_rule_gauss(space->dimension, element->shape->simplex, per_axis, pool);
        }
        quadrature->of[shape] = pv_tabulate(element, rule, with_flux, pool);
        if (!rule || !quadrature->of[shape])
            return false;
        quadrature->most_points = rule->count; /* the same for every shape */
    }
    return pv_space_reserve(space, (size_t)POINT_ARRAYS * quadrature->most_points);
}

bool pv_sampler_use_rule(pv_sampler *sampler, pv_space *space, int per_axis, pv_purpose purpose,
                         bool with_flux, pv_pool *pool) {
    if (!pv_quadrature_create(space, per_axis, purpose, with_flux, pool, &sampler->quadrature))
        return false;
    const size_t arrays = POINT_ARRAYS + sampler->sizes.cached + sampler->sizes.outputs;
    return pv_space_reserve(space, arrays * sampler->quadrature.most_points + sampler->sizes.scratch);
}

double pv_sampler_cache_bytes(double wanted) {
    /* Beyond this, the solves outweigh the formulas and memory is what runs out. */
    return wanted <= 256e6 ? wanted : 0;
}

petrov_status pv_sampler_create(pv_sampler *sampler, pv_space *space, const pv_sampler_request *request,
                                pv_pool *pool, petrov_error *error) {
    *sampler = (pv_sampler){.space = space, .pointer = request->pointer, .name = request->name};
    for (int k = 0; k < request->count; k++)
        sampler->depends |= pv_graph_depends(space->model->graph, request->nodes[k]);
    sampler->program =
        pv_program_compile(space->model->graph, request->nodes, request->count, space->host->path, pool);
    if (!sampler->program)
        return pv_no_memory(error);
    sampler->sizes = pv_program_size(sampler->program);
    pv_sampler_request once = *request;
    once.uses = 1;
    once.cached = false;
    if (request->split && pv_program_splits(sampler->program, request->split))
        request = &once;
    const int per_axis = pv_choose_space_points(sampler, space, request);
    if (per_axis == 0 ||
        !pv_sampler_use_rule(sampler, space, per_axis, request->purpose, request->with_flux, pool))
        return pv_no_memory(error);

    const size_t lanes = (size_t)space->batch_count * sampler->sizes.cached * sampler->quadrature.most_points;
    if (!request->cached || pv_sampler_cache_bytes((double)lanes * sizeof(pv_lanes)) == 0)
        return PETROV_OK;
    sampler->cache = PV_TAKE(pool, pv_lanes, lanes);
    if (!sampler->cache)
        return pv_no_memory(error);
    return pv_for_each_patiently(space, space->batch_count,
                                 PV_PICK_VARIANT(pv_sampler_kernel, space->host->path)->fill_cache, sampler,
                                 error);
}

pv_place_text pv_describe_place(const pv_points *points, int dimension, int point, int lane) {
    pv_place_text place;
    const double x = points->x[0][point][lane], y = points->x[1][point][lane];
    if (dimension == 2)
        snprintf(place.text, sizeof place.text, "(%.9g, %.9g)", x, y);
    else
        snprintf(place.text, sizeof place.text, "(%.9g, %.9g, %.9g)", x, y, points->x[2][point][lane]);
    return place;
}

static petrov_status blame_batch(const pv_sampler *sampler, int index, int outputs, const double *scalars,
                                 double t, petrov_error *error) {
    const pv_batch *batch = &sampler->space->batches[index];
    pv_scratch scratch = pv_space_scratch(sampler->space, 0);
    const pv_points points = pv_batch_points(batch, sampler->quadrature.of[batch->shape], &scratch);
    const double *values = (const double *)pv_sample_once(sampler, index, scalars, &scratch);
    for (int k = 0; k < outputs * points.count * PV_LANES; k++)
        if (!isfinite(values[k]))
            return PV_FAIL(error, PETROV_INVALID, sampler->pointer, "%s is %s at %s, t = %.9g", sampler->name,
                           isnan(values[k]) ? "not a number" : "infinite",
                           pv_describe_place(&points, sampler->space->dimension, k / PV_LANES % points.count,
                                             k % PV_LANES)
                               .text,
                           t);
    return PETROV_OK;
}

petrov_status pv_sampler_blame(const pv_sampler *sampler, int outputs, pv_instant instant,
                               petrov_error *error) {
    double *scalars = malloc(sizeof *scalars * (sampler->sizes.scalars + 1));
    if (!scalars)
        return pv_no_memory(error);
    pv_program_at_time(sampler->program, instant, scalars);
    petrov_status status = PETROV_OK;
    for (int index = 0; index < sampler->space->batch_count && status == PETROV_OK; index++)
        status = blame_batch(sampler, index, outputs, scalars, instant.t, error);
    free(scalars);
    return status;
}
