/* Textbook solutions as `exact`: those that are 0/0 at t = 0, and those whose source vanishes. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#include "formula/limit.h"
#include "support/allocations.h"
#include "support/formulas.h"
#include "support/results.h"

static const char WALL[] = "erfc(x/(2*sqrt(t)))", KERNEL[] = "exp(-((x + 0.5)^2 + y^2)/(4*t))/(4*pi*t)";

static petrov_problem problem_with(const char *exact, int cells) {
    petrov_problem problem = problem_on(PETROV_QUAD, cells);
    problem.exact = petrov_formula(exact);
    problem.T = 0.1;
    problem.norms |= 1U << PETROV_U_NODES;
    return problem;
}

static void a_limit_is_taken_only_where_it_exists(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double x, limit;
    } CASES[] = {
        {WALL, 0, 1},
        {WALL, 1e-9, 0},
        {KERNEL, 0.3, 0},
        {"if(t > 0, erfc(x/sqrt(t)), 0)", 0, 1},
        {"t^-1.5*exp(-x/t)", 0.5, 0},
        {"x + t*log(t)", 0.5, 0.5},
        {"sin(x*t)/t", 0.5, 0.5},
        {"(1 - exp(-x*t))/t", 0.5, 0.5},
        {"log(1 + x*t)/t", 0.5, 0.5},
        {"x/t", 0.5, INFINITY},
        {"x*log(t)", 0.5, -INFINITY},
        {"exp(-x/t)/sqrt(t)", 0, NAN},
        {"x*sin(t)/t^2", 0.5, NAN},
        {"x*sin(1/t)", 0.5, NAN},
        {"sqrt(x - 1)*sin(t)/t", 0.5, NAN},
        {"(1 - cos(t))/t^2", 0.5, NAN}, /* its limit is lost to rounding, and must not pass for 0 */
    };
    pv_graph *graph = unit_graph();
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        const pv_node node = pv_from_start(graph, parsed(graph, CASES[i].text));
        const double wanted = CASES[i].limit, x[1][3] = {{CASES[i].x}};
        double found;
        run_compiled(graph, &node, 1, PETROV_VECTOR_AUTO, (pv_instant){0, 1e-10}, x, 1, &found);
        if (!(isnan(wanted) ? isnan(found) : found == wanted || fabs(found - wanted) < 1e-7))
            fail_msg("%s starts from %g, not %g", CASES[i].text, found, wanted);
    }
    pv_graph_free(graph);
}

static bool see_first_frame(void *context, const petrov_field *field) {
    (void)context;
    static petrov_field_cell cell;
    petrov_field_sample(field, 0, &cell);
    for (int node = 0; node < cell.node_count; node++)
        assert_true(cell.u[node] == 0 && cell.error[node] == (cell.points[node][0] == 0.1 ? 80 : 0));
    return true;
}

/* The flux into a wall is its rise in temperature times sqrt(D / (pi t)). */
static void a_semi_infinite_wall_does_not_ring(void **state) {
    (void)state;
    const petrov_condition boundary[] = {
        {"xmin", .g = {.kind = PETROV_EXACT}},
        {"default", NULL, PETROV_CONDITION_FLUX, .g = {.kind = PETROV_EXACT}}};
    petrov_problem problem = problem_with("80*erfc((x - 0.1)/(2*sqrt(1e-6*t)))", 1);
    problem.domain = (petrov_domain){.dimension = 2, .lower = {0.1}, .upper = {0.4, 0.1}, .cells = {12, 1}};
    problem.D = petrov_number(1e-6);
    problem.T = 1e4;
    problem.boundary = boundary;
    problem.condition_count = 2;
    problem.output = (petrov_output){PETROV_OUTPUT_FINEST, 1, (double[]){0}};
    const results found = solve_with(&problem, (petrov_options){.on_field = see_first_frame});
    assert_close(found.outflow[0], -0.1 * 80 * sqrt(1e-6 / (M_PI * 1e4)), 1e-3);
}

static void two_bodies_in_contact_do_not_ring(void **state) {
    (void)state;
    petrov_problem problem = problem_with("erf((x - 0.5)/(2*sqrt(t)))", 8);
    problem.probes = &(petrov_probe){"joint", {0.5, 0.3}};
    problem.probe_count = 1;
    assert_close(solve(&problem).probes[1], -1 / sqrt(M_PI * 0.1), 1e-3);
}

