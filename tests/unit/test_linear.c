/* The linear solvers, on face systems whose solution is chosen first. */
#include "linear/direct.h"
#include "support/allocations.h"
#include "support/face_system.h"

#include <math.h>
#include <omp.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static const pv_linear_options SERIAL = {.max_threads = 1};

#define assert_at_most(value, limit) check_at_most(value, limit, #value, __LINE__)

static void check_at_most(double value, double limit, const char *name, int line) {
    if (!(value <= limit))
        fail_msg("line %d: %s is %g, above %g", line, name, value, limit);
}

typedef struct {
    double error;
    int iterations;
} trial;

/* Recovers a seeded vector from its product with the matrix, starting from zero. */
static trial recover(face_system *system, pv_linear_method method, const pv_linear_options *options) {
    const double *exact = face_system_vector(system, 1), *b = face_system_apply(system, exact);
    double *x = PV_TAKE(&system->pool, double, system->length);
    trial result;
    petrov_error error;
    if (face_system_solve(system, method, options, b, x, &result.iterations, &error) != PETROV_OK)
        fail_msg("seed %d: %s", (int)system->recipe.seed, error.detail);
    result.error = face_system_distance(system, x, exact);
    return result;
}

static trial recover_recipe(face_recipe recipe, pv_linear_method method) {
    face_system system = face_system_make(recipe);
    const trial result = recover(&system, method, &SERIAL);
    face_system_free(&system);
    return result;
}

static int pick(uint64_t *random, int count) {
    return (int)(face_random(random) * count);
}

static face_recipe random_recipe(uint64_t seed) {
    uint64_t random = seed;
    face_recipe recipe = {.dimension = 2 + pick(&random, 2), .seed = seed};
    recipe.side = 1 + pick(&random, recipe.dimension == 2 ? 7 : 5);
    for (int axis = 0; axis < 3; axis++)
        recipe.cells[axis] =
            1 + pick(&random, recipe.dimension == 2 ? 40 - 4 * recipe.side : 12 / recipe.side);
    recipe.shift = (double complex[]){0, 0.01 + 0.02 * I, 3, 1 - 4 * I, 1e9 + 1e9 * I}[pick(&random, 5)];
    recipe.scale = (double[]){1, 1e-20, 1e20}[pick(&random, 3)];
    recipe.contrast = pick(&random, 2) ? 1 : 100;
    recipe.holes = (double[]){0, 0, 0.2, 0.7}[pick(&random, 4)];
    recipe.jitter = (double[]){0, 0.5, 4}[pick(&random, 3)];
    recipe.insulated = recipe.shift != 0 && pick(&random, 2);
    return recipe;
}

static void every_method_path_and_team_solves_random_systems(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        face_system system = face_system_make(random_recipe(seed));
        for (petrov_vector_path path = PETROV_VECTOR_PLAIN; path <= PETROV_VECTOR_AVX512; path++) {
            const pv_linear_options options = {.path = path, .max_threads = 1 + (int)(seed + path) % 3};
            const trial direct = recover(&system, PV_LINEAR_DIRECT, &options);
            assert_at_most(direct.error, 1e-12);
            assert_int_equal(direct.iterations, 0);
            assert_at_most(recover(&system, PV_LINEAR_ITERATIVE, &options).error, 1e-10);
        }
        face_system_free(&system);
    }
}

