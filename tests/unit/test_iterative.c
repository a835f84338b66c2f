/* The iterative solver on the matrices of real elements, held against the direct one. */
#include "petrov.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

typedef struct {
    double mass, u_max, outflow, balance, iterations;
} result;

static bool keep_row(void *context, const petrov_row *row) {
    *(result *)context =
        (result){row->final.mass, row->final.u_max, row->final.total_outflow, row->balance, row->iterations};
    return true;
}

/* A source in a cube with cold walls, for one step. */
static petrov_problem heated_box(int dimension, int cells, int p) {
    petrov_problem problem = petrov_problem_default();
    problem.domain = (petrov_domain){
        .dimension = dimension, .upper = {1, 1, 1}, .cells = {cells, cells, cells}, .seed = 1};
    problem.f = petrov_formula("1 + x");
    problem.p = p;
    problem.T = 0.1;
    problem.steps.count = 1;
    problem.damping = 0;
    return problem;
}

static result solve(petrov_problem problem, petrov_solver solver) {
    result found = {0};
    petrov_error error;
    problem.solver = solver;
    if (petrov_solve(&problem, &(petrov_options){.context = &found, .on_row = keep_row}, &error) != PETROV_OK)
        fail_msg("%s: %s", error.pointer, error.detail);
    return found;
}

static void assert_solves_within(petrov_problem problem, double most_iterations) {
    const result direct = solve(problem, PETROV_SOLVER_DIRECT),
                 found = solve(problem, PETROV_SOLVER_ITERATIVE);
    const double apart = fabs(found.mass / direct.mass - 1) + fabs(found.u_max / direct.u_max - 1) +
                         fabs(found.outflow / direct.outflow - 1);
    if (!(apart < 1e-9 && found.balance < 1e-10 && found.iterations <= most_iterations))
        fail_msg("%g from the direct solution, balance %g, %g iterations where %g are allowed", apart,
                 found.balance, found.iterations, most_iterations);
}

static void every_kind_of_cell(void **state) {
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++)
        for (int p = 0; p <= 1; p++)
            for (int simplices = 0; simplices <= 1; simplices++) {
                petrov_problem problem = heated_box(dimension, dimension == 2 ? 24 : 6, p);
                problem.domain.simplices = simplices;
                problem.domain.distortion = 0.15;
                assert_solves_within(problem, simplices ? 38 : 22);
            }
}

static void conductors_that_touch_only_in_edges(void **state) {
    (void)state;
    petrov_problem problem = heated_box(3, 8, 1);
    problem.D = petrov_formula("if(sin(8*pi*x) > 0 && sin(8*pi*y) * sin(8*pi*z) > 0, 1e6, 1)");
    assert_solves_within(problem, 40);
}

static void flat_cells_are_solved_by_lines(void **state) {
    (void)state;
    petrov_problem problem = heated_box(2, 48, 1);
    problem.domain.upper[1] = 0.01;
    assert_solves_within(problem, 25);
}

static void anisotropy_oblique_to_the_mesh(void **state) {
    (void)state;
    petrov_value entries[9];
    for (int i = 0; i < 9; i++)
        entries[i] = petrov_number(i % 4 ? 33 : 34); /* eigenvalues 100, 1, 1 */
    petrov_problem problem = heated_box(3, 6, 1);
    problem.D = (petrov_value){.kind = PETROV_MATRIX, .count = 9, .items = entries};
    assert_solves_within(problem, 70);
}

static void short_steps_many_stages_and_no_time(void **state) {
    (void)state;
    petrov_problem problem = heated_box(2, 16, 2);
    problem.r = 6;
    assert_solves_within(problem, 35);
    problem.T = 1e-9;
    assert_solves_within(problem, 35);
    problem.scheme = PETROV_SCHEME_STEADY;
    assert_solves_within(problem, 20);
}

/* At p = 0, vertex values that alternate around each face of a hexahedron vanish on it, so the vertex space's
 * matrix is singular. Meshes this small go straight to its dense inverse. */
static void a_singular_vertex_space(void **state) {
    (void)state;
    static const double DISTORTIONS[] = {0, 0.05, 0.1, 0.15};
    const petrov_value diagonal[] = {petrov_number(1), petrov_number(2), petrov_number(3)};
    for (int shape = 0; shape < 64; shape++) {
        petrov_problem problem = heated_box(3, 4, 0);
        problem.domain.cells[0] = 2 + shape % 4;
        problem.domain.cells[1] = 2 + shape / 4 % 4;
        problem.domain.upper[2] = 0.5;
        problem.domain.distortion = DISTORTIONS[shape / 16];
        problem.D = (petrov_value){.kind = PETROV_DIAGONAL, .count = 3, .items = diagonal};
        problem.r = 6;
        assert_solves_within(problem, 25);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_cell),
        cmocka_unit_test(conductors_that_touch_only_in_edges),
        cmocka_unit_test(flat_cells_are_solved_by_lines),
        cmocka_unit_test(anisotropy_oblique_to_the_mesh),
        cmocka_unit_test(short_steps_many_stages_and_no_time),
        cmocka_unit_test(a_singular_vertex_space),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
