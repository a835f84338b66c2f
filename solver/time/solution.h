/* The solution on one step, for every batch: its value at the start, at the stages and at the end. */
#ifndef PV_TIME_SOLUTION_H
#define PV_TIME_SOLUTION_H

#include "base/simd.h"
#include "problem/model.h"
#include "time/scheme.h"

/* Slots 0 to 2 take turns as the start, the end, and an earlier state to fall back on. The stages follow. */
enum { PV_FIRST_STAGE_SLOT = 3 };

typedef struct {
    pv_lanes *values; /* [batch][slot_count][width] */
    int slot_count, width, start_slot, end_slot;
    const pv_scheme *scheme; /* of the last step; NULL before the first */
    pv_step step;
} pv_solution;

PV_INLINE pv_lanes *pv_solution_slot(const pv_solution *solution, int batch, int slot) {
    return solution->values + ((size_t)batch * solution->slot_count + slot) * solution->width;
}

/* The step that starts at the end of `before`, and leaves `kept_slot` alone. */
pv_solution pv_solution_after(const pv_solution *before, int kept_slot, const pv_scheme *scheme,
                              const pv_step *step);

/* A weighted sum of slots. */
typedef struct {
    int count;
    int slots[PV_MAX_NODES];
    double weights[PV_MAX_NODES];
} pv_blend;

/* The solution, or its derivative in time, at the reference time t of its step. */
pv_blend pv_solution_at(const pv_solution *solution, double t);
pv_blend pv_solution_slope(const pv_solution *solution, double t);
pv_blend pv_solution_end(const pv_solution *solution);

/* Sums the first `count` entries of a batch's slots. */
#define pv_blend_slots PV_VARIANT(pv_blend_slots)
void pv_blend_slots(const pv_solution *solution, int batch, const pv_blend *blend, int count, pv_lanes *sum);

/* The reference time t of a step as an instant, with the limit from inside at both ends. */
pv_instant pv_step_instant(const pv_step *step, double t);

#endif