static void team_and_accuracy_may_change_between_solves(void **state) {
    (void)state;
    face_system system = face_system_make((face_recipe){3, {11, 10, 9}, 2, .shift = 0.5 + I, .jitter = 1});
    const double *exact = face_system_vector(&system, 1), *b = face_system_apply(&system, exact);
    for (pv_linear_method method = PV_LINEAR_DIRECT; method <= PV_LINEAR_ITERATIVE; method++) {
        pv_linear *linear;
        pv_matrix *matrix;
        assert_int_equal(
            pv_linear_create(&system.layout, method, &(pv_linear_options){.max_threads = 5}, &linear, NULL),
            PETROV_OK);
        assert_int_equal(pv_matrix_create(linear, true, &matrix, NULL), PETROV_OK);
        face_system_assemble(&system, matrix);
        assert_int_equal(pv_matrix_prepare(matrix, 4, NULL), PETROV_OK);
        for (int turn = 0; turn < 5; turn++) {
            double *x = face_system_vector(&system, 2);
            int iterations;
            const int threads = (int[]){2, 5, 1, 3, 2}[turn];
            assert_int_equal(pv_matrix_solve(matrix, b, x, threads, &iterations, NULL), PETROV_OK);
            assert_at_most(face_system_distance(&system, x, exact), 1e-11);
            int fewer;
            assert_int_equal(pv_matrix_correct(matrix, b, x, threads, &fewer, NULL), PETROV_OK);
            assert_at_most(face_system_distance(&system, x, exact), 1e-3);
            assert_at_most(fewer, iterations / 2.0);
        }
        pv_matrix_free(matrix);
        pv_linear_free(linear);
    }
    face_system_free(&system);
}

static void a_system_may_have_no_unknowns(void **state) {
    (void)state;
    for (pv_linear_method method = PV_LINEAR_DIRECT; method <= PV_LINEAR_MASS; method++)
        assert_int_equal(recover_recipe((face_recipe){2, {1, 1}, 3, .shift = I}, method).iterations, 0);
}

/* ---- The direct solver ---- */

static double fill(const pv_linear_layout *layout) {
    pv_pool pool = {0};
    pv_pattern pattern;
    pv_tree tree;
    assert_int_equal(pv_dissect(layout, &SERIAL, &pool, &pattern, &tree, NULL), PETROV_OK);
    pv_pool_free(&pool);
    return tree.entries;
}

/* The entries that straight cuts through the middle give; sides[] says which sides of the box are cuts. */
static double fill_by_halving(int width, int height, const int sides[4]) {
    if (width < height)
        return fill_by_halving(height, width, (int[]){sides[2], sides[3], sides[0], sides[1]});
    if (width == 1)
        return 0;
    const int border = height * (sides[0] + sides[1]) + width * (sides[2] + sides[3]);
    return height * (height / 2.0 + border) +
           fill_by_halving(width / 2, height, (int[]){sides[0], 1, sides[2], sides[3]}) +
           fill_by_halving(width / 2, height, (int[]){1, sides[1], sides[2], sides[3]});
}

/* Rotates the points by `angle`, plus `bend` for each unit of x. */
static const double *turned(face_system *system, const double *points, int count, double angle, double bend) {
    double *moved = PV_TAKE(&system->pool, double, 3 * count);
    for (int i = 0; i < count; i++) {
        const double x = points[3 * i], y = points[3 * i + 1];
        const double complex point = cexp(I * (angle + bend * x)) * (bend ? 1 / bend + y : x + I * y);
        moved[3 * i] = creal(point);
        moved[3 * i + 1] = cimag(point);
    }
    return moved;
}

static void dissection_keeps_the_fill_low_however_a_grid_lies(void **state) {
    (void)state;
    face_system system = face_system_make((face_recipe){2, {64, 64}, .side = 1});
    const double upright = fill(&system.layout);
    assert_at_most(upright, 1.1 * fill_by_halving(64, 64, (int[4]){0})); /* leaves are dense */
    for (int bent = 0; bent < 2; bent++) {
        pv_linear_layout layout = system.layout;
        layout.vertices = turned(&system, layout.vertices, layout.vertex_count, 0.7, 0.09 * bent);
        layout.cell_centres = turned(&system, layout.cell_centres, layout.cell_count, 0.7, 0.09 * bent);
        assert_at_most(fill(&layout), 1.25 * upright);
    }
    face_system_free(&system);
    system = face_system_make((face_recipe){2, {64, 64}, 1, .jitter = 2});
    assert_at_most(fill(&system.layout), 1.25 * upright);
    face_system_free(&system);
}

