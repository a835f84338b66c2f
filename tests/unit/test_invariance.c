/* What must not change a result: numbering, rotation, units, the vector path, threads and the linear solver.
 */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "support/meshes.h"
#include "support/results.h"

enum { PARAMETER_COUNT = 12 };

/* One problem with every kind of datum, in coordinates X, Y, Z and time S of its own. The data are
 * polynomials in space, since the rules on a simplex depend on its first corner. */
typedef struct {
    petrov_problem problem;
    petrov_named_value parameters[PARAMETER_COUNT], integral;
    petrov_value D[9];
    petrov_condition boundary[3];
    petrov_well well;
    petrov_probe probe;
} full_problem;

typedef struct {
    double angle, length, shift, time, level, conductivity;
} placement;

static const placement PLAIN = {0, 1, 0, 1, 1, 1};

static void move_point(const placement *place, const double from[3], double to[3]) {
    to[0] = place->shift + place->length * (cos(place->angle) * from[0] - sin(place->angle) * from[1]);
    to[1] = place->shift + place->length * (sin(place->angle) * from[0] + cos(place->angle) * from[1]);
    to[2] = place->length * from[2];
}

static void set_up(full_problem *full, const petrov_mesh *mesh, const placement *place, int p) {
    const int dimension = mesh->dimension;
    static const char *const TENSOR[3][3] = {
        {"k*(1+c*c)", "k*c*s", "0"}, {"k*c*s", "k*(1+s*s)", "0"}, {"0", "0", "k/2"}};
    *full = (full_problem){
        .problem = petrov_problem_default(),
        .parameters = {{"c", petrov_number(cos(place->angle))},
                       {"s", petrov_number(sin(place->angle))},
                       {"L", petrov_number(place->length)},
                       {"x0", petrov_number(place->shift)},
                       {"U", petrov_number(place->level)},
                       {"k", petrov_number(place->conductivity)},
                       {"span", petrov_number(place->time)},
                       {"volume", petrov_number(pow(place->length, dimension))},
                       {"X", petrov_formula("(c*(x-x0)+s*(y-x0))/L")},
                       {"Y", petrov_formula("(c*(y-x0)-s*(x-x0))/L")},
                       {"Z", petrov_formula(dimension == 3 ? "z/L" : "0")},
                       {"S", petrov_formula("t/span")}},
        .integral = {"moment", petrov_formula("(u*X/U+(c*qx+s*qy)*L/(k*U))/volume")},
        .boundary = {{"left", "X<0.001", PETROV_CONDITION_VALUE, petrov_formula("U*(Y+sin(3*S))"), {0}},
                     {"right", "X>0.999", PETROV_CONDITION_TRANSFER, petrov_formula("U*S*Z"),
                      petrov_formula("4*k/L")},
                     {"default", NULL, PETROV_CONDITION_FLUX, petrov_formula("k*U/L*S*X"), {0}}},
        .well = {.rate = petrov_formula("k*U*volume/L^2*cos(S)")},
        .probe = {.name = "probe"},
    };
    for (int k = 0; k < dimension * dimension; k++)
        full->D[k] = petrov_formula(TENSOR[k / dimension][k % dimension]);
    move_point(place, (double[]){0.37, 1.21, dimension == 3 ? 0.83 : 0}, full->well.at);
    move_point(place, (double[]){0.71, 0.43, dimension == 3 ? 2.13 : 0}, full->probe.at);
    petrov_problem *problem = &full->problem;
    problem->domain.mesh = mesh;
    problem->D = (petrov_value){.kind = PETROV_MATRIX, .count = dimension * dimension, .items = full->D};
    problem->storage = petrov_formula("k*span/L^2*(1+X)");
    problem->reaction = petrov_formula("k/L^2*Y/2+k/L^2");
    problem->f = petrov_formula("k*U/L^2*X*Y*exp(S)");
    problem->u0 = petrov_formula("U*(Y+X*Z)");
    problem->parameters = full->parameters;
    problem->parameter_count = PARAMETER_COUNT;
    problem->boundary = full->boundary;
    problem->condition_count = 3;
    problem->wells = &full->well;
    problem->probes = &full->probe;
    problem->integrals = &full->integral;
    problem->well_count = problem->probe_count = problem->integral_count = 1;
    problem->T = place->time;
    problem->steps = (petrov_steps){.count = 3, .growth = 1.5};
    problem->damping = 1;
    problem->p = p;
}

