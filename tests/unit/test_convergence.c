/* Error tables: the paper's, the orders on every cell and condition, and the estimates without `exact`. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "support/meshes.h"
#include "support/results.h"

enum { ALL_NORMS = (1 << PETROV_NORM_COUNT) - 1 };

static void the_papers_table_to_every_digit(void **state) {
    (void)state;
    static const char *const PRINTED[] = {
        "10 1 33 4.0298e-02 8.2000e-01",      "20 4 120 1.1316e-02 2.2827e-01",
        "40 16 456 1.4371e-03 2.8876e-02",    "80 64 1776 1.8037e-04 3.6208e-03",
        "160 256 7008 2.2569e-05 4.5295e-04", "320 1024 27840 2.8219e-06 5.6631e-05",
    };
    petrov_problem problem = petrov_problem_default();
    problem.exact = petrov_formula("sin(10*pi*t)*sin(pi*x)*sin(pi*y)");
    problem.quadrature = PETROV_QUADRATURE_PAPER;
    problem.level_count = 6;
    const results table = solve(&problem);
    for (int level = 0; level < 6; level++) {
        const petrov_row *row = &table.rows[level];
        char line[128];
        snprintf(line, sizeof line, "%d %d %d %.4e %.4e", (int)row->size.steps, (int)row->size.cells,
                 (int)row->size.dofs, row->errors[PETROV_U_L2L2], row->errors[PETROV_Q_L2V]);
        assert_string_equal(line, PRINTED[level]);
    }
    assert_string_equal(table.warnings, "");
}

/* On x = 1, u = exp(-t) sin(x + 2 y + z) has q.n = 3 (u - ambient). */
static void optimal_orders_on_each_cell_with_each_condition(void **state) {
    (void)state;
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++)
        for (petrov_condition_kind kind = 0; kind <= PETROV_CONDITION_TRANSFER; kind++)
            for (int p = 0; p <= 2; p++) {
                const bool solid = shape == PETROV_HEX || shape == PETROV_TET;
                petrov_problem problem = problem_on(shape, solid ? 2 : 4);
                const petrov_value exact = {.kind = PETROV_EXACT};
                const petrov_named_value parameters[] = {
                    {"phase", petrov_formula(solid ? "x+2*y+z" : "x+2*y")}};
                const petrov_condition boundary[] = {
                    {"xmax", NULL, kind,
                     kind == PETROV_CONDITION_TRANSFER ? petrov_formula("exp(-t)*(sin(phase)+cos(phase)/3)")
                                                       : exact,
                     kind == PETROV_CONDITION_TRANSFER ? petrov_number(3) : (petrov_value){0}},
                    {"default",
                     NULL,
                     kind == PETROV_CONDITION_FLUX ? kind : PETROV_CONDITION_VALUE,
                     exact,
                     {0}},
                };
                problem.parameters = parameters;
                problem.parameter_count = 1;
                problem.boundary = boundary;
                problem.condition_count = 2;
                problem.exact = petrov_formula("exp(-t)*sin(phase)");
                problem.storage = petrov_formula("1+x*y");
                problem.reaction = petrov_formula("2+x");
                problem.scheme = PETROV_SCHEME_DG;
                problem.r = problem.p = p;
                problem.steps.count = 2;
                problem.level_count = 2;
                const results table = solve(&problem);
                for (int norm = 0; norm <= PETROV_Q_L2V; norm++)
                    assert_near(table.last.eoc[norm], p + 1, 0.2);
                assert_near(table.last.balance, 0, 1e-12);
            }
}

/* The solution lies in the space, so only the steps' error remains. */
static void orders_in_time(void **state) {
    (void)state;
    for (int variant = 0; variant < 3; variant++)
        for (int r = variant == 2 ? 0 : 1; r <= PETROV_MAX_R; r++) {
            petrov_problem problem = problem_on(PETROV_QUAD, 1);
            problem.exact = petrov_formula("sin(9*t)*x*(1-x)*y*(1-y)");
            problem.scheme = variant == 2 ? PETROV_SCHEME_DG : PETROV_SCHEME_CGP;
            problem.form = variant == 1 ? PETROV_FORM_EXACT : PETROV_FORM_GAUSS;
            problem.r = r;
            problem.refine = PETROV_REFINE_TIME;
            problem.steps.count = r < 3 ? 64 : 8;
            problem.level_count = 2;
            problem.norms = ALL_NORMS;
            const results table = solve(&problem);
            assert_near(table.last.eoc[PETROV_U_L2L2], r + 1, 0.2);
            assert_near(table.last.eoc[PETROV_Q_L2V], r + 1, 0.2);
            assert_near(table.last.eoc[PETROV_DTU_L2L2], r, 0.2);
            if (r < 3)
                assert_near(table.last.eoc[PETROV_U_NODES], 2 * r + (variant == 2), 0.3);
        }
}

