#include "formula/limit.h"

#include "formula/calculus.h"
#include "formula/rewrite.h"

/* The early times from which PV_OP_LIMIT judges, as shares of T. At the last, sqrt(t) is below rounding. A
 * difference that vanishes with t, as in (1 - exp(-t)) / t, would have no digits left there, so it is taken
 * where it keeps half of them. */
static const double EARLY[3] = {1e-2, 1e-30, 1e-40}, EARLY_IF_CANCELLING[3] = {1e-1, 1e-5, 1e-8};

typedef struct {
    bool pole, cancels;
} behaviour;

/* The position of the operand at whose zero the entry is infinite, or -1. */
static int32_t critical_operand(const pv_expression *entry, const pv_range *ranges) {
    if (entry->op == PV_OP_DIVIDE)
        return entry->operands[1];
    const bool inverts = entry->op == PV_OP_POW && ranges[entry->operands[1]].low < 0;
    return inverts || entry->op == PV_OP_LOG || entry->op == PV_OP_LOG10 ? entry->operands[0] : -1;
}

static bool is_zero(pv_range range) {
    return range.low == 0 && range.high == 0;
}

static behaviour examine(pv_graph *graph, pv_node node) {
    behaviour found = {0};
    if (!(pv_graph_depends(graph, node) & PV_ON_TIME))
        return found;
    pv_pool pool = {0};
    pv_tape tape;
    pv_range *ranges =
        pv_tape_record(&tape, graph, &node, 1, &pool) ? PV_TAKE(&pool, pv_range, tape.count) : NULL;
    pv_range variables[PV_VARIABLE_COUNT] = {0};
    for (pv_op variable = 0; variable < (pv_op)PV_VARIABLE_COUNT; variable++)
        if (variable != PV_OP_T)
            variables[variable] = pv_graph_range(graph, pv_variable(graph, variable));
    if (ranges)
        pv_tape_bound(&tape, variables, false, ranges);
    else
        pv_graph_note_no_memory(graph);
    for (int32_t i = 0; ranges && i < tape.count; i++) {
        const pv_expression *entry = tape.entries + i;
        const int32_t critical = critical_operand(entry, ranges);
        found.pole |= critical >= 0 && tape.entries[critical].depends & PV_ON_TIME &&
                      pv_range_holds(ranges[critical], 0);
        found.cancels |= (entry->op == PV_OP_ADD || entry->op == PV_OP_LOG) && entry->depends & PV_ON_TIME &&
                         is_zero(ranges[i]) && !is_zero(ranges[entry->operands[0]]);
    }
    pv_pool_free(&pool);
    return found;
}

bool pv_has_pole_at_start(pv_graph *graph, pv_node node) {
    return examine(graph, node).pole;
}

/* Its switches read PV_OP_INSIDE, so if(t > 0, erfc(x / sqrt(t)), 0) at x = 0 is 1 for the first step, but 0
 * for a steady state before it. */
static pv_node limit(pv_graph *graph, pv_node node, bool cancels) {
    const double T = pv_graph_range(graph, pv_variable(graph, PV_OP_T)).high;
    pv_decide_inside(graph, &node, 1);
    pv_expression expression = {.op = PV_OP_LIMIT, .operands = {pv_substitute(graph, node, PV_OP_T, 0)}};
    for (int k = 0; k < 3; k++)
        expression.operands[1 + k] =
            pv_substitute(graph, node, PV_OP_T, T * (cancels ? EARLY_IF_CANCELLING : EARLY)[k]);
    return pv_graph_make(graph, expression);
}

pv_node pv_at_start(pv_graph *graph, pv_node node) {
    const behaviour found = examine(graph, node);
    if (!found.pole)
        return pv_substitute(graph, node, PV_OP_T, 0);
    return pv_substitute(graph, limit(graph, node, found.cancels), PV_OP_INSIDE, 0);
}

pv_node pv_from_start(pv_graph *graph, pv_node node) {
    const behaviour found = examine(graph, node);
    if (!found.pole)
        return node;
    const pv_node starting = pv_guard(graph, PV_OP_EQUAL, pv_variable(graph, PV_OP_T), PV_ZERO);
    return pv_if(graph, starting, limit(graph, node, found.cancels), node);
}
