#include "hybrid/operator.h"

#include <math.h>

#include "base/error.h"
#include "hybrid/forms.h"

enum { MAX_COEFFICIENTS = 8 };

static int list_coefficients(const pv_model *model, pv_node nodes[MAX_COEFFICIENTS]) {
    const int size = pv_tensor_size(model->dimension);
    for (int i = 0; i < model->dimension; i++)
        for (int j = 0; j <= i; j++)
            nodes[pv_tensor_index(model->dimension, i, j)] = model->D[i][j];
    nodes[size] = model->storage;
    nodes[size + 1] = model->reaction;
    return size + 2;
}

bool pv_has_even_coefficients(const pv_model *model) {
    pv_node nodes[MAX_COEFFICIENTS] = {0};
    unsigned depends = 0;
    for (int k = list_coefficients(model, nodes) - 1; k >= 0; k--)
        depends |= pv_graph_depends(model->graph, nodes[k]);
    return !(depends & PV_ON_SPACE);
}

size_t pv_operator_size(size_t u_size, size_t q_size, size_t trace_size, bool has_reaction) {
    return u_size * ((1 + has_reaction) * u_size + trace_size + 3) + q_size * (u_size - 1 + trace_size);
}

static void share_among_twins(pv_operators *operators) {
    const pv_space *space = operators->space;
    const bool even = pv_has_even_coefficients(space->model);
    int of_twin[PV_MAX_TWINS] = {0}; /* one more than the operator */
    for (int index = 0; index < space->batch_count; index++) {
        const pv_batch *batch = &space->batches[index];
        const bool shared = even && batch->twin >= 0 && !pv_has_transfer(space, batch);
        if (shared && of_twin[batch->twin] > 0) {
            operators->of_batch[index] = of_twin[batch->twin] - 1;
            continue;
        }
        operators->first_batch[operators->count] = index;
        operators->of_batch[index] = operators->count++;
        if (shared)
            of_twin[batch->twin] = operators->count;
    }
}

static petrov_status blame_point(int dimension, const pv_lanes *values, const pv_points *points, int point,
                                 int lane, petrov_error *error) {
    const int count = points->count, size = pv_tensor_size(dimension);
    const double storage = values[size * count + point][lane],
                 reaction = values[(size + 1) * count + point][lane];
    const pv_place_text place = pv_describe_place(points, dimension, point, lane);
    for (int axis = 0; axis < dimension; axis++) {
        const double entry = values[axis * count + point][lane];
        if (!(entry > 0 && isfinite(entry)))
            return PV_FAIL(error, PETROV_INVALID, "/D", "D must be positive and finite, but is %g at %s",
                           entry, place.text);
    }
    pv_lane_mask definite;
    pv_mark_definite(dimension, values, count, point, &definite);
    if (!definite[lane])
        return PV_FAIL(error, PETROV_INVALID, "/D",
                       "D is not positive definite at %s: the entries off its diagonal are too large there, "
                       "or not finite",
                       place.text);
    if (!(storage > 0 && isfinite(storage)))
        return PV_FAIL(error, PETROV_INVALID, "/storage",
                       "storage must be positive and finite, but is %g at %s", storage, place.text);
    if (!(reaction >= 0 && isfinite(reaction)))
        return PV_FAIL(error, PETROV_INVALID, "/reaction",
                       "reaction must be finite and not negative, but is %g at %s", reaction, place.text);
    return PETROV_OK;
}

static petrov_status blame_batch(const pv_operators *operators, int index, petrov_error *error) {
    const pv_batch *batch = &operators->space->batches[index];
    pv_scratch scratch = pv_space_scratch(operators->space, 0);
    const pv_points points =
        pv_batch_points(batch, operators->coefficients.quadrature.of[batch->shape], &scratch);
    const pv_lanes *values = pv_sample_once(&operators->coefficients, index, operators->scalars, &scratch);
    for (int lane = 0; lane < batch->count; lane++)
        for (int point = 0; point < points.count; point++)
            PV_TRY(blame_point(operators->space->dimension, values, &points, point, lane, error));
    return PV_FAIL(error, PETROV_INVALID, "/D", "D is singular to within rounding near %s",
                   pv_describe_place(&points, operators->space->dimension, 0, 0).text);
}

petrov_status pv_operators_create(pv_operators *operators, pv_space *space, const pv_boundary *boundary,
                                  petrov_error *error) {
    *operators = (pv_operators){.space = space,
                                .boundary = boundary,
                                .has_reaction = !pv_is_zero(space->model, space->model->reaction)};
    pv_node nodes[MAX_COEFFICIENTS];
    const pv_sampler_request request = {.nodes = nodes,
                                        .count = list_coefficients(space->model, nodes),
                                        .name = "D, storage or reaction",
                                        .with_flux = true,
                                        .uses = space->q_size,
                                        .reciprocals = (1U << space->dimension) - 1};
    PV_TRY(pv_sampler_create(&operators->coefficients, space, &request, &space->pool, error));
    operators->scalars = PV_TAKE(&space->pool, double, operators->coefficients.sizes.scalars);
    operators->of_batch = PV_TAKE(&space->pool, int, space->batch_count);
    operators->first_batch = PV_TAKE(&space->pool, int, space->batch_count);
    if (space->pool.failed)
        return pv_no_memory(error);
    share_among_twins(operators);
    operators->size =
        pv_operator_size(space->u_size, space->q_size, space->trace_size, operators->has_reaction);
    operators->storage = PV_TAKE(&space->pool, pv_lanes, operators->count * operators->size);
    operators->stiffness = PV_TAKE(&space->pool, double, operators->count);
    if (space->pool.failed)
        return pv_no_memory(error);

    pv_program_at_time(operators->coefficients.program, (pv_instant){0, 0}, operators->scalars);
    PV_TRY(pv_for_each_patiently(space, operators->count,
                                 PV_PICK_VARIANT(pv_operator_kernel, space->host->path)->condense, operators,
                                 error));
    for (int number = 0; number < operators->count; number++)
        if (isnan(operators->stiffness[number]))
            return blame_batch(operators, operators->first_batch[number], error);
    return PETROV_OK;
}