static void assert_same(const results *found, const results *plain, const placement *place, int dimension,
                        double share) {
    const double flux = place->conductivity * place->level / place->length,
                 area = pow(place->length, dimension - 1);
    assert_close(found->last.final.mass / (flux * area * place->time), plain->last.final.mass, share);
    assert_close(found->integrals[0], plain->integrals[0], share);
    assert_close(found->probes[0] / place->level, plain->probes[0], share);
    assert_near((cos(place->angle) * found->probes[1] + sin(place->angle) * found->probes[2]) / flux,
                plain->probes[1], 10 * share);
    for (int part = 0; part < 3; part++)
        assert_near(found->outflow[part] / (flux * area), plain->outflow[part], 10 * share);
    assert_near(found->last.balance, 0, 1e-11);
}

static void numbering_rotation_and_units_change_nothing(void **state) {
    (void)state;
    uint64_t seed = 2026;
    for (int trial = 0; trial < 24; trial++) {
        const petrov_shape shape = trial % PETROV_SHAPE_COUNT;
        petrov_domain domain = box_domain(shape, shape <= PETROV_TRIANGLE ? 4 : 2);
        domain.distortion = 0.15;
        domain.seed = trial;
        const bool on_map = trial / 4 % 3 == 2;
        const placement place = {6 * mesh_test_random(&seed),
                                 on_map ? 500 : pow(10, 14 * mesh_test_random(&seed) - 9),
                                 on_map ? 5e6 : 0,
                                 pow(10, 18 * mesh_test_random(&seed) - 9),
                                 pow(10, 18 * mesh_test_random(&seed) - 9),
                                 pow(10, 20 * mesh_test_random(&seed) - 16)};
        petrov_mesh *mesh = level_mesh(&domain, 0);
        petrov_mesh *moved = scrambled_mesh(mesh, trial, place.angle, place.length, place.shift);
        full_problem plain, other;
        set_up(&plain, mesh, &PLAIN, trial / 8);
        set_up(&other, moved, &place, trial / 8);
        const results expected = solve(&plain.problem), found = solve(&other.problem);
        assert_same(&found, &expected, &place, mesh->dimension, on_map ? 1e-9 : 1e-11);
        petrov_mesh_free(moved);
        petrov_mesh_free(mesh);
    }
}

static int changing_threads(void *context) {
    (void)context;
    static int calls;
    return 1 + calls++ % 3;
}

static void paths_threads_and_solvers_agree(void **state) {
    (void)state;
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++) {
        const petrov_domain domain = box_domain(shape, shape <= PETROV_TRIANGLE ? 8 : 2);
        petrov_mesh *mesh = level_mesh(&domain, 0);
        full_problem full;
        set_up(&full, mesh, &PLAIN, shape <= PETROV_TRIANGLE ? 2 : 1);
        full.problem.level_count = 2;
        const results expected = solve(&full.problem);
        const petrov_options variants[] = {{.vector_path = PETROV_VECTOR_PLAIN},
                                           {.vector_path = PETROV_VECTOR_AVX2},
                                           {.threads = 2},
                                           {.threads = 3, .idle_threads = changing_threads},
                                           {0}};
        for (int k = 0; k < 5; k++) {
            full.problem.solver = k == 4 ? PETROV_SOLVER_ITERATIVE : PETROV_SOLVER_DIRECT;
            const results found = solve_with(&full.problem, variants[k]);
            assert_same(&found, &expected, &PLAIN, mesh->dimension, k == 4 ? 1e-9 : 1e-11);
            assert_close(found.last.errors[PETROV_Q_L2V], expected.last.errors[PETROV_Q_L2V], 1e-9);
            assert_true(k == 4 ? found.last.iterations >= 1 : isnan(found.last.iterations));
        }
        petrov_mesh_free(mesh);
    }
}

static void polynomials_are_exact_and_have_no_order(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++)
        for (int p = 0; p <= (shape <= PETROV_TRIANGLE ? PETROV_MAX_P : PETROV_MAX_P_3D); p++) {
            petrov_problem problem = problem_on(shape, shape <= PETROV_TRIANGLE ? 2 : 1);
            problem.p = p;
            problem.r = 1 + (int)(PETROV_MAX_R * mesh_test_random(&seed));
            problem.scheme = mesh_test_random(&seed) < 0.5 ? PETROV_SCHEME_CGP : PETROV_SCHEME_DG;
            char exact[128];
            snprintf(exact, sizeof exact, "(1-t/2)^%d*((x+%f*y-%s)/2)^%d+t", problem.r,
                     mesh_test_random(&seed), shape <= PETROV_TRIANGLE ? "1" : "z", p);
            problem.exact = petrov_formula(exact);
            problem.steps.count = 2;
            problem.level_count = shape <= PETROV_TRIANGLE || p < 3 ? 2 : 1;
            problem.norms = (1 << PETROV_NORM_COUNT) - 1;
            const results table = solve(&problem);
            assert_near(table.last.errors[PETROV_U_L2L2], 0, 1e-11);
            assert_near(table.last.errors[PETROV_NATURAL], 0, 1e-8);
            for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
                assert_true(isnan(table.last.eoc[norm]));
            assert_string_equal(table.warnings, "");
        }
}

