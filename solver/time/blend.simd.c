#include "time/solution.h"

PV_INLINE void blend_terms(const int terms, const pv_solution *solution, int batch, const pv_blend *blend,
                           int count, pv_lanes *sum) {
    const pv_lanes *slots[PV_MAX_NODES];
    double weights[PV_MAX_NODES];
    for (int term = 0; term < terms; term++) {
        slots[term] = pv_solution_slot(solution, batch, blend->slots[term]);
        weights[term] = blend->weights[term];
    }
    for (int k = 0; k < count; k++) {
        pv_lanes total = {0};
#pragma GCC unroll 4
        for (int term = 0; term < terms; term++)
            total += weights[term] * slots[term][k];
        sum[k] = total;
    }
}

void pv_blend_slots(const pv_solution *solution, int batch, const pv_blend *blend, int count, pv_lanes *sum) {
    if (blend->count == 2)
        blend_terms(2, solution, batch, blend, count, sum);
    else if (blend->count == 3)
        blend_terms(3, solution, batch, blend, count, sum);
    else if (blend->count == 4)
        blend_terms(4, solution, batch, blend, count, sum);
    else
        blend_terms(blend->count, solution, batch, blend, count, sum);
}
