#include "formula/calculus.h"

#include "formula/tape.h"

/* A node f(a, b), and the derivatives of its operands. */
typedef struct {
    pv_graph *graph;
    pv_node f, a, b, da, db;
    bool piecewise; /* `a` may be constant on part of the domain */
} link;

static pv_node minus(pv_graph *graph, pv_node a, pv_node b) {
    return pv_plus(graph, a, pv_times(graph, pv_number(graph, -1), b));
}

static pv_node over(pv_graph *graph, pv_node a, pv_node b) {
    return a == PV_ZERO ? PV_ZERO : pv_binary(graph, PV_OP_DIVIDE, a, b);
}

static pv_node square(pv_graph *graph, pv_node a) {
    return pv_binary(graph, PV_OP_POW, a, pv_number(graph, 2));
}

/* `value`, but 0 where `node` is 0. */
static pv_node zero_with(pv_graph *graph, pv_node node, pv_node value) {
    if (value == PV_ZERO || !pv_range_holds(pv_graph_range(graph, node), 0))
        return value;
    return pv_if(graph, pv_guard(graph, PV_OP_UNEQUAL, node, PV_ZERO), value, PV_ZERO);
}

/* A root has an infinite slope at 0, but is flat where its argument rests there, as in max(x, 0)^1.5. */
static pv_node flat_at_rest(const link *l, pv_node slope) {
    if (!pv_range_holds(pv_graph_range(l->graph, l->a), 0))
        return slope;
    return pv_if(l->graph, pv_guard(l->graph, PV_OP_UNEQUAL, l->a, PV_ZERO), slope,
                 zero_with(l->graph, l->da, slope));
}

/* b a^(b - 1) da + a^b log(a) db: with a constant exponent, the logarithm of the base is never taken. */
static pv_node power_rule(const link *l) {
    pv_graph *graph = l->graph;
    const pv_node lowered = pv_binary(graph, PV_OP_POW, l->a, minus(graph, l->b, PV_ONE));
    pv_node by_base = zero_with(graph, l->b, pv_times(graph, pv_times(graph, l->b, lowered), l->da));
    if (pv_graph_range(graph, l->b).low < 1)
        by_base = flat_at_rest(l, by_base);
    if (l->db == PV_ZERO)
        return by_base;
    const pv_node by_exponent =
        pv_times(graph, pv_times(graph, l->f, pv_unary(graph, PV_OP_LOG, l->a)), l->db);
    return pv_plus(graph, by_base, zero_with(graph, l->a, by_exponent));
}

/* (da - f db) / b. Where b is about to overflow, as behind the front 1 / (1 + exp(1000 x)), that would be 0
 * times infinity. */
static pv_node quotient_rule(const link *l) {
    static const double NEAR_OVERFLOW = 1e280;
    pv_graph *graph = l->graph;
    const pv_node slope = over(graph, minus(graph, l->da, pv_times(graph, l->f, l->db)), l->b);
    if (l->db == PV_ZERO || pv_range_largest(pv_graph_range(graph, l->b)) < NEAR_OVERFLOW ||
        !pv_range_is_finite(pv_graph_range(graph, l->a)))
        return slope;
    const pv_node size = pv_unary(graph, PV_OP_ABS, l->b);
    return pv_if(graph, pv_guard(graph, PV_OP_LESS, size, pv_number(graph, NEAR_OVERFLOW)), slope, PV_ZERO);
}

static pv_node binary_rule(pv_op op, const link *l) {
    pv_graph *graph = l->graph;
    switch (op) {
    case PV_OP_ADD:
        return pv_plus(graph, l->da, l->db);
    case PV_OP_MULTIPLY:
        return pv_plus(graph, pv_times(graph, l->da, l->b), pv_times(graph, l->a, l->db));
    case PV_OP_DIVIDE:
        return quotient_rule(l);
    case PV_OP_POW:
        return power_rule(l);
    case PV_OP_ATAN2:
        return over(graph, minus(graph, pv_times(graph, l->b, l->da), pv_times(graph, l->a, l->db)),
                    pv_plus(graph, square(graph, l->a), square(graph, l->b)));
    case PV_OP_MIN:
        return pv_if(graph, pv_binary(graph, PV_OP_LESS, l->a, l->b), l->da, l->db);
    default:
        return pv_if(graph, pv_binary(graph, PV_OP_LESS, l->a, l->b), l->db, l->da);
    }
}

