#include "time/solution.h"

enum { TERM_BLOCK = 4 };

PV_INLINE void blend_terms(const int terms, const bool first, const pv_lanes *const *slots,
                           const double *weights, int count, pv_lanes *sum) {
    const pv_lanes *from[TERM_BLOCK];
    double factors[TERM_BLOCK];
    PV_UNROLLED for (int term = 0; term < terms; term++) {
        from[term] = slots[term];
        factors[term] = weights[term];
    }
    PV_FOR_SLICES (k, count) {
        pv_slice total = {0};
        if (!first)
            total = PV_SLICE(*sum, k);
        else if (terms > 0)
            total = factors[0] * PV_SLICE(*from[0], k);
        PV_UNROLLED for (int term = first; term < terms; term++) total +=
            factors[term] * PV_SLICE(*from[term], k);
        PV_SLICE(*sum, k) = total;
    }
}

void pv_blend_slots(const pv_solution *solution, int batch, const pv_blend *blend, int count, pv_lanes *sum) {
    const pv_lanes *slots[PV_MAX_NODES] = {0};
    for (int term = 0; term < blend->count; term++)
        slots[term] = pv_solution_slot(solution, batch, blend->slots[term]);
    if (blend->count == 0)
        blend_terms(0, true, slots, blend->weights, count, sum);
    else if (blend->count == 1)
        blend_terms(1, true, slots, blend->weights, count, sum);
    else if (blend->count == 2)
        blend_terms(2, true, slots, blend->weights, count, sum);
    else if (blend->count == 3)
        blend_terms(3, true, slots, blend->weights, count, sum);
    else
        blend_terms(TERM_BLOCK, true, slots, blend->weights, count, sum);
    for (int term = TERM_BLOCK; term < blend->count; term++)
        blend_terms(1, false, slots + term, blend->weights + term, count, sum);
}
