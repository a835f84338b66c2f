/* Compiled formulas, on every vector path, against values computed apart. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "formula/calculus.h"
#include "formula/code.h"
#include "support/allocations.h"
#include "support/formulas.h"

enum { MOST_POINTS = 1100, OUTPUTS = 4 };

static void draw_points(double (*x)[3], int count, uint64_t *seed) {
    for (int i = 0; i < count; i++)
        for (int axis = 0; axis < 3; axis++)
            x[i][axis] = draw_uniform(seed);
}

/* Each formula with three of its derivatives, so that the outputs share most of their nodes. */
static void programs_match_the_tree_on_every_path(void **state) {
    (void)state;
    static double x[MOST_POINTS][3], values[OUTPUTS * MOST_POINTS];
    uint64_t seed = 4;
    for (int trial = 0; trial < 1200; trial++) {
        random_formula formula;
        draw_formula(&formula, &seed, 1 + trial % 4, trial % 3 > 0);
        pv_graph *graph = unit_graph();
        pv_node nodes[OUTPUTS] = {parsed(graph, formula.text)};
        nodes[1] = pv_derivative(graph, nodes[0], PV_OP_X);
        nodes[2] = pv_derivative(graph, nodes[0], PV_OP_T);
        nodes[3] = pv_derivative(graph, nodes[1], PV_OP_Y);
        const int count = 1 + (int)(draw_uniform(&seed) * (trial % 10 ? 40 : MOST_POINTS - 1));
        const double t = draw_uniform(&seed);
        draw_points(x, count, &seed);
        for (petrov_vector_path path = PETROV_VECTOR_PLAIN; path <= PETROV_VECTOR_AVX512; path++) {
            run_compiled(graph, nodes, OUTPUTS, path, (pv_instant){t, t}, x, count, values);
            for (int i = count - 1; i >= 0; i -= 1 + count / 12)
                for (int k = 0; k < OUTPUTS; k++) {
                    const double wanted =
                        k ? value_at(graph, nodes[k], (double[]){x[i][0], x[i][1], x[i][2], t})
                          : (double)tree_value(&formula, (long double[]){x[i][0], x[i][1], x[i][2], t});
                    if (!(fabs(values[k * count + i] - wanted) <= (k ? 1e-9 : 1e-11) * (1 + fabs(wanted))))
                        fail_msg("output %d of %s on path %d is %.17g, not %.17g", k, formula.text, path,
                                 values[k * count + i], wanted);
                }
        }
        pv_graph_free(graph);
    }
}

/* Every path must give `wanted` to a relative 1e-13; NaN is wanted as it is. */
static void assert_compiled(pv_graph *graph, const char *text, double x, pv_instant instant, double wanted) {
    const pv_node node = parsed(graph, text);
    for (petrov_vector_path path = PETROV_VECTOR_PLAIN; path <= PETROV_VECTOR_AVX512; path++) {
        double found;
        run_compiled(graph, &node, 1, path, instant, (const double[][3]){{x, 0.5, 0.25}}, 1, &found);
        if (isnan(wanted) ? !isnan(found)
                          : found != wanted && !(fabs(found - wanted) <= 1e-13 * fabs(wanted)))
            fail_msg("%s on path %d is %.17g, not %.17g", text, path, found, wanted);
    }
}

static pv_instant at(double t) {
    return (pv_instant){t, t};
}

static void rewrites_cost_no_accuracy(void **state) {
    (void)state;
    pv_graph *graph = unit_graph();
    assert_compiled(graph, "exp(1000*(x - t))", 0.875, at(0.875), 1);
    assert_compiled(graph, "exp(140*(x - t))^6", 0.9375, at(0.9375), 1);
    assert_compiled(graph, "(exp(400*t)*exp(-400*x))^2", 1, at(1), 1);
    assert_compiled(graph, "exp(-1e5*(x - t)^2)", 0, at(1), 0);
    assert_compiled(graph, "sin(x - t)/(x - t)", 0.7, at(0.7 + 1e-13), 1);
    assert_compiled(graph, "sin(x - t)*(x - t)^-1", 0.7, at(0.7 + 1e-13), 1);
    assert_compiled(graph, "sqrt(1 - 10*x)", 0.1, at(0), 0);
    assert_compiled(graph, "sqrt(1 - 10*x*t)", 0.1, at(1), 0);
    for (int i = 1; i < 50; i++)
        assert_compiled(graph, "sqrt(1 - cos(x - t)^2)", i / 50.0, at(i / 50.0), 0);
    pv_graph_free(graph);
    graph = pv_graph_create(&(pv_extent){{5e6, 0, 0}, {5e6 + 1, 1, 1}, 1e7});
    const double gap = (5e6 + 0.3) - (5e6 + 0.1);
    assert_compiled(graph, "(x - t)^2", 5e6 + 0.3, at(5e6 + 0.1), gap * gap);
    assert_compiled(graph, "exp(-(x - t)*(x - t))", 5e6 + 0.3, at(5e6 + 0.1), exp(-gap * gap));
    pv_graph_free(graph);
}

static void nothing_undefined_is_lost(void **state) {
    (void)state;
    static const char *const TEXTS[] = {
        "0*sqrt(x - 2)*t",       "min(t, log(-x))", "max(log(-x), t)",       "log(-x) < t", "log(t - 2) != x",
        "sign(log(-x*t))",       "floor(log(-x))",  "if(log(-x) > 0, t, x)", "log(-x)^0",   "1^log(-x)",
        "t*log(-x) - t*log(-x)", "exp(log(-x*t))",  "atan2(log(-x), t)",     "(-x)^0.5",    "(-x)^t",
    };
    pv_graph *graph = unit_graph();
    for (size_t i = 0; i < sizeof TEXTS / sizeof *TEXTS; i++)
        assert_compiled(graph, TEXTS[i], 0.5, at(0.5), NAN);
    assert_compiled(graph, "if(x > t, sqrt(x - t), 2) + if(t > 1, x*log(t - 1), 1)", 0.25, at(0.5), 3);
    assert_compiled(graph, "1/(x - t)", 0.5, at(0.5), INFINITY);
    assert_compiled(graph, "(-x)^(4*t)", 0.5, at(0.75), -0.125);
    pv_graph_free(graph);
}

