/* The unknowns on the faces, and moving values between them and the cells. */
#ifndef PV_SPACE_UNKNOWNS_H
#define PV_SPACE_UNKNOWNS_H

#include "space/space.h"

/* Fills in the space's layout and sides, and its batches' unknowns; false without memory. */
bool pv_number_unknowns(pv_space *space);

/* sums[count][unknown] from both sides of each face in by_cell[count][batch][trace_size]. */
void pv_sum_over_sides(const pv_space *space, int count, const pv_lanes *by_cell, double *sums);

/* A batch's traces[trace_size] from values[unknown]; 0 where a face has no unknowns. */
PV_INLINE void pv_gather_traces(const pv_batch *batch, const double *values, pv_lanes *traces) {
    const int32_t *unknowns = batch->unknowns[0];
    double *out = (double *)traces;
    for (int k = 0; k < batch->element->trace_size * PV_LANES; k++)
        out[k] = unknowns[k] < 0 ? 0 : values[unknowns[k]];
}

/* Adds the batch's cell matrices [trace_size][trace_size]; `imaginary` may be NULL. Safe on several threads.
 */
void pv_add_cell_matrices(const pv_space *space, const pv_batch *batch, const pv_lanes *real,
                          const pv_lanes *imaginary, pv_matrix *matrix, pv_scratch scratch);

#endif
