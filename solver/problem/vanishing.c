/* Derived sums that are 0 on paper: the source of a heat kernel, the divergence of a harmonic function. Their
 * terms leave only rounding, which no quadrature rule resolves, and which would pass for rough data. */
#include "problem/builder.h"

static const double ROUNDING = 1e-12; /* as a share of the terms */
static const double VISIBLE = 1e-4;   /* as a share of a function's range */

/* seen[tape->count] receives the range of each entry over the samples. */
static void observe(const pv_tape *tape, const pv_samples *samples, double *values, pv_range *seen) {
    for (int k = 0; k < samples->count; k++) {
        pv_tape_evaluate(tape, samples->points[k].at, values);
        for (int32_t i = 0; i < tape->count; i++)
            seen[i] = k == 0 ? pv_range_between(values[i], values[i])
                             : pv_range_between(fmin(seen[i].low, values[i]), fmax(seen[i].high, values[i]));
    }
}

/* Whether the samples see every function in the node vary, so that no spike or front lies between them. */
static bool hides_nothing(pv_graph *graph, const pv_samples *samples, pv_node node) {
    pv_pool pool = {0};
    pv_tape tape;
    double *values =
        pv_tape_record(&tape, graph, &node, 1, &pool) ? PV_TAKE(&pool, double, tape.count) : NULL;
    pv_range *seen = values ? PV_TAKE(&pool, pv_range, tape.count) : NULL;
    bool visible = seen != NULL;
    if (seen)
        observe(&tape, samples, values, seen);
    else
        pv_graph_note_no_memory(graph);
    for (int32_t i = 0; visible && i < tape.count; i++) {
        const pv_expression *entry = tape.entries + i;
        const pv_range range = pv_graph_range(graph, tape.nodes[i]);
        visible =
            entry->op == PV_OP_ADD || (!pv_is_piecewise(entry->op) && pv_range_is_finite(range) &&
                                       seen[i].high - seen[i].low >= VISIBLE * (range.high - range.low));
    }
    pv_pool_free(&pool);
    return visible;
}

static bool splits_into_space_and_time(pv_graph *graph, pv_node node) {
    pv_pool pool = {0};
    const pv_program *program = pv_program_compile(graph, &node, 1, PETROV_VECTOR_PLAIN, &pool);
    const bool splits = program && pv_program_splits(program, &(pv_split){0});
    if (!program)
        pv_graph_note_no_memory(graph);
    pv_pool_free(&pool);
    return splits;
}

pv_node pv_without_rounding(const pv_model *model, pv_node sum, pv_node size) {
    pv_graph *graph = model->graph;
    const unsigned depends = pv_graph_depends(graph, sum);
    if (!(depends & PV_ON_SPACE) || pv_compare(graph, &model->samples, sum, PV_ZERO, size, ROUNDING).sample)
        return sum;
    if (hides_nothing(graph, &model->samples, sum))
        return PV_ZERO;
    if (depends & PV_ON_TIME && splits_into_space_and_time(graph, sum))
        return sum; /* a test at each point would take it off the fast path */
    /* Where the terms pass through 0 together, their own rounding remains. */
    const double typical = pv_largest_at(graph, &model->samples, size);
    const pv_node noise = pv_scaled(
        graph, ROUNDING, pv_plus(graph, size, pv_number(graph, isfinite(typical) ? 100 * typical : 0)));
    const pv_node small = pv_guard(graph, PV_OP_LESS, pv_unary(graph, PV_OP_ABS, sum), noise);
    return pv_if(graph, small, PV_ZERO, sum);
}
