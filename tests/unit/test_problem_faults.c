/* What is refused, where, and in which words. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "problem/limits.h"
#include "support/allocations.h"
#include "support/findings.h"

#define N(value)                                                                                             \
    { .kind = PETROV_NUMBER, .number = (value) }
#define F(text)                                                                                              \
    { .kind = PETROV_FORMULA, .formula = (text) }

static void every_fault_is_listed(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    ASSERT_CLEAN(&problem);
    problem.r = 0;
    problem.p = 7;
    problem.T = -1;
    problem.steps.count = 0;
    problem.level_count = 2;
    problem.levels = (int[]){2, 1};
    problem.domain.distortion = 10;
    problem.f = petrov_formula("2x");
    problem.storage = petrov_number(0);
    problem.reaction = petrov_formula("t");
    problem.u0 = petrov_formula("z");
    problem.probe_count = 1;
    problem.probes = (petrov_probe[]){{"a/b~", {2, 0.5}}};
    ASSERT_FINDS(&problem, "/r", "dG", "/p", "0 to 6", "/T", "positive", "/steps", "1 to", "/levels/1",
                 "rise", "/domain/distortion", "0.5", "/f", "column 2", "/storage", "positive", "/reaction",
                 "depend on t", "/u0", "2D", "/probes/a~1b~0", "outside");
}

static void boxes_and_steps_are_checked(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    problem.domain.upper[0] = 0;
    problem.domain.lines[1] = (double[]){0, 2, 1};
    problem.domain.cells[1] = 2;
    problem.domain.simplices = true;
    problem.quadrature = PETROV_QUADRATURE_PAPER;
    problem.steps = (petrov_steps){.count = 2, .ends = (double[]){0.5, 0.9}};
    problem.output = (petrov_output){PETROV_OUTPUT_ALL, 3, (double[]){0.5, 0.4, 1.1}};
    ASSERT_FINDS(&problem, "/domain/box", "lower corner", "/domain/lines/1/2", "rise", "/quadrature",
                 "quadrilaterals", "/steps", "end at T", "/output/times/1", "rise", "/output/times/2",
                 "outside");
    problem = petrov_problem_default();
    problem.steps = (petrov_steps){.count = 2, .ends = (double[]){0, 1}};
    ASSERT_FINDS(&problem, "/steps/0", "above 0");
    problem.steps = (petrov_steps){.count = 1000, .growth = 0.5};
    ASSERT_FINDS(&problem, "/steps", "rounding");
    problem.steps.growth = 3;
    ASSERT_FINDS(&problem, "/steps", "rounding");
    problem.steps.growth = -1;
    problem.well_count = PV_MAX_WELLS + 1;
    ASSERT_FINDS(&problem, "/steps/growth", "positive", "/wells", "at most");
}

static void parameters_are_checked_even_if_unused(void **state) {
    (void)state;
    const petrov_named_value parameters[] = {
        {"a", F("b + 1")}, {"b", F("2*c")}, {"c", F("a")},      {"self", F("self*self")},
        {"t", N(1)},       {"2k", N(1)},    {"idle", F("1 +")}, {"uses_idle", F("idle")},
        {"twice", N(1)},   {"twice", N(2)}, {"ω", F("2*π")},    {"max", F("max(ω, 1)")},
        {"nan", F("0/0")}};
    petrov_problem problem = petrov_problem_default();
    problem.parameters = parameters;
    problem.parameter_count = sizeof parameters / sizeof *parameters;
    problem.f = petrov_formula("a*uses_idle*max");
    problem.D = petrov_formula("uses_idle - 1");
    ASSERT_FINDS(&problem, "/parameters/c", "by way of b, a", "/parameters/self", "itself", "/parameters/t",
                 "own meaning", "/parameters/2k", "letter", "/parameters/idle", "column 4",
                 "/parameters/twice", "twice", "/parameters/nan", "undefined");
}

/* Written out, the last parameter would have 2^10000 terms. */
static void a_long_chain_of_parameters_is_cheap(void **state) {
    (void)state;
    static petrov_named_value parameters[PV_MAX_PARAMETERS];
    static char texts[PV_MAX_PARAMETERS][2][40];
    for (int i = 0; i < PV_MAX_PARAMETERS; i++) {
        snprintf(texts[i][0], sizeof texts[i][0], "p%d", i);
        snprintf(texts[i][1], sizeof texts[i][1], i + 1 < PV_MAX_PARAMETERS ? "p%d*cos(p%d)" : "x*t", i + 1,
                 i + 1);
        parameters[i] = (petrov_named_value){texts[i][0], F(texts[i][1])};
    }
    petrov_problem problem = petrov_problem_default();
    problem.parameters = parameters;
    problem.parameter_count = PV_MAX_PARAMETERS;
    problem.exact = petrov_formula("p0");
    ASSERT_CLEAN(&problem);

    static petrov_well wells[PV_MAX_WELLS];
    petrov_problem crowded = problem;
    petrov_error error;
    for (crowded.wells = wells; crowded.well_count < PV_MAX_WELLS; crowded.well_count++)
        wells[crowded.well_count] = (petrov_well){{0.5, 0.5}, F("p0")};
    assert_int_equal(petrov_check(&crowded, NULL, NULL, &error), PETROV_INVALID);
    assert_true(strstr(error.pointer, "/wells/") && strstr(error.detail, "written out"));

    problem.domain.dimension = 3;
    parameters[PV_MAX_PARAMETERS - 1].value = petrov_formula("x*y*z*t");
    problem.D =
        (petrov_value){.kind = PETROV_MATRIX,
                       .count = 9,
                       .items = (petrov_value[]){N(3), N(1), N(1), N(1), N(3), N(1), N(1), N(1), N(3)}};
    ASSERT_FINDS(&problem, "/exact", "operations");
}