typedef struct {
    pv_pool pool;
    pv_pattern pattern;
    pv_tree tree;
    pv_sparse matrix;
} assembled;

static void assemble(const face_system *system, assembled *a) {
    const pv_linear_layout *layout = &system->layout;
    *a = (assembled){0};
    assert_int_equal(pv_dissect(layout, &SERIAL, &a->pool, &a->pattern, &a->tree, NULL), PETROV_OK);
    const int64_t numbers = a->pattern.first[a->pattern.rows] * 2 * layout->block_size * layout->block_size;
    a->matrix = (pv_sparse){&a->pattern, system->planes, PV_TAKE(&a->pool, double, numbers + PV_SLACK)};
    for (int cell = 0; cell < layout->cell_count; cell++)
        pv_sparse_add(&a->matrix, layout->cell_blocks + cell * layout->cell_stride, system->cell_size,
                      system->cell[0], system->cell[1]);
}

static void both_factorizations_agree(void **state) {
    (void)state;
    for (int planes = 1; planes <= 2; planes++) {
        face_system system =
            face_system_make((face_recipe){3, {4, 5, 3}, 2, .shift = planes == 2 ? 1 + I : 0});
        assembled a;
        assemble(&system, &a);
        const double *b = face_system_vector(&system, 1);
        double *own = face_system_vector(&system, 2), *theirs = face_system_vector(&system, 3);
        pv_direct direct = {0};
        assert_int_equal(pv_direct_prepare(&direct, &a.tree, &a.matrix, &SERIAL, 1, NULL), PETROV_OK);
        assert_int_equal(pv_direct_solve(&direct, b, own, 1, NULL), PETROV_OK);
        assert_null(direct.pivoted);
        assert_null(direct.unchecked);
        assert_int_equal(pv_pivoted_factor(&a.matrix, &direct.pivoted, NULL), PETROV_OK);
        pv_pivoted_solve(direct.pivoted, b, theirs);
        assert_at_most(face_system_distance(&system, own, theirs), 1e-13);
        pv_direct_free(&direct);
        pv_pool_free(&a.pool);
        face_system_free(&system);
    }
}

/* One cell whose matrix is the identity, but for [corner, coupling; coupling, 1] in its first block. */
static face_system awkward_system(double corner, double complex coupling) {
    face_system system = face_system_make((face_recipe){2, {1, 1}, 2, .shift = coupling, .insulated = true});
    const int n = system.cell_size;
    for (int i = 0; i < n * n; i++) {
        system.cell[0][i] = i % (n + 1) == 0;
        system.cell[1][i] = 0;
    }
    system.cell[0][0] = corner;
    system.cell[0][1] = system.cell[0][n] = creal(coupling);
    system.cell[1][1] = system.cell[1][n] = cimag(coupling);
    return system;
}

static void a_bad_pivot_or_residual_brings_in_pivoting(void **state) {
    (void)state;
    /* The pivots of the last are both positive, so only its residual gives it away. */
    face_system systems[] = {awkward_system(0, 1), awkward_system(-2, 1 + I), awkward_system(1e-22, I)};
    for (int i = 0; i < 3; i++) {
        assert_at_most(recover(&systems[i], PV_LINEAR_DIRECT, &SERIAL).error, 1e-14);
        face_system_free(&systems[i]);
    }
}

static void a_singular_system_fails_with_the_reason(void **state) {
    (void)state;
    face_system system = awkward_system(1, 1);
    const double *b = face_system_vector(&system, 1);
    for (pv_linear_method method = PV_LINEAR_DIRECT; method <= PV_LINEAR_ITERATIVE; method++) {
        petrov_error error;
        int iterations;
        double *x = face_system_vector(&system, 2);
        assert_int_equal(face_system_solve(&system, method, &SERIAL, b, x, &iterations, &error),
                         PETROV_NOT_CONVERGED);
        assert_string_equal(error.pointer, "/solver");
        assert_non_null(strstr(error.detail, method == PV_LINEAR_DIRECT ? "singular" : "did not converge"));
    }
    face_system_free(&system);
}

