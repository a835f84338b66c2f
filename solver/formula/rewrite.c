#include "formula/rewrite.h"

enum { LARGEST_EXPANDED_POWER = 16 };

static bool decides_in_time(const pv_expression *entry) {
    return pv_switches_in_time(entry) || entry->op == PV_OP_LINEAR_TABLE;
}

void pv_decide_inside(pv_graph *graph, pv_node *nodes, int count) {
    pv_pass pass;
    bool any = false;
    if (pv_pass_begin(&pass, graph, nodes, count))
        for (int32_t i = 0; i < pass.tape.count; i++)
            any |= decides_in_time(pass.tape.entries + i);
    pv_node *inside = any ? PV_TAKE(&pass.pool, pv_node, pass.tape.count) : NULL;
    for (int32_t i = 0; inside && i < pass.tape.count; i++) {
        pv_expression entry = pass.tape.entries[i];
        inside[i] =
            entry.op == PV_OP_T ? pv_variable(graph, PV_OP_INSIDE) : pv_pass_rebuild(&pass, inside, i);
        if (entry.op == PV_OP_LINEAR_TABLE) {
            entry.operands[0] = pass.images[entry.operands[0]];
            entry.operands[1] = inside[entry.operands[1]];
            pass.images[i] = pv_graph_make(graph, entry);
        } else {
            pass.images[i] = pv_switches_in_time(&entry) ? inside[i] : pv_pass_rebuild(&pass, pass.images, i);
        }
    }
    pv_pass_end(&pass, nodes);
}

static pv_node expand_power(pv_graph *graph, pv_node base, double exponent) {
    pv_node product = exponent == floor(exponent) ? PV_ONE : pv_unary(graph, PV_OP_SQRT, base);
    for (int bits = (int)fabs(exponent); bits > 0; bits >>= 1) {
        if (bits & 1)
            product = pv_binary(graph, PV_OP_MULTIPLY, product, base);
        if (bits > 1)
            base = pv_binary(graph, PV_OP_MULTIPLY, base, base);
    }
    return exponent < 0 ? pv_binary(graph, PV_OP_DIVIDE, PV_ONE, product) : product;
}

void pv_expand_powers(pv_graph *graph, pv_node *nodes, int count) {
    pv_pass pass;
    const bool begun = pv_pass_begin(&pass, graph, nodes, count);
    for (int32_t i = 0; begun && i < pass.tape.count; i++) {
        const pv_expression *entry = pass.tape.entries + i;
        double n = 0;
        if (entry->op == PV_OP_POW && pv_graph_constant(graph, pass.images[entry->operands[1]], &n) &&
            n != 0 && fabs(n) <= LARGEST_EXPANDED_POWER && 2 * n == floor(2 * n))
            pass.images[i] = expand_power(graph, pass.images[entry->operands[0]], n);
        else
            pass.images[i] = pv_pass_rebuild(&pass, pass.images, i);
    }
    pv_pass_end(&pass, nodes);
}

static bool feels_rounding(const pv_graph *graph, const pv_tape *tape, const pv_expression *entry) {
    const pv_op op = entry->op;
    if (op == PV_OP_SQRT || op == PV_OP_POW || op == PV_OP_LOG || op == PV_OP_LOG10) {
        const pv_range argument = pv_graph_range(graph, tape->nodes[entry->operands[0]]);
        return !(argument.low > 1e-6 * argument.high);
    }
    return pv_is_switch(op) || op == PV_OP_ASIN || op == PV_OP_ACOS || op == PV_OP_ATAN2;
}

void pv_mark_verbatim(const pv_graph *graph, const pv_tape *tape, bool *verbatim) {
    for (int32_t i = tape->count - 1; i >= 0; i--) {
        const pv_expression *entry = tape->entries + i;
        if (verbatim[i] || feels_rounding(graph, tape, entry))
            for (int k = 0; k < entry->operand_count; k++)
                verbatim[entry->operands[k]] = true;
    }
}

const bool *pv_find_verbatim(const pv_graph *graph, const pv_tape *tape, pv_pool *pool) {
    bool *verbatim = PV_TAKE(pool, bool, tape->count);
    if (verbatim)
        pv_mark_verbatim(graph, tape, verbatim);
    return verbatim;
}

bool pv_may_regroup(const pv_graph *graph, pv_node a, pv_node b) {
    const double first = pv_range_largest(pv_graph_range(graph, a));
    const double second = pv_range_largest(pv_graph_range(graph, b));
    return first * second < 1e150 || fmin(first, second) < 1e6;
}

bool pv_may_invert(const pv_graph *graph, pv_node node) {
    const pv_range range = pv_graph_range(graph, node);
    return range.low > 1e-100 || range.high < -1e-100;
}