static void orders_stay_clean_down_to_rounding(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_QUAD, 8);
    problem.exact = petrov_formula("exp(-t)*cos(3*t)*sin(pi*x)*sin(pi*y)");
    problem.r = problem.p = 6;
    problem.steps.count = 16;
    problem.level_count = 2;
    const results table = solve(&problem);
    assert_near(table.last.errors[PETROV_U_L2L2], 0, 1e-13);
    assert_near(table.last.eoc[PETROV_U_L2L2], 7, 0.02);
}

static void a_high_level_on_map_coordinates_hides_no_order(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_QUAD, 8);
    problem.domain =
        (petrov_domain){.dimension = 2, .lower = {5e5, 5.4e6}, .upper = {500100, 5400100}, .cells = {8, 8}};
    problem.exact = petrov_formula("1e7+1e3*sin((x-5e5)/30)*cos((y-5.4e6)/40)");
    problem.scheme = PETROV_SCHEME_STEADY;
    problem.level_count = 2;
    assert_near(solve(&problem).last.eoc[PETROV_U_L2L2], 3, 0.02);
}

/* A listed mesh never takes the leaner rule. A solution of x alone has a flux error that only the fuller one
 * sees. */
static void the_leaner_rule_of_a_box_changes_no_norm(void **state) {
    (void)state;
    static const char *const SOLUTIONS[] = {"(1+t)*sin(2*x)", "(1+t)*sin(2*x+y)", "sin(t+x)+1e-4*y^4"};
    for (int variant = 0; variant < 9; variant++) {
        petrov_problem problem = problem_on(PETROV_QUAD, 8);
        problem.exact = petrov_formula(SOLUTIONS[variant % 3]);
        problem.p = variant / 3;
        problem.r = 4;
        problem.steps.count = 180; /* enough work for the leaner rule to be tried */
        const results lean = solve(&problem);
        petrov_mesh *mesh = level_mesh(&problem.domain, 0);
        problem.domain.mesh = mesh;
        const results full = solve(&problem);
        for (int norm = 0; norm <= PETROV_Q_L2V; norm++)
            assert_close(lean.last.errors[norm], full.last.errors[norm], 2.5e-3);
        petrov_mesh_free(mesh);
    }
}

/* A box takes its norms from coefficients. The same cells with other corners first take them at points. The
 * data are polynomials that all rules integrate exactly, and that the elements cannot carry. */
static void norms_from_coefficients_are_those_at_points(void **state) {
    (void)state;
    static const double LINES[3][3] = {{0, 0.3, 1}, {-1, 0.5, 0.75}, {2, 2.5, 4}};
    for (int variant = 0; variant < 48; variant++) {
        const bool solid = variant & 1, nested = variant & 2, with_flux = variant / 4 % 3 != 2;
        petrov_problem problem = problem_on(solid ? PETROV_HEX : PETROV_QUAD, 2);
        for (int axis = 0; axis < problem.domain.dimension; axis++)
            problem.domain.lines[axis] = LINES[axis];
        problem.p = solid ? variant / 12 % 3 : 2 * (variant / 12);
        char formula[128];
        snprintf(formula, sizeof formula, "t^3*x^%d*y + (1 - t)^2*(y - 0.2)^%d*(1 + %s^2) + t^3",
                 problem.p + 2, problem.p + 2, solid ? "z" : "x");
        *(nested ? &problem.f : &problem.exact) = petrov_formula(formula);
        problem.scheme = variant / 4 % 3 == 1 ? PETROV_SCHEME_DG : PETROV_SCHEME_CGP;
        problem.steps.count = 2;
        problem.level_count = 1 + nested;
        problem.norms = with_flux ? ALL_NORMS : 1 << PETROV_DTU_L2L2 | 1 << PETROV_U_NODES;
        const results along_axes = solve(&problem);
        petrov_mesh *box = level_mesh(&problem.domain, 0), *turned = scrambled_mesh(box, variant, 0, 1, 0);
        problem.domain = (petrov_domain){.dimension = problem.domain.dimension, .mesh = turned};
        const results at_points = solve(&problem);
        for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
            if (problem.norms >> norm & 1)
                assert_close(along_axes.rows[0].errors[norm], at_points.rows[0].errors[norm], 1e-9);
        petrov_mesh_free(turned);
        petrov_mesh_free(box);
    }
}

