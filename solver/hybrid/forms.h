/* The bilinear forms of a batch, as matrices. */
#ifndef PV_HYBRID_FORMS_H
#define PV_HYBRID_FORMS_H

#include "space/geometry.h"

/* Where entry (i, j) of a symmetric tensor stands among its arrays: the diagonal first. */
PV_INLINE int pv_tensor_index(int dimension, int i, int j) {
    return i == j ? i : dimension + i + j - 1;
}

PV_INLINE int pv_tensor_size(int dimension) {
    return dimension * (dimension + 1) / 2;
}

/* (coefficient u, w) as matrix[u_size][u_size]. */
#define pv_mass_matrix PV_VARIANT(pv_mass_matrix)
void pv_mass_matrix(const pv_batch *batch, const pv_tabulation *tabulation, const pv_lanes *coefficient,
                    pv_lanes *matrix, pv_scratch scratch);

/* The lower triangle of (D^-1 q, v) as matrix[q_size][q_size], from D[tensor index][point]; NULL stands for
 * the identity. */
#define pv_flux_mass_matrix PV_VARIANT(pv_flux_mass_matrix)
void pv_flux_mass_matrix(const pv_batch *batch, const pv_tabulation *tabulation, const pv_lanes *D,
                         pv_lanes *matrix, pv_scratch scratch);

/* Marks the lanes in which D at `point` is finite and positive definite. */
#define pv_mark_definite PV_VARIANT(pv_mark_definite)
void pv_mark_definite(int dimension, const pv_lanes *D, int count, int point, pv_lane_mask *definite);

#endif
