#include "time/scheme.h"

#include <string.h>

#include "time/decouple.h"

void pv_scheme_basis(const pv_scheme *scheme, double t, double *values, double *slopes) {
    const int first = scheme->kind == PETROV_SCHEME_CGP ? 0 : 1;
    values[0] = 0;
    if (slopes)
        slopes[0] = 0;
    pv_lagrange(scheme->stage_count + 1 - first, scheme->nodes + first, t, values + first,
                slopes ? slopes + first : NULL);
}

/* The stage values of the datum's interpolant at the points of `rule`. */
static void sample_by_interpolation(const pv_line_rule *stages, const pv_line_rule *rule,
                                    pv_sampling *sampling) {
    sampling->count = rule->count;
    memcpy(sampling->times, rule->points, sizeof rule->points);
    for (int i = 0; i < stages->count; i++)
        pv_lagrange(rule->count, rule->points, stages->points[i], sampling->to_stage[i], NULL);
}

/* F_i = (1 / w_i) integral of f psi_i, with psi_i the Lagrange polynomials of the stages. */
static void sample_by_integration(const pv_line_rule *stages, const pv_line_rule *rule,
                                  pv_sampling *sampling) {
    sampling->count = rule->count;
    for (int k = 0; k < rule->count; k++) {
        double psi[PV_MAX_STAGES];
        pv_lagrange(stages->count, stages->points, rule->points[k], psi, NULL);
        sampling->times[k] = rule->points[k];
        for (int i = 0; i < stages->count; i++)
            sampling->to_stage[i][k] = rule->weights[k] * psi[i] / stages->weights[i];
    }
}

void pv_scheme_init(pv_scheme *scheme, petrov_scheme kind, int r, int source_points) {
    const bool continuous = kind == PETROV_SCHEME_CGP, steady = kind == PETROV_SCHEME_STEADY;
    const pv_line_rule stages = continuous ? pv_gauss(r) : pv_radau(steady ? 1 : r + 1);
    *scheme = (pv_scheme){.kind = kind, .stage_count = stages.count};
    memcpy(scheme->nodes + 1, stages.points, sizeof(double) * stages.count);
    memcpy(scheme->weights, stages.weights, sizeof(double) * stages.count);
    pv_scheme_basis(scheme, 1, scheme->end, NULL);
    for (int i = 0; i < stages.count && !steady; i++) {
        double values[PV_MAX_NODES];
        pv_lagrange(stages.count + 1, scheme->nodes, stages.points[i], values, scheme->slopes[i]);
    }
    pv_decouple_stages(scheme);

    if (source_points > 0 && !steady) {
        const pv_line_rule gauss = pv_gauss(source_points);
        sample_by_integration(&stages, &gauss, &scheme->source);
    } else {
        sample_by_interpolation(&stages, &stages, &scheme->source);
    }
    /* Boundary data taken at the Gauss points would not match Q at the step's start, and cost most of the
     * flux's order. Their interpolant at the Lobatto points does match. */
    const pv_line_rule boundary = continuous ? pv_lobatto(r + 1) : stages;
    sample_by_interpolation(&stages, &boundary, &scheme->boundary);
}
