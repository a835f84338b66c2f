/* Each cell's equations with q and u eliminated, for every shift s at once.
 *
 * With lambda the trace of u on the cell's faces, and C picking the face moments of q, a cell's equations are
 *
 *     A q - B^T u + C^T lambda = 0,        B q + (K + s M) u = F,
 *
 * where A = (D^-1 q, v), B = (div q, w), K = (reaction u, w) and M = (storage u, w). Let H = B A^-1 B^T + K
 * and H V = M V Theta with V^T M V = 1. In the modes z of u = V z, with W = V^T B A^-1 C^T and S = C A^-1
 * C^T,
 *
 *     z = (Theta + s)^-1 (V^T F + W lambda),        C q = W^T z - S lambda.
 *
 * That C q sums to 0 over the two sides of each face is the face system, with the cell matrices
 * S - W^T (Theta + s)^-1 W. */
#ifndef PV_HYBRID_OPERATOR_H
#define PV_HYBRID_OPERATOR_H

#include "hybrid/boundary.h"
#include "space/sampler.h"

typedef struct {
    pv_lane_matrix modes;    /* V^T */
    pv_lane_matrix coupling; /* W */
    pv_lanes *theta;
    pv_lanes *mass, *decay; /* of each mode: the integrals of storage u and of reaction u */

    /* A^-1 [B^T, -C^T] gives q from u and lambda. A constant has no flux, so u's mean is first taken from
     * both: that keeps the digits of a small gradient on a large level, and drops the first column. */
    pv_lane_matrix flux;
    pv_lane_matrix reaction; /* V^T K V; without entries if there is no reaction */
} pv_operator;

typedef struct {
    const pv_space *space;
    const pv_boundary *boundary;
    pv_sampler coefficients; /* D's diagonal, the rest of its upper triangle, storage and reaction */
    double *scalars;
    bool has_reaction;
    int count;
    size_t size;       /* of one operator, in lanes */
    pv_lanes *storage; /* [count][size] */
    int *of_batch;     /* [batch]: its operator */
    int *first_batch;  /* [count] */
    double *stiffness; /* [count]: the mean over the lanes of D's largest diagonal entry; NaN if refused */
} pv_operators;

/* Lives in the space's pool. */
petrov_status pv_operators_create(pv_operators *operators, pv_space *space, const pv_boundary *boundary,
                                  petrov_error *error);

/* Whether twin cells have the same operator. */
bool pv_has_even_coefficients(const pv_model *model);
/* In lanes. */
size_t pv_operator_size(size_t u_size, size_t q_size, size_t trace_size, bool has_reaction);

PV_INLINE pv_operator pv_operator_of(const pv_operators *operators, int batch) {
    const pv_element *element = operators->space->batches[batch].element;
    const int size = element->u_size, traces = element->trace_size, index = operators->of_batch[batch];
    pv_lanes *modes = operators->storage + index * operators->size, *coupling = modes + size * size;
    pv_lanes *theta = coupling + size * traces, *flux = theta + 3 * size;
    pv_lanes *reaction = operators->has_reaction ? flux + element->q_size * (size - 1 + traces) : NULL;
    pv_operator cell = {pv_by_rows(modes, size, size),
                        pv_by_rows(coupling, size, traces),
                        theta,
                        theta + size,
                        theta + 2 * size,
                        pv_by_rows(flux, element->q_size, size - 1 + traces),
                        pv_by_rows(reaction, size, size)};
    if (batch + 1 < operators->space->batch_count)
        cell.modes.ahead = cell.coupling.ahead = cell.flux.ahead =
            (operators->of_batch[batch + 1] - index) * (ptrdiff_t)operators->size;
    return cell;
}

/* Row k of -S. */
PV_INLINE const pv_lanes *pv_face_flux_row(const pv_operator *cell, const pv_element *element, int k) {
    return cell->flux.entries + element->face_moments[k] * cell->flux.row_stride + element->u_size - 1;
}

/* Adding the cell matrices of one shift to the face system. */
typedef struct {
    const pv_operators *operators;
    double shift_real, shift_imaginary;
    pv_matrix *matrix;
} pv_assembly;

typedef struct {
    pv_task *condense; /* of pv_operators, for each operator */
    pv_task *assemble; /* of a pv_assembly, for each batch */
} pv_operator_kernels;

PV_DECLARE_VARIANTS(pv_operator_kernels, pv_operator_kernel);

#endif
