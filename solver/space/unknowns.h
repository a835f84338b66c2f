/* The unknowns on the faces, and moving values between them and the cells. */
#ifndef PV_SPACE_UNKNOWNS_H
#define PV_SPACE_UNKNOWNS_H

#include "space/space.h"

#ifdef __AVX512F__
#include <immintrin.h>
#endif

/* Fills in the space's layout and sides, and its batches' unknowns; false without memory. */
bool pv_number_unknowns(pv_space *space);

/* sums[count][unknown] from both sides of each face in by_cell[count][batch][trace_size]. */
void pv_sum_over_sides(const pv_space *space, int count, const pv_lanes *by_cell, double *sums);

PV_INLINE void pv_gather_any(const bool on_boundary, const pv_batch *batch, const double *values,
                             pv_lanes *traces) {
    for (int k = 0; k < batch->element->trace_size; k++) {
        const int32_t *unknowns = batch->unknowns[k];
#ifdef __AVX512F__
        const __m256i indices = _mm256_loadu_si256((const __m256i *)unknowns);
        const __mmask8 known = !on_boundary ? 0xff : _mm256_cmpge_epi32_mask(indices, _mm256_setzero_si256());
        traces[k] = _mm512_mask_i32gather_pd(_mm512_setzero_pd(), known, indices, values, sizeof(double));
#else
        PV_UNROLLED for (int slice = 0; slice < PV_SLICES; slice++) {
            pv_slice gathered = {0};
            PV_UNROLLED for (int lane = 0; lane < PV_WIDTH; lane++) {
                const int32_t unknown = unknowns[slice * PV_WIDTH + lane];
                gathered[lane] = on_boundary && unknown < 0 ? 0 : values[unknown];
            }
            PV_SLICE(traces[k], slice) = gathered;
        }
#endif
    }
}

/* A batch's traces[trace_size] from values[unknown]; 0 where a face has no unknowns. */
PV_INLINE void pv_gather_traces(const pv_batch *batch, const double *values, pv_lanes *traces) {
    if (batch->on_boundary)
        pv_gather_any(true, batch, values, traces);
    else
        pv_gather_any(false, batch, values, traces);
}

/* Adds the batch's cell matrices [trace_size][trace_size]; `imaginary` may be NULL. Safe on several threads.
 */
void pv_add_cell_matrices(const pv_space *space, const pv_batch *batch, const pv_lanes *real,
                          const pv_lanes *imaginary, pv_matrix *matrix, pv_scratch scratch);

#endif
