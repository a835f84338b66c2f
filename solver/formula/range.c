#include "formula/range.h"

#include "formula/external.h"

static const pv_range ANYTHING = {-INFINITY, INFINITY, true};

static pv_range including(pv_range range, double value) {
    if (isnan(value))
        return ANYTHING;
    return (pv_range){value < range.low ? value : range.low, value > range.high ? value : range.high,
                      range.doubtful};
}

static pv_range only(double value) {
    return isnan(value) ? ANYTHING : (pv_range){value, value, false};
}

static pv_range magnitude(pv_range a) {
    return (pv_range){a.low > 0 ? a.low : a.high < 0 ? -a.high : 0, pv_range_largest(a), false};
}

/* The part of `a` on which a function is defined. */
static pv_range clipped(pv_range a, double low, double high) {
    return (pv_range){fmin(fmax(a.low, low), high), fmax(fmin(a.high, high), low),
                      a.low < low || a.high > high};
}

static pv_range monotone(pv_op op, pv_range a) {
    pv_range range = including(only(pv_apply_function(op, a.low)), pv_apply_function(op, a.high));
    range.doubtful |= a.doubtful;
    return range;
}

/* For an operation that is monotone in each operand. */
static pv_range at_corners(const pv_expression *expression, pv_range a, pv_range b) {
    pv_range range = only(pv_apply(expression, (double[]){a.low, b.low}));
    range = including(range, pv_apply(expression, (double[]){a.low, b.high}));
    range = including(range, pv_apply(expression, (double[]){a.high, b.low}));
    range = including(range, pv_apply(expression, (double[]){a.high, b.high}));
    range.doubtful |= a.doubtful;
    return range;
}

static bool holds_phase(pv_range a, double phase, double period) {
    return floor((a.high - phase) / period) >= ceil((a.low - phase) / period);
}

static pv_range wave(pv_op op, pv_range a) {
    const double crest = op == PV_OP_SIN ? M_PI_2 : 0;
    if (!(a.high - a.low < 2 * M_PI))
        return (pv_range){-1, 1, false};
    pv_range range = monotone(op, a);
    if (holds_phase(a, crest, 2 * M_PI))
        range.high = 1;
    if (holds_phase(a, crest + M_PI, 2 * M_PI))
        range.low = -1;
    return range;
}

static pv_range power(const pv_expression *expression, pv_range a, pv_range b) {
    if (b.low != b.high || b.low != floor(b.low))
        return at_corners(expression, clipped(a, 0, INFINITY), b);
    if (fmod(b.low, 2) == 0)
        return at_corners(expression, magnitude(a), b);
    return b.low < 0 && pv_range_holds(a, 0) ? ANYTHING : at_corners(expression, a, b);
}

static pv_range comparison(pv_op op, pv_range a, pv_range b, bool ties) {
    /* In abs(x - 1000) < 1e-14 the left side is a tie with 0, and so below any tolerance. */
    const bool below = a.high < b.low || (ties && a.low == 0 && b.low > 0);
    const bool above = a.low > b.high || (ties && b.low == 0 && a.low > 0);
    const bool strict = op == PV_OP_LESS || op == PV_OP_UNEQUAL;
    if (below || above)
        return only(op == PV_OP_UNEQUAL || (below && op != PV_OP_EQUAL));
    if (ties || (a.low == a.high && b.low == b.high))
        return only(!strict);
    if (op == PV_OP_LESS && a.low == b.high)
        return only(0);
    return op == PV_OP_LESS_EQUAL && a.high == b.low ? only(1) : (pv_range){0, 1, false};
}

static pv_range choice(const pv_range *operands) {
    const pv_range condition = operands[0], yes = operands[1], no = operands[2];
    pv_range range = including(including(yes, no.low), no.high);
    range.doubtful |= no.doubtful;
    if (condition.low == condition.high)
        range = condition.low != 0 ? yes : no;
    range.doubtful |= condition.doubtful;
    return range;
}

static pv_range table(const pv_expression *expression, pv_range t) {
    const petrov_table *rows = expression->source->table;
    pv_range range = only(pv_apply(expression, (double[]){t.low, t.low}));
    range = including(range, pv_apply(expression, (double[]){t.high, t.high}));
    for (int64_t row = pv_table_row(rows, t.low) + 1; row < rows->count && rows->rows[2 * row] <= t.high;
         row++) {
        const double *at = rows->rows + 2 * row;
        range = including(range, expression->op == PV_OP_TABLE_SLOPE ? pv_apply(expression, at) : at[1]);
    }
    return range;
}

static pv_range looked_up(const pv_expression *expression, const pv_range *operands) {
    double at[PV_MAX_OPERANDS] = {0};
    for (int i = 0; i < expression->operand_count; i++) {
        if (operands[i].low != operands[i].high)
            return (pv_range){expression->source->least, expression->source->greatest, false};
        at[i] = operands[i].low;
    }
    return only(pv_apply(expression, at));
}

static pv_range of_defined_operands(const pv_expression *expression, const pv_range *operands, bool ties) {
    const pv_op op = expression->op;
    const pv_range a = operands[0], b = operands[expression->operand_count - 1];
    if (pv_is_comparison(op))
        return comparison(op, a, b, ties);
    switch (op) {
    case PV_OP_ADD:
        return including(only(a.low + b.low), a.high + b.high);
    case PV_OP_MULTIPLY:
        if (expression->operands[0] == expression->operands[1])
            return at_corners(expression, magnitude(a), magnitude(a));
        return at_corners(expression, a, b);
    case PV_OP_DIVIDE:
        return pv_range_holds(b, 0) ? ANYTHING : at_corners(expression, a, b);
    case PV_OP_POW:
        return power(expression, a, b);
    case PV_OP_ATAN2:
        return pv_range_holds(a, 0) && b.low <= 0 ? (pv_range){-M_PI, M_PI, false}
                                                  : at_corners(expression, a, b);
    case PV_OP_MIN:
    case PV_OP_MAX:
        return at_corners(expression, a, b);
    case PV_OP_ABS:
        return magnitude(a);
    case PV_OP_COSH:
        return monotone(op, magnitude(a));
    case PV_OP_SQRT:
    case PV_OP_LOG:
    case PV_OP_LOG10:
        return monotone(op, clipped(a, 0, INFINITY));
    case PV_OP_ASIN:
    case PV_OP_ACOS:
        return monotone(op, clipped(a, -1, 1));
    case PV_OP_SIN:
    case PV_OP_COS:
        return wave(op, a);
    case PV_OP_TAN:
        return holds_phase(a, M_PI_2, M_PI) ? ANYTHING : monotone(op, a);
    case PV_OP_BY_REGION:
    case PV_OP_GRID:
        return looked_up(expression, operands);
    case PV_OP_STEP_TABLE:
    case PV_OP_LINEAR_TABLE:
    case PV_OP_TABLE_SLOPE:
        return table(expression, a);
    case PV_OP_CALLBACK:
    case PV_OP_LIMIT:
        return ANYTHING;
    default:
        return monotone(op, a);
    }
}

pv_range pv_range_apply(const pv_expression *expression, const pv_range *operands, bool ties) {
    if (expression->op == PV_OP_NUMBER)
        return only(expression->number);
    if (expression->op == PV_OP_IF)
        return choice(operands);
    pv_range range = of_defined_operands(expression, operands, ties);
    for (int i = 0; i < expression->operand_count; i++)
        range.doubtful |= !pv_range_is_finite(operands[i]);
    return range;
}