/* f'(a) */
static pv_node outer_slope(pv_op op, const link *l) {
    pv_graph *graph = l->graph;
    switch (op) {
    case PV_OP_ABS:
        return pv_if(graph, pv_binary(graph, PV_OP_LESS, l->a, PV_ZERO), pv_number(graph, -1), PV_ONE);
    case PV_OP_SQRT:
        return over(graph, pv_number(graph, 0.5), l->f);
    case PV_OP_EXP:
        return l->f;
    case PV_OP_LOG:
        return over(graph, PV_ONE, l->a);
    case PV_OP_LOG10:
        return over(graph, pv_number(graph, M_LOG10E), l->a);
    case PV_OP_SIN:
        return pv_unary(graph, PV_OP_COS, l->a);
    case PV_OP_COS:
        return pv_scaled(graph, -1, pv_unary(graph, PV_OP_SIN, l->a));
    case PV_OP_TAN:
        return pv_plus(graph, PV_ONE, square(graph, l->f));
    case PV_OP_ASIN:
    case PV_OP_ACOS:
        return over(graph, pv_number(graph, op == PV_OP_ASIN ? 1 : -1),
                    pv_unary(graph, PV_OP_SQRT, minus(graph, PV_ONE, square(graph, l->a))));
    case PV_OP_ATAN:
        return over(graph, PV_ONE, pv_plus(graph, PV_ONE, square(graph, l->a)));
    case PV_OP_SINH:
        return pv_unary(graph, PV_OP_COSH, l->a);
    case PV_OP_COSH:
        return pv_unary(graph, PV_OP_SINH, l->a);
    case PV_OP_TANH:
        return minus(graph, PV_ONE, square(graph, l->f));
    default:
        return pv_scaled(graph, op == PV_OP_ERF ? M_2_SQRTPI : -M_2_SQRTPI,
                         pv_unary(graph, PV_OP_EXP, pv_scaled(graph, -1, square(graph, l->a))));
    }
}

static pv_node derive_entry(const pv_pass *pass, int32_t position, pv_op variable, const bool *piecewise) {
    pv_graph *graph = pass->graph;
    const pv_expression *entry = pass->tape.entries + position;
    const pv_node *nodes = pass->tape.nodes, *slopes = pass->images;
    const int32_t *at = entry->operands;
    bool varies = false;
    for (int k = 0; k < entry->operand_count; k++)
        varies |= slopes[at[k]] != PV_ZERO;
    if (!varies || pv_is_switch(entry->op) || entry->op == PV_OP_GRID)
        return entry->op == variable ? PV_ONE : PV_ZERO;
    if (entry->op == PV_OP_IF)
        return pv_if(graph, nodes[at[0]], slopes[at[1]], slopes[at[2]]);
    if (entry->op == PV_OP_LINEAR_TABLE)
        return pv_graph_make(
            graph,
            (pv_expression){.op = PV_OP_TABLE_SLOPE, .operands = {nodes[at[0]]}, .source = entry->source});
    if (entry->op == PV_OP_CALLBACK) {
        pv_expression differenced = pv_graph_expression(graph, nodes[position]);
        differenced.orders[variable - PV_OP_X]++;
        return pv_graph_make(graph, differenced);
    }
    const int32_t last = at[entry->operand_count - 1];
    const link l = {graph,         nodes[position], nodes[at[0]],    nodes[last],
                    slopes[at[0]], slopes[last],    piecewise[at[0]]};
    if (entry->operand_count == 2)
        return binary_rule(entry->op, &l);
    const pv_node slope = pv_times(graph, outer_slope(entry->op, &l), l.da);
    return entry->op == PV_OP_SQRT && l.piecewise ? flat_at_rest(&l, slope) : slope;
}

pv_node pv_derivative(pv_graph *graph, pv_node node, pv_op variable) {
    if (!(pv_graph_depends(graph, node) & (variable == PV_OP_T ? PV_ON_TIME : PV_ON_SPACE)))
        return PV_ZERO;
    pv_pass pass;
    bool *piecewise =
        pv_pass_begin(&pass, graph, &node, 1) ? PV_TAKE(&pass.pool, bool, pass.tape.count) : NULL;
    for (int32_t i = 0; piecewise && i < pass.tape.count; i++) {
        const pv_expression *entry = pass.tape.entries + i;
        piecewise[i] = pv_is_piecewise(entry->op);
        for (int k = 0; k < entry->operand_count; k++)
            piecewise[i] |= piecewise[entry->operands[k]];
        const pv_node slope = derive_entry(&pass, i, variable, piecewise);
        double number;
        pass.images[i] = pv_graph_constant(graph, slope, &number) && number == 0 ? PV_ZERO : slope;
    }
    pv_pass_end(&pass, &node);
    return node;
}

pv_node pv_substitute(pv_graph *graph, pv_node node, pv_op variable, double value) {
    if (!(pv_graph_depends(graph, node) & pv_graph_depends(graph, pv_variable(graph, variable))))
        return node;
    pv_pass pass;
    if (pv_pass_begin(&pass, graph, &node, 1))
        for (int32_t i = 0; i < pass.tape.count; i++)
            pass.images[i] = pass.tape.entries[i].op == variable ? pv_number(graph, value)
                                                                 : pv_pass_rebuild(&pass, pass.images, i);
    pv_pass_end(&pass, &node);
    return node;
}
