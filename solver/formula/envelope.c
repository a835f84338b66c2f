/* The derivatives of a moving Gaussian E = exp(g), times any functions of x and of t, are E times a
 * polynomial of second degree in the slopes of g. Written so, with cached coefficients, the product rule's
 * dozens of terms take a few loops. The slopes, such as x - t, stay whole, so nothing new cancels. */
#include "formula/rewrite.h"
#include "formula/series.h"

typedef struct {
    pv_node envelope; /* a product of exponentials, or PV_ONE */
    pv_series series;
} wrapped;

static bool is_mixed_exponential(const pv_expression *entry) {
    return entry->op == PV_OP_EXP && pv_is_mixed(entry->depends);
}

/* What does not combine term by term still keeps its envelope. */
static void combine(pv_graph *graph, pv_op op, const wrapped *a, const wrapped *b, wrapped *result) {
    result->series.count = 0;
    if (op == PV_OP_ADD || a->series.count == 1 || b->series.count == 1)
        pv_series_combine(graph, op, &a->series, &b->series, &result->series);
    if (result->series.count == 0)
        pv_series_of(
            graph, pv_binary(graph, op, pv_series_node(graph, &a->series), pv_series_node(graph, &b->series)),
            &result->series);
    result->envelope = op == PV_OP_MULTIPLY ? pv_binary(graph, op, a->envelope, b->envelope) : a->envelope;
}

static bool combines(const pv_graph *graph, pv_op op, const wrapped *a, const wrapped *b) {
    if (op == PV_OP_ADD)
        return a->envelope == b->envelope && a->envelope != PV_ONE;
    return op == PV_OP_MULTIPLY ? pv_may_regroup(graph, a->envelope, b->envelope)
                                : op == PV_OP_DIVIDE && b->envelope == PV_ONE;
}

static void wrap_entry(pv_pass *pass, int32_t position, wrapped *all, bool verbatim) {
    pv_graph *graph = pass->graph;
    const pv_expression *entry = pass->tape.entries + position;
    const wrapped *a = all + entry->operands[0], *b = all + entry->operands[1];
    wrapped *result = all + position;
    result->envelope = PV_ONE;
    if (!pv_is_mixed(entry->depends)) {
        pv_series_of_pure(pass, position, &a->series, &b->series, &result->series);
        return;
    }
    if (!verbatim && combines(graph, entry->op, a, b)) {
        combine(graph, entry->op, a, b, result);
        pass->images[position] =
            pv_binary(graph, PV_OP_MULTIPLY, result->envelope, pv_series_node(graph, &result->series));
        return;
    }
    pass->images[position] = pv_pass_rebuild(pass, pass->images, position);
    if (is_mixed_exponential(entry))
        result->envelope = pass->images[position];
    pv_series_of(graph, is_mixed_exponential(entry) ? PV_ONE : pass->images[position], &result->series);
}

void pv_factor_envelopes(pv_graph *graph, pv_node *nodes, int count) {
    pv_pass pass;
    bool any = false;
    if (pv_pass_begin(&pass, graph, nodes, count) && pass.tape.count <= PV_LONGEST_SERIES_TAPE)
        for (int32_t i = 0; i < pass.tape.count; i++)
            any |= is_mixed_exponential(pass.tape.entries + i);
    wrapped *all = any ? PV_TAKE(&pass.pool, wrapped, pass.tape.count) : NULL;
    const bool *verbatim = all ? pv_find_verbatim(graph, &pass.tape, &pass.pool) : NULL;
    for (int32_t i = 0; verbatim && i < pass.tape.count; i++)
        wrap_entry(&pass, i, all, verbatim[i]);
    pv_pass_end(&pass, nodes);
}
