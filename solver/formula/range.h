/* Interval arithmetic: bounds on an expression, given bounds on its operands. They hold to within rounding.
 */
#ifndef PV_FORMULA_RANGE_H
#define PV_FORMULA_RANGE_H

#include <math.h>

#include "formula/expression.h"

typedef struct {
    double low, high;
    bool doubtful; /* it may also be undefined */
} pv_range;

/* With `ties`, the two sides of a comparison count as equal if their ranges meet. */
pv_range pv_range_apply(const pv_expression *expression, const pv_range *operands, bool ties);

static inline pv_range pv_range_between(double a, double b) {
    return (pv_range){a < b ? a : b, a < b ? b : a, false};
}

static inline double pv_range_largest(pv_range range) {
    return -range.low > range.high ? -range.low : range.high;
}

static inline bool pv_range_is_finite(pv_range range) {
    return !range.doubtful && isfinite(pv_range_largest(range));
}

static inline bool pv_range_holds(pv_range range, double value) {
    return range.low <= value && value <= range.high;
}

#endif