static void a_step_sees_its_ends_from_inside(void **state) {
    (void)state;
    pv_graph *graph = unit_graph();
    const pv_instant ending = {0.3, 0.3 - 1e-9}, starting = {0.3, 0.3 + 1e-9};
    assert_compiled(graph, "if(t <= 0.3, t, 2*t)*x", 1, ending, 0.3);
    assert_compiled(graph, "if(t <= 0.3, t, 2*t)*x", 1, starting, 0.6);
    assert_compiled(graph, "t - floor(10*t)/10 + sign(t - x)", 0.3, ending, -0.9);
    assert_compiled(graph, "x + if(t > 0.1 + 0.2, (t - (0.1 + 0.2))^1.5, 7)", 1, starting, 1);
    assert_compiled(graph, "x/t", 1, (pv_instant){0, 1e-10}, INFINITY);
    assert_compiled(graph, "x*sqrt(t - 0.31)", 1, starting, NAN);
    pv_graph_free(graph);
}

static void outputs_may_be_anything(void **state) {
    (void)state;
    static const char *const TEXTS[] = {
        "3", "t", "x", "x*y", "x*t", "x*t", "u", "qx*qy + u^2*sin(x - t)", "if(u > t, qz, x*y)"};
    enum { COUNT = sizeof TEXTS / sizeof *TEXTS };
    pv_graph *graph = unit_graph();
    pv_node nodes[COUNT];
    double values[COUNT];
    for (int k = 0; k < COUNT; k++)
        nodes[k] = parsed(graph, TEXTS[k]);
    run_compiled(graph, nodes, COUNT, PETROV_VECTOR_AUTO, at(0.7), (const double[][3]){{0.2, 0.3, 0.4}}, 1,
                 values);
    for (int k = 0; k < COUNT; k++)
        assert_true(fabs(values[k] - value_at(graph, nodes[k], (double[]){0.2, 0.3, 0.4, 0.7})) < 1e-15);
    pv_graph_free(graph);
}

static void a_wave_is_two_cached_arrays_an_output(void **state) {
    (void)state;
    pv_graph *graph = unit_graph();
    pv_pool pool = {0};
    pv_node nodes[3] = {parsed(graph, "sin(10*pi*t - 3*x - 2*y)*sin(pi*x)*sin(pi*y)")};
    nodes[1] = pv_times(graph, parsed(graph, "1 + x*y"), pv_derivative(graph, nodes[0], PV_OP_X));
    nodes[2] =
        pv_plus(graph, pv_derivative(graph, nodes[0], PV_OP_T), pv_derivative(graph, nodes[1], PV_OP_X));
    const pv_program *program = pv_program_compile(graph, nodes, 3, PETROV_VECTOR_AUTO, &pool);
    assert_int_equal(program->sizes.cached, 6);
    assert_int_equal(program->mixed.count, 3);
    pv_pool_free(&pool);
    pv_graph_free(graph);
}

static void a_moving_gaussian_takes_few_loops(void **state) {
    (void)state;
    pv_graph *graph = unit_graph();
    pv_pool pool = {0};
    const pv_node u = parsed(graph, "exp(-50*((x - t)^2 + (y - t)^2))*sin(pi*x)*sin(pi*y)");
    pv_node laplacian = PV_ZERO;
    for (pv_op axis = PV_OP_X; axis <= PV_OP_Y; axis++)
        laplacian = pv_plus(graph, laplacian, pv_derivative(graph, pv_derivative(graph, u, axis), axis));
    const pv_program *program = pv_program_compile(graph, &laplacian, 1, PETROV_VECTOR_AUTO, &pool);
    assert_in_range(program->mixed.count, 1, 7);
    pv_pool_free(&pool);
    pv_graph_free(graph);
}

static petrov_status compile_and_free(void *context) {
    pv_graph *graph = pv_graph_create(&(pv_extent){.upper = {1, 1, 1}, .T = 1});
    if (!graph)
        return PETROV_NO_MEMORY;
    pv_pool pool = {0};
    pv_message fault;
    pv_node node = pv_parse(&(pv_scope){.graph = graph, .dimension = 2}, context, &fault);
    for (int order = 0; order < 3; order++)
        node = pv_derivative(graph, node, PV_OP_X);
    const bool compiled = pv_program_compile(graph, &node, 1, PETROV_VECTOR_AUTO, &pool);
    pv_pool_free(&pool);
    pv_graph_free(graph);
    return compiled ? PETROV_OK : PETROV_NO_MEMORY;
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    fail_each_allocation(compile_and_free, "if(t > 0.5, sin(x - t)*tan(x*y), exp(-(x - t)^2))/(1 + x^2)");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(programs_match_the_tree_on_every_path),
        cmocka_unit_test(rewrites_cost_no_accuracy),
        cmocka_unit_test(nothing_undefined_is_lost),
        cmocka_unit_test(a_step_sees_its_ends_from_inside),
        cmocka_unit_test(outputs_may_be_anything),
        cmocka_unit_test(a_wave_is_two_cached_arrays_an_output),
        cmocka_unit_test(a_moving_gaussian_takes_few_loops),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