/* With no data the solution is 0, and the errors are the norms of `exact`. Each step spans a period of it. */
static void norms_hold_what_no_step_can_follow(void **state) {
    (void)state;
    static const char *const SOLUTIONS[] = {
        "sin(4*pi*t - 2*pi*x) + cos(8*pi*t)",
        "min(sin(4*pi*t - 2*pi*x) + cos(8*pi*t), 3)", /* the same, but it does not split */
    };
    const double k2 = 4 * M_PI * M_PI, u = 1, q = k2 / 2, divergence = k2 * k2 / 2, slope = 10 * k2;
    static const petrov_condition COLD = {
        "default", NULL, PETROV_CONDITION_VALUE, {.kind = PETROV_NUMBER}, {0}};
    for (int variant = 0; variant < 2 * PETROV_SHAPE_COUNT; variant++) {
        petrov_problem problem = problem_on(variant / 2, 3);
        problem.exact = petrov_formula(SOLUTIONS[variant % 2]);
        problem.f = problem.u0 = petrov_number(0);
        problem.boundary = &COLD;
        problem.condition_count = 1;
        problem.domain.distortion = 0.2;
        problem.scheme = variant % 4 < 2 ? PETROV_SCHEME_CGP : PETROV_SCHEME_DG;
        problem.steps.count = 2;
        problem.p = 1;
        problem.norms = ALL_NORMS;
        const results found = solve(&problem);
        assert_close(found.last.errors[PETROV_U_L2L2], sqrt(u), 2e-3);
        assert_close(found.last.errors[PETROV_Q_L2L2], sqrt(q), 2e-3);
        assert_close(found.last.errors[PETROV_Q_L2V], sqrt(q + divergence), 2e-3);
        assert_close(found.last.errors[PETROV_DTU_L2L2], sqrt(slope), 2e-3);
    }
}

/* The source's terms are integrated once if it splits into space and time, and at each stage if not. */
static void a_source_gives_the_same_whether_it_splits_or_not(void **state) {
    (void)state;
    static const char *const SOURCES[] = {"t^2 + x*y + sin(3*t - x)", "min(t^2 + x*y + sin(3*t - x), 9)"};
    for (int variant = 0; variant < 2 * PETROV_SHAPE_COUNT; variant++) {
        petrov_problem problem = problem_on(variant / 2, 2);
        problem.form = variant % 2 ? PETROV_FORM_EXACT : PETROV_FORM_GAUSS;
        problem.domain.distortion = 0.2;
        problem.f = petrov_formula(SOURCES[0]);
        const results split = solve(&problem);
        problem.f = petrov_formula(SOURCES[1]);
        assert_close(split.last.final.mass, solve(&problem).last.final.mass, 1e-9);
    }
}

static petrov_problem decaying_wave(petrov_shape shape, bool with_exact) {
    const bool solid = shape == PETROV_HEX || shape == PETROV_TET;
    petrov_problem problem = problem_on(shape, 2);
    static const petrov_condition FLAT = {"default",
                                          NULL,
                                          PETROV_CONDITION_VALUE,
                                          {.kind = PETROV_FORMULA, .formula = "exp(-5*t)*sin(x+2*y)"},
                                          {0}};
    problem.boundary = &FLAT;
    problem.condition_count = 1;
    problem.u0 = petrov_formula("sin(x+2*y)");
    problem.exact = with_exact ? FLAT.g : (petrov_value){0};
    problem.damping = 0;
    problem.T = 0.2;
    problem.steps.count = 2;
    problem.r = 3;
    problem.p = solid ? 1 : 2;
    problem.norms = ALL_NORMS;
    return problem;
}

/* By the triangle inequality, the difference of two levels lies within the finer one's error of the
 * coarser's. */