static void tensors_are_symmetric_and_definite(void **state) {
    (void)state;
    petrov_value entries[9] = {N(1e-12), N(2e-12), N(2e-12), N(1e-12)};
    petrov_problem problem = petrov_problem_default();
    problem.D = (petrov_value){.kind = PETROV_MATRIX, .count = 4, .items = entries};
    ASSERT_FINDS(&problem, "/D", "positive definite");
    entries[1] = petrov_formula("1e-13*y/3");
    entries[2] = petrov_formula("y*(1e-13/3)");
    ASSERT_CLEAN(&problem);
    entries[2] = petrov_formula("1e-13*x/3");
    ASSERT_FINDS(&problem, "/D/1/0", "symmetric");
    problem.domain.dimension = 3;
    ASSERT_FINDS(&problem, "/D", "3 x 3");
    problem.D.count = 9;
    for (int i = 0; i < 9; i++)
        entries[i] = petrov_number(i % 4 ? -0.6 : 1);
    ASSERT_FINDS(&problem, "/D", "positive definite");
    problem.D = (petrov_value){.kind = PETROV_DIAGONAL, .count = 3, .items = entries};
    ASSERT_FINDS(&problem, "/D/1", "positive", "/D/2", "positive");
}

static void regions_grids_and_tables_are_checked(void **state) {
    (void)state;
    petrov_mesh *mesh = three_squares();
    const petrov_value numbers[] = {N(1), N(-2), N(3)};
    const petrov_table table = {.count = 2, .rows = (double[]){1, 0, 1, 5}};
    const petrov_grid grid = {.upper = {3, 1}, .cells = {2, 1}, .values = (double[]){1, 0}};
    petrov_problem problem = petrov_problem_default();
    problem.domain.mesh = mesh;
    problem.D = (petrov_value){
        .kind = PETROV_REGIONS, .count = 2, .items = numbers, .names = (const char *[]){"sand", "2"}};
    problem.u0 = (petrov_value){.kind = PETROV_REGIONS,
                                .count = 3,
                                .items = numbers,
                                .names = (const char *[]){"Clay", "default", "rock"}};
    problem.exact = (petrov_value){.kind = PETROV_REGIONS,
                                   .count = 3,
                                   .items = numbers,
                                   .names = (const char *[]){"sand", "default", "1"}};
    problem.storage = (petrov_value){.kind = PETROV_GRID, .grid = &grid};
    problem.f = problem.reaction = (petrov_value){.kind = PETROV_TABLE, .table = &table};
    ASSERT_FINDS(&problem, "/D/regions/2", "positive", "/D/regions", "for 7", "/u0/regions/Clay", "'clay'",
                 "/u0/regions/rock", "sand, clay, 7", "/exact/regions/1", "also given",
                 "/storage/grid/values/1", "positive", "/f/table/1", "step", "/reaction", "time table");
    petrov_mesh_free(mesh);
}

