#include "hybrid/start.h"

#include <math.h>

#include "hybrid/forms.h"
#include "space/unknowns.h"

static pv_lanes *start_values(const pv_projection *projection, int batch) {
    const pv_solution *solution = &projection->stepper->solution;
    return pv_solution_slot(solution, batch, solution->end_slot);
}

static bool all_finite(const pv_lanes *values, int count) {
    pv_lanes zeros = {0};
    for (int k = 0; k < count; k++)
        zeros += 0 * values[k];
    return isfinite(pv_lane_dot(&zeros, &zeros));
}

/* V V^T inverts M. A second pass, on what the first left, makes up for M having its own quadrature rule. */
static void project_value(void *context, int index, pv_scratch scratch) {
    const pv_projection *projection = context;
    const pv_batch *batch = &projection->stepper->space->batches[index];
    const pv_tabulation *tabulation = projection->data.quadrature.of[batch->shape];
    const pv_operator cell = pv_operator_of(&projection->stepper->operators, index);
    const int size = batch->element->u_size, count = tabulation->rule->count;
    const pv_lanes *u0 = pv_sample_once(&projection->data, index, projection->scalars, &scratch),
                   *storage = u0 + count;
    const pv_lanes *weights = pv_volume_weights(batch, tabulation, &scratch);
    pv_lanes *u = start_values(projection, index),
             *modes = projection->stepper->last_modes + (size_t)index * projection->stepper->record_size;
    pv_lanes *rest = pv_take(&scratch, count), *moments = pv_take(&scratch, size);
    for (int pass = 0; pass < 2; pass++) {
        pv_interpolate(&tabulation->u, u, rest, scratch);
        for (int point = 0; point < count; point++)
            rest[point] = weights[point] * storage[point] * (u0[point] - rest[point]);
        pv_clear(moments, size);
        pv_integrate(&tabulation->u, rest, moments, scratch);
        pv_multiply(cell.modes, 1, (pv_vectors){moments, 0}, (pv_vectors){modes, 0}, PV_ADD);
        pv_multiply(pv_transposed(cell.modes), 1, (pv_vectors){modes, 0}, (pv_vectors){u, 0}, PV_SET);
    }
    projection->finite[index] = all_finite(u, size);
}

static pv_lanes *cholesky_factor(const pv_projection *projection, int batch) {
    const pv_space *space = projection->stepper->space;
    const size_t size = (size_t)space->q_size * space->q_size + (size_t)space->trace_size * space->trace_size;
    return projection->factors + pv_factor_of(space, batch) * size;
}

static void factor(void *context, int number, pv_scratch scratch) {
    const pv_projection *projection = context;
    const int index = projection->first_batch[number];
    const pv_batch *batch = &projection->stepper->space->batches[index];
    const int size = batch->element->q_size, traces = batch->element->trace_size;
    pv_lanes *L = cholesky_factor(projection, index), *halves = pv_take(&scratch, traces * size);
    pv_flux_mass_matrix(batch, projection->data.quadrature.of[batch->shape], NULL, L, scratch);
    pv_cholesky(size, L);
    pv_clear(halves, traces * size);
    for (int k = 0; k < traces; k++)
        halves[k * size + batch->element->face_moments[k]] += 1;
    pv_solve_lower(size, L, traces, halves);
    pv_multiply(pv_by_rows(halves, traces, size), traces, (pv_vectors){halves, size},
                (pv_vectors){L + size * size, traces}, PV_SET);
}

static void assemble(void *context, int index, pv_scratch scratch) {
    const pv_projection *projection = context;
    const pv_space *space = projection->stepper->space;
    const int size = space->batches[index].element->q_size;
    pv_add_cell_matrices(space, &space->batches[index], cholesky_factor(projection, index) + size * size,
                         NULL, projection->matrix, scratch);
}

static void solve_with_mass(const pv_projection *projection, int batch, int size, pv_lanes *vector) {
    pv_solve_lower(size, cholesky_factor(projection, batch), 1, vector);
    pv_solve_upper(size, cholesky_factor(projection, batch), 1, vector);
}

/* q = A^-1 b, and its outflow less the given one. */
static void eliminate(void *context, int index, pv_scratch scratch) {
    const pv_projection *projection = context;
    const pv_space *space = projection->stepper->space;
    const pv_batch *batch = &space->batches[index];
    const pv_element *element = batch->element;
    const pv_tabulation *tabulation = projection->data.quadrature.of[batch->shape];
    const int dimension = space->dimension, count = tabulation->rule->count;
    const pv_lanes *q0 = pv_sample_once(&projection->data, index, projection->scalars, &scratch);
    const pv_geometry geometry = pv_map_batch(batch, tabulation, &scratch);
    pv_lanes *q = start_values(projection, index) + element->u_size, *pulled = pv_take(&scratch, count);
    for (int j = 0; j < dimension; j++) {
        pv_clear(pulled, count);
        for (int point = 0; point < count; point++)
            for (int i = 0; i < dimension; i++)
                pulled[point] += tabulation->rule->weights[point] *
                                 pv_map_at(geometry, point)->jacobian[i * dimension + j] *
                                 q0[i * count + point];
        pv_integrate(&tabulation->q[j], pulled, q, scratch);
    }
    projection->finite[index] = all_finite(q, element->q_size);
    solve_with_mass(projection, index, element->q_size, q);
    pv_lanes *outflow = projection->stepper->partial_outflow + (size_t)index * space->trace_size;
    pv_boundary_gather(&projection->stepper->boundary, batch, 1, true, outflow);
    for (int k = 0; k < element->trace_size; k++)
        outflow[k] = q[element->face_moments[k]] - outflow[k];
}

/* q -= A^-1 C^T lambda */
static void recover(void *context, int index, pv_scratch scratch) {
    const pv_projection *projection = context;
    const pv_batch *batch = &projection->stepper->space->batches[index];
    const pv_element *element = batch->element;
    pv_lanes *lambda = pv_take(&scratch, element->trace_size), *change = pv_take(&scratch, element->q_size);
    pv_gather_traces(batch, projection->stepper->correction, lambda);
    pv_clear(change, element->q_size);
    for (int k = 0; k < element->trace_size; k++)
        change[element->face_moments[k]] = lambda[k];
    solve_with_mass(projection, index, element->q_size, change);
    pv_lanes *q = start_values(projection, index) + element->u_size;
    for (int k = 0; k < element->q_size; k++)
        q[k] -= change[k];
}

const pv_start_kernels PV_VARIANT(pv_start_kernel) = {project_value, factor, assemble, eliminate, recover};
