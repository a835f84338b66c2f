#include "hybrid/operator.h"

#include <math.h>

#include "hybrid/forms.h"
#include "space/unknowns.h"

/* The mean of D's largest diagonal entry, or NaN if a coefficient is out of range. */
static double inspect(int dimension, const pv_lanes *coefficients, int count) {
    const pv_lanes *storage = coefficients + pv_tensor_size(dimension) * count, *reaction = storage + count;
    pv_lane_mask valid = ~(pv_lane_mask){0};
    pv_lanes largest = {0};
    for (int point = 0; point < count; point++) {
        pv_lane_mask definite;
        pv_mark_definite(dimension, coefficients, count, point, &definite);
        valid &= definite & (storage[point] > 0) & (storage[point] < HUGE_VAL) & (reaction[point] >= 0) &
                 (reaction[point] < HUGE_VAL);
        for (int axis = 0; axis < dimension; axis++)
            largest = PV_SELECT(coefficients[axis * count + point] > largest,
                                coefficients[axis * count + point], largest);
    }
    double mean = 0;
    for (int lane = 0; lane < PV_LANES; lane++)
        mean += valid[lane] ? largest[lane] / PV_LANES : NAN;
    return mean;
}

/* responses[u_size + trace_size][q_size] = the columns of A^-1 [B^T, -C^T] */
static void solve_for_flux(const pv_operators *operators, const pv_batch *batch, const pv_lanes *D,
                           pv_lanes *responses, pv_scratch scratch) {
    const pv_element *element = batch->element;
    const int size = element->q_size, inputs = element->u_size + element->trace_size;
    pv_lanes *A = pv_take(&scratch, (size_t)size * size);
    pv_flux_mass_matrix(batch, operators->coefficients.quadrature.of[batch->shape], D, A, scratch);
    if (operators->boundary->resistances)
        pv_boundary_add_resistance(operators->boundary, batch, A);
    pv_clear(responses, (size_t)inputs * size);
    for (int k = 0; k < element->divergence_count; k++)
        responses[element->divergence[k].u * size + element->divergence[k].q] += element->divergence[k].value;
    for (int k = 0; k < element->trace_size; k++)
        responses[(element->u_size + k) * size + element->face_moments[k]] -= 1;
    pv_cholesky(size, A);
    pv_solve_lower(size, A, inputs, responses);
    pv_solve_upper(size, A, inputs, responses);
}

/* modal[size][size] = V^T matrix V */
static void to_modes(const pv_operator *cell, pv_lanes *matrix, pv_lanes *modal, pv_scratch scratch) {
    const int size = cell->modes.rows;
    pv_lanes *half = pv_take(&scratch, size * size);
    const pv_vectors modes = {(pv_lanes *)cell->modes.entries, size};
    pv_multiply(pv_by_rows(matrix, size, size), size, modes, (pv_vectors){half, size}, PV_SET);
    pv_multiply(cell->modes, size, (pv_vectors){half, size}, (pv_vectors){modal, size}, PV_SET);
}

static void diagonalize(const pv_operators *operators, int index, const pv_lanes *storage,
                        const pv_lanes *responses, pv_scratch scratch) {
    const pv_batch *batch = &operators->space->batches[index];
    const pv_tabulation *tabulation = operators->coefficients.quadrature.of[batch->shape];
    const pv_operator cell = pv_operator_of(operators, index);
    const int size = batch->element->u_size;
    pv_lanes *H = pv_take(&scratch, size * size), *M = pv_take(&scratch, size * size);
    pv_lanes *K = pv_take(&scratch, size * size), *mass = pv_take(&scratch, size);
    pv_mass_matrix(batch, tabulation, storage, M, scratch);
    if (operators->has_reaction)
        pv_mass_matrix(batch, tabulation, storage + tabulation->rule->count, K, scratch);
    for (int i = 0; i < size; i++) {
        mass[i] = M[i]; /* the first basis function is 1 */
        pv_divergence(batch->element, responses + i * batch->element->q_size, H + i * size);
    }
    for (int k = 0; k < size * size && operators->has_reaction; k++)
        H[k] += K[k];
    pv_eigenpairs(size, H, M, cell.theta, (pv_lanes *)cell.modes.entries);
    pv_multiply(cell.modes, 1, (pv_vectors){mass, 0}, (pv_vectors){cell.mass, 0}, PV_SET);
    if (operators->has_reaction) {
        pv_multiply(cell.modes, 1, (pv_vectors){K, 0}, (pv_vectors){cell.decay, 0}, PV_SET);
        to_modes(&cell, K, (pv_lanes *)cell.reaction.entries, scratch);
    }
}