static void a_heat_kernel_from_outside_keeps_its_orders_undamped(void **state) {
    (void)state;
    petrov_problem problem = problem_with(KERNEL, 8);
    problem.level_count = 2;
    const results found = solve(&problem);
    assert_string_equal(found.warnings, "");
    assert_near(found.last.eoc[PETROV_U_L2L2], 3, 0.25);
    assert_near(found.last.eoc[PETROV_Q_L2L2], 3, 0.25);
    problem.damping = 4;
    assert_true(solve(&problem).last.errors[PETROV_U_L2L2] != found.last.errors[PETROV_U_L2L2]);
}

static void steady_states_take_the_limit_too(void **state) {
    (void)state;
    petrov_problem problem = problem_with("x^2*sin(t)/t", 2);
    problem.scheme = PETROV_SCHEME_STEADY;
    assert_close(solve(&problem).last.final.mass, 1.0 / 3, 1e-12);
    problem = problem_on(PETROV_QUAD, 2);
    problem.u0.kind = PETROV_STEADY;
    problem.T = 1e-9;
    problem.f = petrov_number(1);
    const double mass = solve(&problem).last.final.mass;
    problem.f = petrov_formula("sin(t)/t");
    assert_close(solve(&problem).last.final.mass, mass, 1e-12);
    problem.f = petrov_formula("if(t > 0, log(t), 1)");
    assert_close(solve(&problem).last.final.mass, mass, 1e-5);
}

static void a_start_without_a_limit_is_named(void **state) {
    (void)state;
    petrov_problem problem = problem_with("x*sin(t)/t^2", 2);
    results found = try_to_solve(&problem, (petrov_options){0});
    assert_string_equal(found.error.pointer, "/exact");
    assert_true(strstr(found.error.detail, "not a number at (0.") && strstr(found.error.detail, "t = 0"));
    problem = problem_with(KERNEL, 2);
    problem.u0 = petrov_number(1);
    assert_non_null(strstr(solve(&problem).warnings, "source_mismatch"));
}

static void the_rounding_of_a_vanishing_source_is_not_rough(void **state) {
    (void)state;
    static const char *const TEXTS[] = {"sin(pi*x)*sinh(pi*y)/sinh(pi)", "log((x + 1)^2 + y^2)",
                                        "cos(t)*log((x + 1)^2 + y^2)",
                                        "exp(-x*sqrt(pi))*cos(2*pi*t - x*sqrt(pi))"};
    for (size_t i = 0; i < sizeof TEXTS / sizeof *TEXTS; i++) {
        petrov_problem problem = problem_with(TEXTS[i], 4);
        problem.level_count = 2;
        assert_string_equal(solve(&problem).warnings, "");
    }
}

/* Without its source the spike would not be there at all. Its integral is pi / 1e5. */
static void a_source_between_the_samples_is_kept(void **state) {
    (void)state;
    petrov_problem problem = problem_with("x^2 - y^2 + exp(-1e5*((x - 0.5)^2 + (y - 0.5)^2))", 10);
    static const double LINES[] = {0, 0.48, 0.49, 0.494, 0.497, 0.5, 0.503, 0.506, 0.51, 0.52, 1};
    problem.domain.lines[0] = problem.domain.lines[1] = LINES;
    problem.scheme = PETROV_SCHEME_STEADY;
    assert_close(solve(&problem).last.final.mass, M_PI / 1e5, 0.1);
}

static petrov_status check(void *problem) {
    return petrov_check(problem, NULL, NULL, NULL);
}

static void each_allocation_may_fail(void **state) {
    (void)state;
    petrov_problem problem = problem_with(WALL, 1);
    assert_true(fail_each_allocation(check, &problem) > 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_limit_is_taken_only_where_it_exists),
        cmocka_unit_test(a_semi_infinite_wall_does_not_ring),
        cmocka_unit_test(two_bodies_in_contact_do_not_ring),
        cmocka_unit_test(a_heat_kernel_from_outside_keeps_its_orders_undamped),
        cmocka_unit_test(steady_states_take_the_limit_too),
        cmocka_unit_test(a_start_without_a_limit_is_named),
        cmocka_unit_test(the_rounding_of_a_vanishing_source_is_not_rough),
        cmocka_unit_test(a_source_between_the_samples_is_kept),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
