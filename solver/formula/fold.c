/* Making nodes, simplified where that changes no value. */
#include "formula/graph.h"

static bool is_number(const pv_graph *graph, pv_node node, double wanted) {
    double number;
    return pv_graph_constant(graph, node, &number) && number == wanted;
}

static pv_node fold_sum(const pv_graph *graph, pv_node a, pv_node b) {
    double number;
    /* Adding +0 would turn -0 into +0, which atan2 tells apart. */
    return pv_graph_constant(graph, a, &number) && number == 0 && signbit(number) ? b : PV_NO_NODE;
}

static pv_node fold_product(pv_graph *graph, pv_node a, pv_node b) {
    double outer, inner;
    if (!pv_graph_constant(graph, a, &outer))
        return PV_NO_NODE;
    if (outer == 1)
        return b;
    if (outer == 0 && pv_range_is_finite(pv_graph_range(graph, b)))
        return PV_ZERO;
    const pv_expression factor = pv_graph_expression(graph, b);
    if (factor.op == PV_OP_MULTIPLY && pv_graph_constant(graph, factor.operands[0], &inner) &&
        (outer == -1 || inner == -1))
        return pv_scaled(graph, outer * inner, factor.operands[1]);
    return PV_NO_NODE;
}

/* sqrt(s)^n becomes s^(n/2), whose derivatives are finite at s = 0 wherever they exist. */
static pv_node fold_power(pv_graph *graph, pv_node a, pv_node b) {
    double exponent;
    if (!pv_graph_constant(graph, b, &exponent))
        return PV_NO_NODE;
    if (exponent == 1)
        return a;
    const pv_expression base = pv_graph_expression(graph, a);
    if (base.op != PV_OP_SQRT || exponent < 2 || pv_graph_range(graph, base.operands[0]).low < 0)
        return PV_NO_NODE;
    const pv_expression halved = {
        .op = PV_OP_POW, .operand_count = 2, .operands = {base.operands[0], pv_number(graph, exponent / 2)}};
    return exponent == 2 ? base.operands[0] : pv_graph_intern(graph, &halved);
}

static pv_node fold_choice(pv_graph *graph, const pv_node *operands) {
    double condition;
    if (pv_graph_constant(graph, operands[0], &condition))
        return isnan(condition) ? operands[0] : operands[condition != 0 ? 1 : 2];
    if (operands[1] == operands[2] && pv_range_is_finite(pv_graph_range(graph, operands[0])))
        return operands[1];
    return PV_NO_NODE;
}

static pv_node fold_numbers(pv_graph *graph, const pv_expression *expression) {
    double numbers[PV_MAX_OPERANDS];
    if (expression->operand_count == 0 || expression->op == PV_OP_CALLBACK)
        return PV_NO_NODE;
    for (int i = 0; i < expression->operand_count; i++)
        if (!pv_graph_constant(graph, expression->operands[i], numbers + i))
            return PV_NO_NODE;
    return pv_number(graph, pv_apply(expression, numbers));
}

static pv_node fold(pv_graph *graph, const pv_expression *expression) {
    const pv_node folded = fold_numbers(graph, expression);
    const pv_node a = expression->operands[0], b = expression->operands[1];
    if (folded != PV_NO_NODE)
        return folded;
    switch (expression->op) {
    case PV_OP_ADD:
        return fold_sum(graph, a, b);
    case PV_OP_MULTIPLY:
        return fold_product(graph, a, b);
    case PV_OP_DIVIDE:
        return b == PV_ONE ? a : PV_NO_NODE;
    case PV_OP_POW:
        return fold_power(graph, a, b);
    case PV_OP_UNEQUAL:
        return is_number(graph, b, 0) && pv_is_comparison(pv_graph_expression(graph, a).op) ? a : PV_NO_NODE;
    case PV_OP_IF:
        return fold_choice(graph, expression->operands);
    default:
        return PV_NO_NODE;
    }
}

/* Numbers first, then the older node, so that a b and b a are one node. */
static void order_operands(const pv_graph *graph, pv_node *operands) {
    const pv_node a = operands[0], b = operands[1];
    if (!pv_graph_constant(graph, a, NULL) && (pv_graph_constant(graph, b, NULL) || b < a)) {
        operands[0] = b;
        operands[1] = a;
    }
}

pv_node pv_graph_make(pv_graph *graph, pv_expression expression) {
    expression.operand_count = (uint8_t)pv_operand_count(expression.op);
    if (expression.op == PV_OP_ADD || expression.op == PV_OP_MULTIPLY)
        order_operands(graph, expression.operands);
    const pv_node folded = fold(graph, &expression);
    return folded != PV_NO_NODE ? folded : pv_graph_intern(graph, &expression);
}

pv_node pv_number(pv_graph *graph, double number) {
    return pv_graph_intern(graph, &(pv_expression){.op = PV_OP_NUMBER, .number = number});
}

pv_node pv_variable(pv_graph *graph, pv_op variable) {
    return pv_graph_intern(graph, &(pv_expression){.op = variable});
}

pv_node pv_unary(pv_graph *graph, pv_op op, pv_node a) {
    return pv_graph_make(graph, (pv_expression){.op = op, .operands = {a}});
}

pv_node pv_binary(pv_graph *graph, pv_op op, pv_node a, pv_node b) {
    return pv_graph_make(graph, (pv_expression){.op = op, .operands = {a, b}});
}

/* The condition becomes a comparison, so that every jump comes from a switch. */
pv_node pv_if(pv_graph *graph, pv_node condition, pv_node yes, pv_node no) {
    const pv_node truth = pv_binary(graph, PV_OP_UNEQUAL, condition, PV_ZERO);
    return pv_graph_make(graph, (pv_expression){.op = PV_OP_IF, .operands = {truth, yes, no}});
}

pv_node pv_guard(pv_graph *graph, pv_op comparison, pv_node a, pv_node b) {
    return pv_graph_make(graph, (pv_expression){.op = comparison, .guard = true, .operands = {a, b}});
}

pv_node pv_scaled(pv_graph *graph, double factor, pv_node a) {
    return pv_binary(graph, PV_OP_MULTIPLY, pv_number(graph, factor), a);
}

pv_node pv_plus(pv_graph *graph, pv_node a, pv_node b) {
    return is_number(graph, a, 0) ? b : is_number(graph, b, 0) ? a : pv_binary(graph, PV_OP_ADD, a, b);
}

pv_node pv_times(pv_graph *graph, pv_node a, pv_node b) {
    return is_number(graph, a, 0) || is_number(graph, b, 0) ? PV_ZERO
                                                            : pv_binary(graph, PV_OP_MULTIPLY, a, b);
}
