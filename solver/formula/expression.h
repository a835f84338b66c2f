/* The operations of which formulas are made, and what each does to numbers. NaN stands for "undefined", and
 * no operation loses it but the branch of `if` that is not taken, and a limit. */
#ifndef PV_FORMULA_EXPRESSION_H
#define PV_FORMULA_EXPRESSION_H

#include "petrov.h"

/* a - b is a + (-1) b and a > b is b < a; &&, || and ! are written with `if` and ==. */
typedef enum {
    PV_OP_X,
    PV_OP_Y,
    PV_OP_Z,
    PV_OP_T,
    PV_OP_INSIDE, /* the time at which switches are decided: see pv_instant */
    PV_OP_NX,
    PV_OP_NY,
    PV_OP_NZ,
    PV_OP_REGION,
    PV_OP_U,
    PV_OP_QX,
    PV_OP_QY,
    PV_OP_QZ,
    PV_OP_NUMBER,

    PV_OP_ADD,
    PV_OP_MULTIPLY,
    PV_OP_DIVIDE,
    PV_OP_POW,
    PV_OP_ATAN2,
    PV_OP_MIN,
    PV_OP_MAX,
    PV_OP_LESS,
    PV_OP_LESS_EQUAL,
    PV_OP_EQUAL,
    PV_OP_UNEQUAL,
    PV_OP_IF,

    PV_OP_ABS,
    PV_OP_SIGN,
    PV_OP_FLOOR,
    PV_OP_SQRT,
    PV_OP_EXP,
    PV_OP_LOG,
    PV_OP_LOG10,
    PV_OP_SIN,
    PV_OP_COS,
    PV_OP_TAN,
    PV_OP_ASIN,
    PV_OP_ACOS,
    PV_OP_ATAN,
    PV_OP_SINH,
    PV_OP_COSH,
    PV_OP_TANH,
    PV_OP_ERF,
    PV_OP_ERFC,

    /* These read a pv_external. */
    PV_OP_BY_REGION,    /* (region) */
    PV_OP_GRID,         /* (x, y, z) */
    PV_OP_STEP_TABLE,   /* (t) */
    PV_OP_LINEAR_TABLE, /* (t, the time that picks the interval) */
    PV_OP_TABLE_SLOPE,  /* (t) */
    PV_OP_CALLBACK,     /* (x, y, z, t) */

    PV_OP_LIMIT, /* (the value at t = 0, and at three ever earlier times after it) */
    PV_OP_COUNT
} pv_op;

enum { PV_VARIABLE_COUNT = PV_OP_NUMBER, PV_MAX_OPERANDS = 4 };
enum { PV_ON_SPACE = 1, PV_ON_TIME = 2, PV_ON_SOLUTION = 4 };

typedef struct pv_external pv_external;

typedef struct {
    uint8_t op, operand_count;
    uint8_t depends;   /* PV_ON_ bits */
    uint8_t orders[4]; /* a callback's: how often it is differentiated in x, y, z and t */
    bool guard;        /* a comparison that only keeps a value finite or clean, and so marks no jump */
    int32_t operands[PV_MAX_OPERANDS];
    double number;
    const pv_external *source;
} pv_expression;

int pv_operand_count(pv_op op);

static inline bool pv_is_variable(pv_op op) {
    return op < PV_OP_NUMBER;
}

static inline bool pv_is_comparison(pv_op op) {
    return op >= PV_OP_LESS && op <= PV_OP_UNEQUAL;
}

/* A switch is constant but for jumps. */
static inline bool pv_is_switch(pv_op op) {
    return pv_is_comparison(op) || op == PV_OP_SIGN || op == PV_OP_FLOOR || op == PV_OP_STEP_TABLE ||
           op == PV_OP_TABLE_SLOPE;
}

static inline bool pv_switches_in_time(const pv_expression *expression) {
    return pv_is_switch(expression->op) && !expression->guard && expression->depends & PV_ON_TIME;
}

/* It has jumps or kinks. */
static inline bool pv_is_piecewise(pv_op op) {
    return pv_is_switch(op) || op == PV_OP_MIN || op == PV_OP_MAX || op == PV_OP_ABS ||
           (op >= PV_OP_BY_REGION && op < PV_OP_CALLBACK);
}

/* The value of an expression other than a variable, given those of its operands. */
double pv_apply(const pv_expression *expression, const double *operands);

/* The same for the operations PV_OP_ABS to PV_OP_ERFC. */
double pv_apply_function(pv_op op, double a);

#endif