static void values_that_miss_the_domain_are_refused(void **state) {
    (void)state;
    petrov_mesh *mesh;
    assert_int_equal(petrov_mesh_create(2, 3, (double[]){5e5, 0, 5e5 + 1, 0, 5e5, 1}, 1, (int64_t[]){0, 3},
                                        (int64_t[]){0, 1, 2}, &mesh, NULL),
                     PETROV_OK);
    const petrov_grid grid = {.upper = {1, 1}, .cells = {2, 1}, .values = (double[]){1, 2}};
    petrov_problem problem = petrov_problem_default();
    problem.domain.mesh = mesh;
    problem.D = (petrov_value){.kind = PETROV_GRID, .grid = &grid};
    problem.f = (petrov_value){.kind = PETROV_REGIONS,
                               .count = 1,
                               .items = (petrov_value[]){N(1)},
                               .names = (const char *[]){"sand"}};
    ASSERT_FINDS(&problem, "/D/grid/box", "the domain from 500000 to 500001", "/f/regions/sand",
                 "Physical Surface");
    petrov_mesh_free(mesh);
}

static void boundary_parts_are_checked(void **state) {
    (void)state;
    petrov_mesh *mesh = three_squares();
    petrov_problem problem = petrov_problem_default();
    problem.domain.mesh = mesh;
    problem.condition_count = 6;
    problem.boundary = (petrov_condition[]){{"inlte", .g = N(0)},
                                            {"zmin", .g = N(0)},
                                            {"total", "x > 1", .g = N(0)},
                                            {"late", "t > 1", .g = N(0)},
                                            {"12", .g = {.kind = PETROV_EXACT}},
                                            {"default", .kind = PETROV_CONDITION_TRANSFER, .transfer = N(0)}};
    ASSERT_FINDS(&problem, "/boundary/inlte", "'inlet'", "/boundary/zmin", "2D", "/boundary/total",
                 "whole outflow", "/boundary/late/where", "depend on t", "/boundary/12/value", "no `exact`",
                 "/boundary/default/transfer", "positive", "/boundary/default/ambient", "missing");
    problem.condition_count = 5;
    problem.boundary = (petrov_condition[]){{"inlet", .g = N(0)},
                                            {"xmin", .g = N(0)},
                                            {"seam", .g = N(0)},
                                            {"far", "x > 9", .g = N(0)},
                                            {"odd", "log(y - 2) > 0", .g = N(0)}};
    ASSERT_FINDS(&problem, "/boundary/xmin", "both 'inlet' and 'xmin'", "/boundary/seam", "inside",
                 "/boundary/far", "no boundary face", "/boundary/odd/where", "undefined", "/boundary",
                 "xmax, ymin, ymax");
    petrov_mesh_free(mesh);
}

static void a_steady_state_must_be_unique_in_every_piece(void **state) {
    (void)state;
    petrov_mesh *mesh;
    const double vertices[] = {0, 0, 1, 0, 0, 1, 2, 0, 3, 0, 2, 1};
    assert_int_equal(petrov_mesh_create(2, 6, vertices, 2, (int64_t[]){0, 3, 6},
                                        (int64_t[]){0, 1, 2, 3, 4, 5}, &mesh, NULL),
                     PETROV_OK);
    petrov_problem problem = petrov_problem_default();
    problem.domain.mesh = mesh;
    problem.condition_count = 2;
    problem.boundary =
        (petrov_condition[]){{"default", .kind = PETROV_CONDITION_FLUX, .g = N(0)}, {"xmin", .g = N(1)}};
    ASSERT_FINDS(&problem, "disconnected_mesh", "2 pieces");
    problem.u0.kind = PETROV_STEADY;
    ASSERT_FINDS(&problem, "/boundary", "piece of the mesh at (");
    problem.reaction = petrov_formula("x < 1.5");
    ASSERT_FINDS(&problem, "/boundary", "not unique");
    problem.reaction = petrov_formula("x > 2.99");
    ASSERT_FINDS(&problem, "disconnected_mesh", "2 pieces");
    problem.well_count = 1;
    problem.wells = (petrov_well[]){{{1.5, 0.5}, N(1)}};
    ASSERT_FINDS(&problem, "/wells/0/at", "no cell");
    petrov_mesh_free(mesh);
}

