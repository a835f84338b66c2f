/* Expected and extrapolated orders, and the causes given for low ones. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "problem/orders.h"
#include "support/findings.h"

#define N(value)                                                                                             \
    { .kind = PETROV_NUMBER, .number = (value) }

static void assert_expected(const petrov_problem *problem, const double *wanted) {
    double found[PETROV_NORM_COUNT];
    pv_expected_orders(problem, found);
    assert_memory_equal(found, wanted, sizeof found);
}

static void theory_knows_the_scheme_the_refinement_and_the_cells(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    assert_expected(&problem, (double[]){3, 3, 3, 2, 2, 3, 3, 3});
    problem.r = 3;
    problem.refine = PETROV_REFINE_TIME;
    problem.domain.distortion = 0.1;
    assert_expected(&problem, (double[]){4, 4, 4, 3, 3, 6, 4, 4});
    problem.scheme = PETROV_SCHEME_DG;
    assert_expected(&problem, (double[]){4, 4, 4, 3, 3, 7, 4, 4});
    problem.refine = PETROV_REFINE_SPACE;
    assert_expected(&problem, (double[]){3, 3, 2, 3, 2, 3, 3, 2});
    problem.domain.dimension = 3;
    assert_expected(&problem, (double[]){3, 2, 1, 3, 1, 3, 2, 1});
    problem.domain.simplices = true;
    assert_expected(&problem, (double[]){3, 3, 3, 3, 3, 3, 3, 3});
}

static void the_last_row_is_extrapolated(void **state) {
    (void)state;
    const petrov_problem problem = petrov_problem_default();
    petrov_row rows[3] = {
        {.size.level = 0, .errors = {16}}, {.size.level = 2, .errors = {1}}, {.size.level = 5}};
    pv_observe_orders(rows, NULL);
    pv_observe_orders(rows + 1, rows);
    assert_true(isnan(rows[0].eoc[0]) && rows[1].eoc[0] == 2 && isnan(rows[1].eoc[1]));
    pv_extrapolate_errors(&problem, rows, 3);
    assert_true(rows[2].errors[0] == 1 / 64.0 && rows[2].eoc[0] == 2 && isnan(rows[2].eoc[1]));
    assert_int_equal(rows[2].reference, PETROV_REFERENCE_EXTRAPOLATED);
    pv_extrapolate_errors(&problem, rows, 2);
    assert_true(rows[1].errors[0] == 0.25);
    pv_extrapolate_errors(&problem, rows, 1);
    assert_true(isnan(rows[0].errors[0]) && rows[0].reference == PETROV_REFERENCE_NONE);
}

static void note_low_order(void *found, const char *code, const char *detail) {
    if (strcmp(code, "low_order") == 0)
        note_finding(found, code, detail);
}

/* Solves the problem. `cause` is NULL if its orders must pass. */
static void assert_cause(const petrov_problem *problem, const char *cause) {
    findings found;
    petrov_options options = collecting(&found);
    options.on_warning = note_low_order;
    assert_int_equal(petrov_solve(problem, &options, NULL), PETROV_OK);
    assert_lines(&found, (const char *[]){cause ? "low_order" : NULL, cause, NULL});
}

static petrov_problem study_of(const char *exact, petrov_scheme scheme) {
    petrov_problem problem = petrov_problem_default();
    problem.exact = exact ? petrov_formula(exact) : (petrov_value){0};
    problem.scheme = scheme;
    problem.domain.cells[0] = problem.domain.cells[1] = 2;
    problem.steps.count = 4;
    problem.level_count = 4;
    return problem;
}

static void smooth_problems_raise_no_warning(void **state) {
    (void)state;
    petrov_problem problem = study_of("sin(6*t + x + 2*y)", PETROV_SCHEME_CGP);
    problem.norms = (1U << PETROV_NORM_COUNT) - 1;
    assert_cause(&problem, NULL);
    problem.scheme = PETROV_SCHEME_DG;
    problem.r = 0;
    assert_cause(&problem, NULL);
    problem = study_of("(1 + t)*x*y", PETROV_SCHEME_CGP);
    assert_cause(&problem, NULL);
}

