#include "formula/expression.h"

#include <math.h>

#include "formula/external.h"

int pv_operand_count(pv_op op) {
    if (op <= PV_OP_NUMBER)
        return 0;
    if (op == PV_OP_CALLBACK || op == PV_OP_LIMIT)
        return 4;
    if (op == PV_OP_IF || op == PV_OP_GRID)
        return 3;
    return op < PV_OP_IF || op == PV_OP_LINEAR_TABLE ? 2 : 1;
}

static double sign(double a) {
    return a > 0 ? 1 : a < 0 ? -1 : a;
}

double pv_apply_function(pv_op op, double a) {
    static double (*const FUNCTIONS[PV_OP_COUNT])(double) = {
        [PV_OP_ABS] = fabs,  [PV_OP_SIGN] = sign, [PV_OP_FLOOR] = floor, [PV_OP_SQRT] = sqrt,
        [PV_OP_EXP] = exp,   [PV_OP_LOG] = log,   [PV_OP_LOG10] = log10, [PV_OP_SIN] = sin,
        [PV_OP_COS] = cos,   [PV_OP_TAN] = tan,   [PV_OP_ASIN] = asin,   [PV_OP_ACOS] = acos,
        [PV_OP_ATAN] = atan, [PV_OP_SINH] = sinh, [PV_OP_COSH] = cosh,   [PV_OP_TANH] = tanh,
        [PV_OP_ERF] = erf,   [PV_OP_ERFC] = erfc,
    };
    return FUNCTIONS[op](a);
}

static double apply_binary(pv_op op, double a, double b) {
    if (isunordered(a, b))
        return NAN;
    switch (op) {
    case PV_OP_ADD:
        return a + b;
    case PV_OP_MULTIPLY:
        return a * b;
    case PV_OP_DIVIDE:
        return a / b;
    case PV_OP_POW:
        return b == 2 ? a * a : pow(a, b);
    case PV_OP_ATAN2:
        return atan2(a, b);
    case PV_OP_MIN:
        return a < b ? a : b;
    case PV_OP_MAX:
        return a > b ? a : b;
    case PV_OP_LESS:
        return a < b;
    case PV_OP_LESS_EQUAL:
        return a <= b;
    case PV_OP_EQUAL:
        return a == b;
    default:
        return a != b;
    }
}

/* The value at 0 if there is one; else the last of the three after it, if they have settled. */
static double limit(double at_zero, const double *after) {
    if (!isnan(at_zero))
        return at_zero;
    return fabs(after[2] - after[1]) <= 1e-3 * fmax(fabs(after[0]), fabs(after[2])) ? after[2] : NAN;
}

double pv_apply(const pv_expression *expression, const double *operands) {
    const pv_op op = expression->op;
    if (op == PV_OP_NUMBER)
        return expression->number;
    if (op < PV_OP_IF)
        return apply_binary(op, operands[0], operands[1]);
    if (op == PV_OP_IF)
        return isnan(operands[0]) ? NAN : operands[operands[0] != 0 ? 1 : 2];
    if (op <= PV_OP_ERFC)
        return pv_apply_function(op, operands[0]);
    return op == PV_OP_LIMIT ? limit(operands[0], operands + 1) : pv_external_value(expression, operands);
}