static void data_that_do_not_belong_to_exact_are_pointed_out(void **state) {
    (void)state;
    for (int exponent = -12; exponent <= 12; exponent += 12) {
        petrov_problem problem = petrov_problem_default();
        problem.parameter_count = 1;
        problem.parameters = (petrov_named_value[]){{"a", N(pow(10, exponent))}};
        problem.exact = petrov_formula("a*cos(t + pi/2)*sin(pi*x)*y");
        problem.f = petrov_formula("-a*(cos(t) + pi^2*sin(t))*y*sin(pi*x)");
        problem.u0 = petrov_number(0);
        ASSERT_CLEAN(&problem);
        problem.f = petrov_formula("-a*(cos(t) + 9.87*sin(t))*y*sin(pi*x)");
        problem.u0 = petrov_formula("a*1e-4");
        ASSERT_FINDS(&problem, "source_mismatch", "f does not", "source_mismatch", "u0 does not");
        problem.f.kind = PETROV_UNSET;
        problem.u0.kind = PETROV_STEADY;
        ASSERT_FINDS(&problem, "source_mismatch", "does not start at rest");
        problem.exact = petrov_formula("a*sin(t + pi/2)*x");
        ASSERT_CLEAN(&problem);
        problem.exact = petrov_formula("a*log((x + 1)^2 + y^2)");
        problem.f = petrov_number(0);
        problem.scheme = PETROV_SCHEME_STEADY;
        ASSERT_CLEAN(&problem);
    }
}

static petrov_status check(void *problem) {
    return petrov_check(problem, NULL, NULL, NULL);
}

static petrov_status check_faulty(void *problem) {
    const petrov_status status = check(problem);
    return status == PETROV_INVALID ? PETROV_OK : status;
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    petrov_mesh *mesh = three_squares();
    const petrov_table table = {2, (double[]){0, 1, 0.55, 0}, true};
    const petrov_grid grid = {.upper = {3, 1}, .cells = {2, 1}, .values = (double[]){1, 2}};
    const petrov_value matrix[] = {N(2), F("y/2"), F("0.5*y"), N(2)};
    const petrov_value items[] = {{.kind = PETROV_MATRIX, .count = 4, .items = matrix},
                                  {.kind = PETROV_GRID, .grid = &grid}};
    petrov_problem problem = petrov_problem_default();
    problem.domain.mesh = mesh;
    problem.parameter_count = problem.well_count = problem.probe_count = problem.integral_count = 1;
    problem.parameters = (petrov_named_value[]){{"k", F("sin(x*y - t)")}};
    problem.wells = (petrov_well[]){{{1, 1}, {.kind = PETROV_TABLE, .table = &table}}};
    problem.probes = (petrov_probe[]){{"a", {1, 1}}};
    problem.integrals = (petrov_named_value[]){{"energy", F("u^2*k")}};
    problem.D = (petrov_value){
        .kind = PETROV_REGIONS, .count = 2, .items = items, .names = (const char *[]){"clay", "default"}};
    problem.exact = problem.f = petrov_formula("k^3*tan(k/2)");
    problem.u0.kind = PETROV_STEADY;
    problem.condition_count = 2;
    problem.boundary =
        (petrov_condition[]){{"end", "x == 3", .g = F("t > 0.5")},
                             {"default", .kind = PETROV_CONDITION_FLUX, .g = {.kind = PETROV_EXACT}}};
    fail_each_allocation(check, &problem);
    problem.r = 0;
    fail_each_allocation(check_faulty, &problem);
    petrov_mesh_free(mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_fault_is_listed),
        cmocka_unit_test(boxes_and_steps_are_checked),
        cmocka_unit_test(parameters_are_checked_even_if_unused),
        cmocka_unit_test(a_long_chain_of_parameters_is_cheap),
        cmocka_unit_test(tensors_are_symmetric_and_definite),
        cmocka_unit_test(regions_grids_and_tables_are_checked),
        cmocka_unit_test(values_that_miss_the_domain_are_refused),
        cmocka_unit_test(boundary_parts_are_checked),
        cmocka_unit_test(a_steady_state_must_be_unique_in_every_piece),
        cmocka_unit_test(data_that_do_not_belong_to_exact_are_pointed_out),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