/* Layers in series, the middle one tight: the flux is tiny, and the level of u hides its gradient elsewhere.
 */
static void a_contrast_of_1e8_loses_no_digits(void **state) {
    (void)state;
    static const char *const LAYERS[] = {"if(x>0.25 && x<0.75, 1e-20, 1e-12)",
                                         "if(x>0.25 && x<0.75, 1e-12, 1e-20)"};
    const petrov_condition boundary[] = {{"xmin", NULL, PETROV_CONDITION_VALUE, petrov_number(2.1e7), {0}},
                                         {"xmax", NULL, PETROV_CONDITION_VALUE, petrov_number(2e7), {0}},
                                         {"default", NULL, PETROV_CONDITION_FLUX, petrov_number(0), {0}}};
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++)
        for (int variant = 0; variant < 6; variant++) {
            petrov_problem problem = problem_on(shape, shape <= PETROV_TRIANGLE ? 16 : 4);
            problem.D = petrov_formula(LAYERS[variant % 2]);
            problem.boundary = boundary;
            problem.condition_count = 3;
            problem.p = 1;
            problem.scheme = variant / 2 == 1 ? PETROV_SCHEME_CGP : PETROV_SCHEME_STEADY;
            problem.solver = variant / 2 == 2 ? PETROV_SOLVER_ITERATIVE : PETROV_SOLVER_DIRECT;
            problem.u0.kind = variant / 2 == 1 ? PETROV_STEADY : PETROV_UNSET;
            problem.storage = petrov_number(1e-18);
            problem.T = 1e9;
            const results found = solve(&problem);
            const double flux = 1e6 / (0.5 / 1e-12 + 0.5 / 1e-20);
            assert_close(found.outflow[0], -flux, 1e-9);
            assert_close(found.outflow[1], flux, 1e-9);
            assert_near(found.last.balance, 0, 1e-10);
        }
}

/* The contrast starts to matter in the middle of a window of steps, which must then be taken again. */
static void steps_taken_again_give_the_same_result(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_QUAD, 8);
    const petrov_condition boundary[] = {
        {"xmin", NULL, PETROV_CONDITION_VALUE, petrov_formula("max(t-0.2,0)"), {0}},
        {"xmax", NULL, PETROV_CONDITION_VALUE, petrov_number(0), {0}},
        {"default", NULL, PETROV_CONDITION_FLUX, petrov_number(0), {0}}};
    problem.boundary = boundary;
    problem.condition_count = 3;
    problem.D = petrov_formula("if(x<0.5, 1e8, 1)");
    problem.storage = petrov_number(1e-12);
    problem.scheme = PETROV_SCHEME_DG;
    problem.steps.count = 20;
    const results found = solve(&problem);
    assert_close(found.outflow[0], -0.8 / (0.5 + 0.5e-8), 1e-10);
    assert_near(found.last.balance, 0, 1e-10);
}

static void a_closed_domain_with_long_steps_keeps_its_mass_or_says_why_not(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_QUAD, 8);
    problem.boundary = &(petrov_condition){"default", NULL, PETROV_CONDITION_FLUX, petrov_number(0), {0}};
    problem.wells = &(petrov_well){{0.3, 0.3}, petrov_number(1e-11)};
    problem.condition_count = problem.well_count = 1;
    /* Among so many steps, some have errors that nearly cancel in the balance. */
    for (int k = 0; k < 40; k++) {
        problem.storage = petrov_number(2e-12 * pow(1.05, k));
        problem.domain.distortion = 0.1 * (k % 2);
        assert_close(solve(&problem).last.final.mass, 1e-11, 1e-10);
    }
    problem.storage = petrov_number(1e-20);
    assert_int_equal(try_to_solve(&problem, (petrov_options){0}).status, PETROV_NOT_CONVERGED);
}

static void a_state_of_rest_balances(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_TRIANGLE, 5);
    problem.exact = petrov_number(300);
    assert_near(solve(&problem).last.balance, 0, 1e-11);
    problem.scheme = PETROV_SCHEME_STEADY;
    assert_near(solve(&problem).last.balance, 0, 1e-11);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbering_rotation_and_units_change_nothing),
        cmocka_unit_test(paths_threads_and_solvers_agree),
        cmocka_unit_test(polynomials_are_exact_and_have_no_order),
        cmocka_unit_test(a_contrast_of_1e8_loses_no_digits),
        cmocka_unit_test(a_closed_domain_with_long_steps_keeps_its_mass_or_says_why_not),
        cmocka_unit_test(steps_taken_again_give_the_same_result),
        cmocka_unit_test(a_state_of_rest_balances),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
