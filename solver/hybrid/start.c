#include "hybrid/start.h"

#include <string.h>

#include "base/error.h"
#include "space/unknowns.h"

static const pv_instant ORIGIN = {0, 0};

static petrov_status prepare(pv_projection *projection, pv_space *space, const pv_sampler_request *request,
                             pv_pool *pool, petrov_error *error) {
    PV_TRY(pv_sampler_create(&projection->data, space, request, pool, error));
    projection->scalars = PV_TAKE(pool, double, projection->data.sizes.scalars);
    projection->finite = PV_TAKE(pool, bool, space->batch_count);
    if (pool->failed)
        return pv_no_memory(error);
    pv_program_at_time(projection->data.program, ORIGIN, projection->scalars);
    return PETROV_OK;
}

/* Runs a kernel that reads the data, and names the first of `outputs` that is not finite. */
static petrov_status read_data(pv_projection *projection, pv_task *task, int outputs, petrov_error *error) {
    const pv_space *space = projection->stepper->space;
    PV_TRY(pv_for_each_patiently(space, space->batch_count, task, projection, error));
    for (int batch = 0; batch < space->batch_count; batch++)
        if (!projection->finite[batch])
            return pv_sampler_blame(&projection->data, outputs, ORIGIN, error);
    return PETROV_OK;
}

petrov_status pv_project_start_value(pv_stepper *stepper, pv_space *space, petrov_error *error) {
    const pv_model *model = space->model;
    if (pv_is_zero(model, model->u0.node))
        return PETROV_OK;
    const pv_sampler_request request = {.nodes = (pv_node[]){model->u0.node, model->storage},
                                        .count = 2,
                                        .pointer = model->u0.pointer,
                                        .name = "the initial value"};
    pv_pool pool = {0};
    pv_projection projection = {.stepper = stepper};
    petrov_status status = prepare(&projection, space, &request, &pool, error);
    if (status == PETROV_OK)
        status = read_data(&projection, PV_PICK_VARIANT(pv_start_kernel, space->host->path)->project_value, 1,
                           error);
    pv_pool_free(&pool);
    return status;
}

static petrov_status solve_faces(pv_projection *projection, pv_linear_method method, petrov_error *error) {
    pv_stepper *stepper = projection->stepper;
    const pv_space *space = stepper->space;
    const pv_linear_options options = pv_linear_options_of(space->host);
    pv_linear *linear = NULL;
    PV_TRY(pv_linear_create(&space->layout, method, &options, &linear, error));
    petrov_status status = pv_matrix_create(linear, false, &projection->matrix, error);
    if (status == PETROV_OK) {
        pv_for_each(space, space->batch_count, PV_PICK_VARIANT(pv_start_kernel, space->host->path)->assemble,
                    projection);
        memset(stepper->correction, 0, sizeof(double) * space->unknown_count);
        int iterations = 0;
        status = pv_matrix_prepare(projection->matrix, space->host->threads, error);
        if (status == PETROV_OK)
            status = pv_matrix_solve(projection->matrix, stepper->right, stepper->correction,
                                     space->host->threads, &iterations, error);
        pv_matrix_free(projection->matrix);
    }
    pv_linear_free(linear);
    return status;
}

static petrov_status project_flux(pv_projection *projection, pv_space *space, pv_pool *pool,
                                  petrov_error *error) {
    const pv_model *model = space->model;
    const pv_sampler_request request = {
        .nodes = (pv_node[]){model->q0[0].node, model->q0[1].node, model->q0[2].node},
        .count = space->dimension,
        .pointer = model->q0[0].pointer,
        .name = "the initial flux -D grad u0",
        .with_flux = true,
        .uses = space->q_size};
    PV_TRY(prepare(projection, space, &request, pool, error));
    projection->first_batch = PV_TAKE(pool, int, space->batch_count);
    for (int batch = 0; batch < space->batch_count && !pool->failed; batch++) {
        const int number = pv_factor_of(space, batch);
        projection->first_batch[number] = batch;
        projection->factor_count = number < projection->factor_count ? projection->factor_count : number + 1;
    }
    const size_t size = (size_t)space->q_size * space->q_size + (size_t)space->trace_size * space->trace_size;
    projection->factors = PV_TAKE(pool, pv_lanes, projection->factor_count * size);
    if (pool->failed)
        return pv_no_memory(error);

    const pv_start_kernels *kernels = PV_PICK_VARIANT(pv_start_kernel, space->host->path);
    PV_TRY(pv_for_each_patiently(space, projection->factor_count, kernels->factor, projection, error));
    PV_TRY(read_data(projection, kernels->eliminate, space->dimension, error));
    pv_sum_over_sides(space, 1, projection->stepper->partial_outflow, projection->stepper->right);
    petrov_status status = solve_faces(projection, PV_LINEAR_MASS, error);
    if (status == PETROV_NOT_CONVERGED) /* slivers spoil even a mass matrix */
        status = solve_faces(projection, PV_LINEAR_DIRECT, error);
    if (status == PETROV_OK)
        pv_for_each(space, space->batch_count, kernels->recover, projection);
    return status;
}

petrov_status pv_project_start_flux(pv_stepper *stepper, pv_space *space, const pv_step *first,
                                    petrov_error *error) {
    bool vanishes = !stepper->boundary.imposes_flux;
    for (int axis = 0; axis < space->dimension; axis++)
        vanishes &= pv_is_zero(space->model, space->model->q0[axis].node);
    if (vanishes)
        return PETROV_OK;
    static const pv_scheme AT_START = {.stage_count = 1, .boundary = {.count = 1, .to_stage = {{1}}}};
    if (stepper->boundary.imposes_flux)
        PV_TRY(pv_boundary_update(&stepper->boundary, &AT_START, first, error));
    pv_pool pool = {0};
    pv_projection projection = {.stepper = stepper};
    const petrov_status status = project_flux(&projection, space, &pool, error);
    pv_pool_free(&pool);
    return status;
}