/* ---- The iterative solver ---- */

static void iterations_hardly_grow_with_the_mesh(void **state) {
    (void)state;
    for (int side = 1; side <= 3; side++) {
        const trial coarse = recover_recipe((face_recipe){2, {24, 24}, .side = side}, PV_LINEAR_ITERATIVE);
        const trial fine = recover_recipe((face_recipe){2, {96, 96}, .side = side}, PV_LINEAR_ITERATIVE);
        assert_at_most(fine.iterations, 1.3 * coarse.iterations);
        assert_at_most(fine.iterations, 30);
    }
}

static void jumps_cost_few_iterations(void **state) {
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        const int n = dimension == 2 ? 60 : 14;
        const trial jumping =
            recover_recipe((face_recipe){dimension, {n, n, n}, 2, .contrast = 1e6}, PV_LINEAR_ITERATIVE);
        assert_at_most(jumping.iterations, 50);
        assert_at_most(jumping.error, 1e-7); /* rounding times the contrast */
    }
}

static void a_mass_matrix_needs_no_coarse_space(void **state) {
    (void)state;
    const trial mass =
        recover_recipe((face_recipe){2, {40, 40}, 3, .shift = 100, .contrast = 1e8}, PV_LINEAR_MASS);
    assert_at_most(mass.iterations, 20);
    assert_at_most(mass.error, 1e-10);
}

static void any_guess_and_any_size_of_load_will_do(void **state) {
    (void)state;
    face_system system = face_system_make((face_recipe){2, {20, 20}, 2, .shift = 0.1 + 0.1 * I});
    const struct {
        double load, guess;
        int most_iterations;
    } cases[] = {{1, 1, 0}, {1, 1e30, 30}, {1, NAN, 30}, {1e-250, 0, 30}, {1e250, 0, 30}, {0, 1, 0}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        double *exact = face_system_vector(&system, 1), *x = face_system_vector(&system, 1);
        for (int64_t i = 0; i < system.length; i++) {
            exact[i] *= cases[c].load;
            x[i] *= cases[c].guess;
        }
        int iterations;
        assert_int_equal(face_system_solve(&system, PV_LINEAR_ITERATIVE, &SERIAL,
                                           face_system_apply(&system, exact), x, &iterations, NULL),
                         PETROV_OK);
        assert_at_most(face_system_distance(&system, x, exact), 1e-11);
        assert_at_most(iterations, cases[c].most_iterations);
    }
    face_system_free(&system);
}

/* ---- Giving up ---- */

typedef struct {
    face_system system;
    pv_linear_method method;
    pv_linear_options options;
    const double *b;
    double *x;
    int answers_left;
    bool asked_by_another_thread;
} job;

static job make_job(face_system system, pv_linear_method method) {
    job made = {.system = system, .method = method, .options = SERIAL};
    made.b = face_system_vector(&made.system, 1);
    made.x = face_system_vector(&made.system, 2);
    return made;
}

static petrov_status run_job(void *context) {
    job *j = context;
    int iterations;
    memset(j->x, 0, j->system.length * sizeof *j->x);
    return face_system_solve(&j->system, j->method, &j->options, j->b, j->x, &iterations, NULL);
}

static void each_allocation_may_fail(void **state) {
    (void)state;
    const face_recipe recipe = {2, {14, 13}, 2, .shift = 0.01 + 0.01 * I};
    job jobs[] = {make_job(face_system_make(recipe), PV_LINEAR_DIRECT),
                  make_job(face_system_make(recipe), PV_LINEAR_ITERATIVE),
                  make_job(face_system_make(recipe), PV_LINEAR_MASS),
                  make_job(awkward_system(1e-22, I), PV_LINEAR_DIRECT)};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        fail_each_allocation(run_job, &jobs[i]);
        face_system_free(&jobs[i].system);
    }
}