static void differences_of_levels_bracket_the_true_error(void **state) {
    (void)state;
    static const int LEVELS[][2] = {{0, 1}, {0, 2}, {0, 4}};
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++)
        for (int variant = 0; variant < (shape <= PETROV_TRIANGLE ? 4 : 2); variant++) {
            results tables[2];
            for (int with_exact = 0; with_exact < 2; with_exact++) {
                petrov_problem problem = decaying_wave(shape, with_exact);
                problem.domain.distortion = variant == 1 ? 0.15 : 0;
                problem.levels = LEVELS[variant < 2 ? 0 : variant - 1];
                problem.level_count = 2;
                tables[with_exact] = solve(&problem);
            }
            assert_int_equal(tables[0].rows[0].reference, PETROV_REFERENCE_NEXT_LEVEL);
            assert_int_equal(tables[0].rows[1].reference, PETROV_REFERENCE_EXTRAPOLATED);
            for (int norm = 0; norm < PETROV_NORM_COUNT; norm++) {
                const double coarse = tables[1].rows[0].errors[norm], fine = tables[1].rows[1].errors[norm];
                /* The finer level's sums over its own Gauss times only stand in for those over the coarser's.
                 */
                assert_near(tables[0].rows[0].errors[norm], coarse,
                            (norm < PETROV_Q_GAUSS_L2 ? 1 : 2) * fine + 0.01 * coarse);
            }
        }
}

/* On nested meshes the projections of u0 are nested too, so Pythagoras gives their difference. */
static void nested_differences_are_exact(void **state) {
    (void)state;
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++) {
        results tables[2];
        for (int with_exact = 0; with_exact < 2; with_exact++) {
            petrov_problem problem = decaying_wave(shape, with_exact);
            problem.T = 1e-14;
            problem.level_count = 2;
            tables[with_exact] = solve(&problem);
        }
        const double coarse = tables[1].rows[0].errors[PETROV_U_NODES],
                     fine = tables[1].rows[1].errors[PETROV_U_NODES];
        assert_close(tables[0].rows[0].errors[PETROV_U_NODES], sqrt(coarse * coarse - fine * fine), 2e-3);
    }
}

static void a_jump_inside_cells_is_pointed_out(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_HEX, 1);
    problem.p = 0;
    problem.u0 = petrov_formula("x<0.13");
    assert_string_equal(solve(&problem).warnings, "rough_data");
    problem.u0 = petrov_formula("exp(-40*(x-0.3)^2)");
    assert_string_equal(solve(&problem).warnings, "");
}

static void a_spot_is_integrated_well_or_pointed_out(void **state) {
    (void)state;
    static const double RADII[] = {0.004, 0.05, 0.2, 0.3};
    int unwarned = 0;
    for (int variant = 0; variant < 32; variant++) {
        petrov_problem problem = problem_on(variant & 1 ? PETROV_TRIANGLE : PETROV_QUAD, variant & 2 ? 8 : 1);
        const double radius = RADII[variant / 8];
        char disc[80];
        snprintf(disc, sizeof disc,
                 variant & 4 ? "(x-0.5)^2+(y-0.5)^2 < %g^2" : "(x-0.37)^2+(y-0.61)^2 < %g^2", radius);
        static const petrov_condition CLOSED = {
            "default", NULL, PETROV_CONDITION_FLUX, {.kind = PETROV_NUMBER}, {0}};
        problem.boundary = &CLOSED;
        problem.condition_count = 1;
        problem.f = petrov_formula(disc);
        problem.steps.count = 1;
        const results found = solve(&problem);
        if (strcmp(found.warnings, "rough_data") == 0)
            continue;
        assert_close(found.last.final.mass, M_PI * radius * radius, 0.01);
        unwarned++;
    }
    assert_true(unwarned >= 8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_table_to_every_digit),
        cmocka_unit_test(optimal_orders_on_each_cell_with_each_condition),
        cmocka_unit_test(orders_in_time),
        cmocka_unit_test(the_leaner_rule_of_a_box_changes_no_norm),
        cmocka_unit_test(norms_from_coefficients_are_those_at_points),
        cmocka_unit_test(norms_hold_what_no_step_can_follow),
        cmocka_unit_test(a_source_gives_the_same_whether_it_splits_or_not),
        cmocka_unit_test(orders_stay_clean_down_to_rounding),
        cmocka_unit_test(a_high_level_on_map_coordinates_hides_no_order),
        cmocka_unit_test(differences_of_levels_bracket_the_true_error),
        cmocka_unit_test(nested_differences_are_exact),
        cmocka_unit_test(a_jump_inside_cells_is_pointed_out),
        cmocka_unit_test(a_spot_is_integrated_well_or_pointed_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
