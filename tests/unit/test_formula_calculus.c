/* Derivatives against differences, and ranges against values. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "formula/calculus.h"
#include "formula/tape.h"
#include "support/formulas.h"

/* Sixth order, in long double; with `second` at least 0, of the derivative along that axis. */
static long double difference(const random_formula *formula, long double *at, int first, int second) {
    static const long double WEIGHTS[] = {3.0L / 4, -3.0L / 20, 1.0L / 60}, H = 0x1p-13L;
    if (first < 0)
        return tree_value(formula, at);
    const long double middle = at[first];
    long double sum = 0;
    for (int k = -3; k <= 3; k++) {
        at[first] = middle + k * H;
        if (k != 0)
            sum += (k > 0 ? 1 : -1) * WEIGHTS[abs(k) - 1] * difference(formula, at, second, -1);
    }
    at[first] = middle;
    return sum / H;
}

static void derivatives_match_differences(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 1500; trial++) {
        random_formula formula;
        draw_formula(&formula, &seed, 3, true);
        pv_graph *graph = unit_graph();
        double at[4];
        long double wide[4];
        for (int axis = 0; axis < 4; axis++)
            wide[axis] = at[axis] = draw_uniform(&seed);
        const int first = trial % 4, second = trial / 4 % 5 - 1;
        pv_node node = pv_derivative(graph, parsed(graph, formula.text), PV_OP_X + first);
        if (second >= 0)
            node = pv_derivative(graph, node, PV_OP_X + second);
        const double found = value_at(graph, node, at),
                     wanted = (double)difference(&formula, wide, first, second);
        if (!(fabs(found - wanted) <= 1e-8 * (1 + fabs(wanted))))
            fail_msg("%s by %d and %d is %.15g, not %.15g", formula.text, first, second, found, wanted);
        pv_graph_free(graph);
    }
}

static void derivatives_are_finite_wherever_they_exist(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double x, slope, curvature;
    } EXAMPLES[] = {
        {"(x - 0.5)^2", 0.5, 0, 2},
        {"(x - 0.5)^3", 0.25, 0.1875, -1.5},
        {"x^1", 0, 1, 0},
        {"x^0", 0, 0, 0},
        {"x^2.5", 0, 0, 0},
        {"(x - 1)^(4*y)", 0.5, -1, 2},
        {"x^(2*y)", 0, 1, 0},
        {"if(x > 0.5, sqrt(x - 0.5), x^2)", 0.25, 0.5, 2},
        {"max(x - 0.5, 0)^1.5", 0.25, 0, 0},
        {"sqrt(max(x - 0.5, 0))", 0.25, 0, 0},
        {"abs(x - 0.5)^2", 0.5, 0, 2},
        {"sqrt((x - 0.5)^2 + (y - 0.5)^2)^3", 0.5, 0, 0},
        {"sqrt((x - 0.5)^2 + (y - 0.5)^2)^2", 0.5, 0, 2},
        {"1/(1 + exp(2000*(x - 0.5)))", 1, 0, 0},
        {"1/(1 + exp(2000*(x - 0.5)))", 0.5, -500, 0},
        {"min(x^2, 1 - x)", 0.75, -1, 0},
        {"x*floor(4*x) + sign(x)", 0.6, 2, 0},
        {"abs(x - 1)", 0.5, -1, 0},
    };
    pv_graph *graph = unit_graph();
    for (size_t i = 0; i < sizeof EXAMPLES / sizeof *EXAMPLES; i++) {
        const double at[4] = {EXAMPLES[i].x, 0.5};
        const pv_node slope = pv_derivative(graph, parsed(graph, EXAMPLES[i].text), PV_OP_X);
        const pv_node both[2] = {slope, pv_derivative(graph, slope, PV_OP_X)};
        double compiled[2];
        run_compiled(graph, both, 2, PETROV_VECTOR_AUTO, (pv_instant){0}, (const double[][3]){{at[0], at[1]}},
                     1, compiled);
        for (int k = 0; k < 2; k++) {
            const double wanted = k ? EXAMPLES[i].curvature : EXAMPLES[i].slope,
                         found = value_at(graph, both[k], at);
            if (found != wanted || compiled[k] != wanted)
                fail_msg("derivative %d of %s is %g, compiled %g, not %g", k + 1, EXAMPLES[i].text, found,
                         compiled[k], wanted);
        }
    }
    assert_true(value_at(graph, pv_derivative(graph, parsed(graph, "x^(2 + t)"), PV_OP_T), (double[4]){0}) ==
                0);
    pv_graph_free(graph);
}

static void substitution_folds_to_a_number(void **state) {
    (void)state;
    pv_graph *graph = unit_graph();
    double value = 1;
    assert_true(pv_graph_constant(graph, pv_substitute(graph, parsed(graph, "sin(3*t)*cos(x*y)"), PV_OP_T, 0),
                                  &value));
    assert_true(value == 0);
    assert_int_equal(pv_substitute(graph, parsed(graph, "if(t > 0, x/t, y)"), PV_OP_T, 0),
                     parsed(graph, "y"));
    assert_int_equal(parsed(graph, "x*y + sin(t)"), parsed(graph, "sin(t) + y*x"));
    pv_graph_free(graph);
}

static void ranges_hold_every_value(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 2000; trial++) {
        random_formula formula;
        draw_formula(&formula, &seed, 3, false);
        pv_extent extent = {.T = draw_uniform(&seed)};
        for (int axis = 0; axis < 3; axis++) {
            extent.lower[axis] = draw_uniform(&seed);
            extent.upper[axis] = extent.lower[axis] + (1 - extent.lower[axis]) * pow(draw_uniform(&seed), 3);
        }
        pv_graph *graph = pv_graph_create(&extent);
        const pv_range range = pv_graph_range(graph, parsed(graph, formula.text));
        for (int point = 0; point < 10; point++) {
            long double at[4] = {[3] = extent.T * draw_uniform(&seed)};
            for (int axis = 0; axis < 3; axis++)
                at[axis] =
                    extent.lower[axis] + (extent.upper[axis] - extent.lower[axis]) * draw_uniform(&seed);
            const double value = (double)tree_value(&formula, at), rounding = 1e-13 * (1 + fabs(value));
            if (!(value >= range.low - rounding && value <= range.high + rounding))
                fail_msg("%s is %.17g, outside [%.17g, %.17g]", formula.text, value, range.low, range.high);
        }
        pv_graph_free(graph);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_match_differences),
        cmocka_unit_test(derivatives_are_finite_wherever_they_exist),
        cmocka_unit_test(substitution_folds_to_a_number),
        cmocka_unit_test(ranges_hold_every_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