static void condense(void *context, int number, pv_scratch scratch) {
    pv_operators *operators = context;
    const int index = operators->first_batch[number], dimension = operators->space->dimension;
    const pv_batch *batch = &operators->space->batches[index];
    const pv_element *element = batch->element;
    const int count = operators->coefficients.quadrature.most_points;
    const pv_lanes *coefficients =
        pv_sample_once(&operators->coefficients, index, operators->scalars, &scratch);
    operators->stiffness[number] = inspect(dimension, coefficients, count);
    if (isnan(operators->stiffness[number]))
        return;

    const int size = element->u_size, traces = element->trace_size, fluxes = element->q_size;
    pv_lanes *responses = pv_take(&scratch, (size_t)(size + traces) * fluxes);
    solve_for_flux(operators, batch, coefficients, responses, scratch);
    diagonalize(operators, index, coefficients + pv_tensor_size(dimension) * count, responses, scratch);

    const pv_operator cell = pv_operator_of(operators, index);
    pv_lanes *flux = (pv_lanes *)cell.flux.entries, *outflow = pv_take(&scratch, traces * size);
    for (int row = 0; row < fluxes; row++)
        for (int column = 0; column < cell.flux.columns; column++)
            flux[row * cell.flux.columns + column] = responses[(column + 1) * fluxes + row];
    /* W^T = C A^-1 B^T V */
    for (int k = 0; k < traces; k++)
        for (int i = 0; i < size; i++)
            outflow[k * size + i] = responses[i * fluxes + element->face_moments[k]];
    pv_multiply(pv_by_rows(outflow, traces, size), size, (pv_vectors){(pv_lanes *)cell.modes.entries, size},
                (pv_vectors){(pv_lanes *)cell.coupling.entries, traces}, PV_SET);
}

/* S - W^T (Theta + s)^-1 W */
static void assemble(void *context, int index, pv_scratch scratch) {
    const pv_assembly *assembly = context;
    const pv_space *space = assembly->operators->space;
    const pv_element *element = space->batches[index].element;
    const pv_operator cell = pv_operator_of(assembly->operators, index);
    const int size = element->u_size, traces = element->trace_size;
    pv_lanes *real = pv_take(&scratch, traces * traces), *imaginary = pv_take(&scratch, traces * traces);
    pv_lanes *inverse = pv_take(&scratch, 2 * size);
    for (int mode = 0; mode < size; mode++) {
        const pv_lanes sum = cell.theta[mode] + assembly->shift_real;
        const pv_lanes scale = 1 / (sum * sum + assembly->shift_imaginary * assembly->shift_imaginary);
        inverse[2 * mode] = sum * scale;
        inverse[2 * mode + 1] = -assembly->shift_imaginary * scale;
    }
    const pv_lanes *W = cell.coupling.entries;
    for (int i = 0; i < traces; i++)
        for (int k = 0; k < (i + 1) * PV_SLICES; k++) {
            const int j = k / PV_SLICES, slice = k % PV_SLICES;
            pv_slice sum_real = -PV_SLICE(pv_face_flux_row(&cell, element, i)[j], slice), sum_imaginary = {0};
            for (int mode = 0; mode < size; mode++) {
                const pv_slice product =
                    PV_SLICE(W[mode * traces + i], slice) * PV_SLICE(W[mode * traces + j], slice);
                sum_real -= product * PV_SLICE(inverse[2 * mode], slice);
                sum_imaginary -= product * PV_SLICE(inverse[2 * mode + 1], slice);
            }
            PV_SLICE(real[i * traces + j], slice) = PV_SLICE(real[j * traces + i], slice) = sum_real;
            PV_SLICE(imaginary[i * traces + j], slice) = PV_SLICE(imaginary[j * traces + i], slice) =
                sum_imaginary;
        }
    pv_add_cell_matrices(space, &space->batches[index], real,
                         assembly->shift_imaginary != 0 ? imaginary : NULL, assembly->matrix, scratch);
}

const pv_operator_kernels PV_VARIANT(pv_operator_kernel) = {condense, assemble};
