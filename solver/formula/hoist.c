/* Each entry is held as factor(t) * core, and the factor is applied only where a sum or a function needs it.
 * The program's sums scale their terms anyway, so that is free. */
#include "formula/rewrite.h"

typedef struct {
    pv_node factor, core;
} scaled;

static pv_node product(pv_graph *graph, pv_node a, pv_node b) {
    return pv_binary(graph, PV_OP_MULTIPLY, a, b);
}

static bool may_combine(const pv_graph *graph, scaled a, scaled b) {
    return pv_may_regroup(graph, a.factor, b.factor) && pv_may_regroup(graph, a.core, b.core);
}

/* Multiplying is several times cheaper, and a reciprocal in x or t alone is computed once. */
static scaled reciprocal(pv_graph *graph, pv_node node) {
    const pv_node inverse = pv_binary(graph, PV_OP_DIVIDE, PV_ONE, node);
    return pv_is_uniform(pv_graph_depends(graph, node)) ? (scaled){inverse, PV_ONE}
                                                        : (scaled){PV_ONE, inverse};
}

static bool has_safe_reciprocal(const pv_graph *graph, pv_node node) {
    return !pv_is_mixed(pv_graph_depends(graph, node)) && pv_may_invert(graph, node);
}

static scaled hoist_mixed(const pv_pass *pass, const scaled *parts, int32_t position) {
    pv_graph *graph = pass->graph;
    const pv_expression *entry = pass->tape.entries + position;
    const scaled a = parts[entry->operands[0]];
    scaled b = parts[entry->operands[1]];
    pv_op op = entry->op;
    if (op == PV_OP_DIVIDE && has_safe_reciprocal(graph, pass->images[entry->operands[1]])) {
        b = reciprocal(graph, pass->images[entry->operands[1]]);
        op = PV_OP_MULTIPLY;
    }
    if (op == PV_OP_MULTIPLY && may_combine(graph, a, b))
        return (scaled){product(graph, a.factor, b.factor), product(graph, a.core, b.core)};
    if (op == PV_OP_ADD && a.core == b.core)
        return (scaled){pv_binary(graph, PV_OP_ADD, a.factor, b.factor), a.core};
    return (scaled){PV_ONE, pv_pass_rebuild(pass, pass->images, position)};
}

/* Multiples of one array in x share its place in the cache. */
static scaled hoist_number(const pv_pass *pass, int32_t position) {
    const pv_expression whole = pv_graph_expression(pass->graph, pass->tape.nodes[position]);
    if (whole.op == PV_OP_MULTIPLY && pv_graph_constant(pass->graph, whole.operands[0], NULL))
        return (scaled){whole.operands[0], whole.operands[1]};
    return (scaled){PV_ONE, pass->tape.nodes[position]};
}

void pv_hoist_factors(pv_graph *graph, pv_node *nodes, int count) {
    pv_pass pass;
    if (pv_pass_begin(&pass, graph, nodes, count)) {
        scaled *parts = PV_TAKE(&pass.pool, scaled, pass.tape.count);
        const bool *verbatim = pv_find_verbatim(graph, &pass.tape, &pass.pool);
        for (int32_t i = 0; parts && verbatim && i < pass.tape.count; i++) {
            const unsigned depends = pass.tape.entries[i].depends;
            if (pv_is_uniform(depends))
                parts[i] = (scaled){pass.tape.nodes[i], PV_ONE};
            else if (!pv_is_mixed(depends))
                parts[i] = hoist_number(&pass, i);
            else
                parts[i] = verbatim[i] ? (scaled){PV_ONE, pass.tape.nodes[i]} : hoist_mixed(&pass, parts, i);
            pass.images[i] = product(graph, parts[i].factor, parts[i].core);
        }
    }
    pv_pass_end(&pass, nodes);
}