static void the_estimate_bounds_the_memory_closely(void **state) {
    (void)state;
    const face_recipe recipes[] = {{2, {40, 40}, 3, .shift = I}, {2, {900, 5}, .side = 2},
                                   {2, {90, 70}, .side = 1},     {3, {9, 9, 9}, 2, .shift = I},
                                   {3, {30, 25, 3}, .side = 1},  {3, {60, 3, 4}, .side = 2}};
    for (size_t i = 0; i < sizeof recipes / sizeof *recipes; i++)
        for (pv_linear_method method = PV_LINEAR_DIRECT; method <= PV_LINEAR_ITERATIVE; method++) {
            job j = make_job(face_system_make(recipes[i]), method);
            const pv_linear_layout *layout = &j.system.layout;
            allocations_start(ALLOCATIONS_NEVER_FAIL);
            assert_int_equal(run_job(&j), PETROV_OK);
            const double peak = (double)allocations_stop().peak_bytes;
            double extents[2][3] = {{recipes[i].cells[0], recipes[i].cells[1], recipes[i].cells[2]}};
            pv_linear_guess_extent(layout->dimension, layout->cell_count,
                                   layout->cell_count * layout->cell_stride - 2 * layout->block_count, false,
                                   extents[1]);
            for (int guessed = 0; guessed < 2; guessed++) {
                const pv_linear_cost cost =
                    pv_linear_estimate(method, layout->dimension, layout->cell_count, layout->block_count,
                                       layout->block_size, extents[guessed], j.system.planes == 2);
                const double ratio = (cost.shared_bytes + cost.matrix_bytes + cost.transient_bytes) / peak;
                assert_at_most(1, ratio);
                assert_at_most(ratio, 1.5);
            }
            face_system_free(&j.system);
        }
}

static bool answer(void *context) {
    job *j = context;
    j->asked_by_another_thread |= omp_get_thread_num() != 0;
    return j->answers_left-- > 0;
}

static void long_work_can_be_cancelled_at_any_point(void **state) {
    (void)state;
    for (pv_linear_method method = PV_LINEAR_DIRECT; method <= PV_LINEAR_ITERATIVE; method++) {
        job j = make_job(face_system_make((face_recipe){2, {92, 92}, 2, .shift = 1}), method);
        j.options = (pv_linear_options){.max_threads = 2, .keep_going = answer, .context = &j};
        petrov_status status = PETROV_CANCELLED;
        int answers = 0;
        for (; status == PETROV_CANCELLED; answers += 1 + answers / 3) {
            j.answers_left = answers;
            allocations_start(ALLOCATIONS_NEVER_FAIL);
            status = run_job(&j);
            assert_int_equal(allocations_stop().live, 0);
            assert_int_equal(status, j.answers_left < 0 ? PETROV_CANCELLED : PETROV_OK);
        }
        assert_true(answers > 2);
        assert_false(j.asked_by_another_thread);
        face_system_free(&j.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_path_and_team_solves_random_systems),
        cmocka_unit_test(team_and_accuracy_may_change_between_solves),
        cmocka_unit_test(a_system_may_have_no_unknowns),
        cmocka_unit_test(dissection_keeps_the_fill_low_however_a_grid_lies),
        cmocka_unit_test(both_factorizations_agree),
        cmocka_unit_test(a_bad_pivot_or_residual_brings_in_pivoting),
        cmocka_unit_test(a_singular_system_fails_with_the_reason),
        cmocka_unit_test(iterations_hardly_grow_with_the_mesh),
        cmocka_unit_test(jumps_cost_few_iterations),
        cmocka_unit_test(a_mass_matrix_needs_no_coarse_space),
        cmocka_unit_test(any_guess_and_any_size_of_load_will_do),
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(the_estimate_bounds_the_memory_closely),
        cmocka_unit_test(long_work_can_be_cancelled_at_any_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
