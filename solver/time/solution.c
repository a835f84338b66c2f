#include "time/solution.h"

#include <math.h>

pv_solution pv_solution_after(const pv_solution *before, int kept_slot, const pv_scheme *scheme,
                              const pv_step *step) {
    pv_solution after = *before;
    after.start_slot = before->end_slot;
    after.end_slot = 0;
    while (after.end_slot == after.start_slot || after.end_slot == kept_slot)
        after.end_slot++;
    after.scheme = scheme;
    after.step = *step;
    return after;
}

static pv_blend blend_of_nodes(const pv_solution *solution, const double *weights, double scale) {
    pv_blend blend = {0};
    for (int node = 0; node <= solution->scheme->stage_count; node++) {
        if (weights[node] == 0)
            continue;
        blend.slots[blend.count] = node == 0 ? solution->start_slot : PV_FIRST_STAGE_SLOT + node - 1;
        blend.weights[blend.count++] = scale * weights[node];
    }
    return blend;
}

pv_blend pv_solution_at(const pv_solution *solution, double t) {
    double values[PV_MAX_NODES];
    pv_scheme_basis(solution->scheme, t, values, NULL);
    return blend_of_nodes(solution, values, 1);
}

pv_blend pv_solution_slope(const pv_solution *solution, double t) {
    double values[PV_MAX_NODES], slopes[PV_MAX_NODES];
    pv_scheme_basis(solution->scheme, t, values, slopes);
    return blend_of_nodes(solution, slopes, 1 / solution->step.length);
}

pv_blend pv_solution_end(const pv_solution *solution) {
    return (pv_blend){1, {solution->end_slot}, {1}};
}

pv_instant pv_step_instant(const pv_step *step, double t) {
    if (t <= 0 || t >= 1)
        return t <= 0 ? step->start : step->end;
    const double time = step->start.t + t * (step->end.t - step->start.t);
    return (pv_instant){time, fmin(fmax(time, step->start.inside), step->end.inside)};
}