static void a_low_order_names_its_cause_with_an_exact_solution(void **state) {
    (void)state;
    petrov_problem problem = study_of("exp(-t)*sin(pi*x)*sin(pi*y)", PETROV_SCHEME_CGP);
    problem.refine = PETROV_REFINE_TIME;
    assert_cause(&problem, "error in space");
    problem.refine = PETROV_REFINE_SPACE;
    problem.r = 1;
    assert_cause(&problem, "error in time");
    problem = study_of("x", PETROV_SCHEME_STEADY);
    problem.D = petrov_formula("if(x < 0.5, 1, 20)");
    assert_cause(&problem, "exact flux");
    problem = study_of("(x^2 + y^2)^(1/3)*sin(2/3*atan2(y, x))", PETROV_SCHEME_STEADY);
    problem.f = petrov_number(0);
    assert_cause(&problem, "unbounded");
    problem = study_of("sin(x)*y", PETROV_SCHEME_STEADY);
    problem.condition_count = 3;
    problem.boundary =
        (petrov_condition[]){{"ymax", NULL, PETROV_CONDITION_TRANSFER, petrov_formula("1.5*sin(x)"), N(2)},
                             {"xmin", .kind = PETROV_CONDITION_FLUX, .g = N(0)},
                             {"default", .g = {.kind = PETROV_EXACT}}};
    assert_cause(&problem, "condition on 'xmin'");
}

static void a_low_order_names_its_cause_without_one(void **state) {
    (void)state;
    petrov_problem problem = study_of(NULL, PETROV_SCHEME_CGP);
    problem.u0 = petrov_number(1);
    assert_cause(&problem, "does not meet the boundary");
    problem = study_of(NULL, PETROV_SCHEME_STEADY);
    problem.well_count = 1;
    problem.wells = (petrov_well[]){{{0.5, 0.5}, N(1)}};
    assert_cause(&problem, "well");
    problem = study_of(NULL, PETROV_SCHEME_STEADY);
    problem.f = petrov_number(1);
    problem.condition_count = 2;
    problem.boundary = (petrov_condition[]){{"pad", "y == 0 && x < 0.5", .g = N(0)},
                                            {"default", .kind = PETROV_CONDITION_FLUX, .g = N(0)}};
    assert_cause(&problem, "changes, as at a corner, such as at (0.5, 0)");
    problem.condition_count = 3;
    problem.boundary = (petrov_condition[]){{"inlet", "x == 0 && y < 0.5", PETROV_CONDITION_FLUX, .g = N(-1)},
                                            {"xmax", .g = N(0)},
                                            {"default", .kind = PETROV_CONDITION_FLUX, .g = N(0)}};
    assert_cause(&problem, "such as at (0, 0.5)");

    petrov_mesh *mesh;
    const double vertices[] = {0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1, 0, 2, 1, 2};
    assert_int_equal(petrov_mesh_create(2, 8, vertices, 3, (int64_t[]){0, 4, 8, 12},
                                        (int64_t[]){0, 1, 4, 3, 1, 2, 5, 4, 3, 4, 7, 6}, &mesh, NULL),
                     PETROV_OK);
    problem.domain.mesh = mesh;
    problem.condition_count = 0;
    assert_cause(&problem, "re-entrant corner, such as the one at (1, 1)");
    petrov_mesh_free(mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(theory_knows_the_scheme_the_refinement_and_the_cells),
        cmocka_unit_test(the_last_row_is_extrapolated),
        cmocka_unit_test(smooth_problems_raise_no_warning),
        cmocka_unit_test(a_low_order_names_its_cause_with_an_exact_solution),
        cmocka_unit_test(a_low_order_names_its_cause_without_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
