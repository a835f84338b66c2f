/* The data of a model, as the solver sees them. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "support/findings.h"

#define N(value)                                                                                             \
    { .kind = PETROV_NUMBER, .number = (value) }
#define F(text)                                                                                              \
    { .kind = PETROV_FORMULA, .formula = (text) }

static double datum_at(const pv_model *model, pv_node node, const double *x, pv_instant instant, int region) {
    pv_pool pool = {0};
    const pv_program *program = pv_program_compile(model->graph, &node, 1, PETROV_VECTOR_AUTO, &pool);
    const pv_program_sizes sizes = pv_program_size(program);
    pv_lanes in[6], out, *cache = PV_TAKE(&pool, pv_lanes, sizes.cached),
                         *scratch = PV_TAKE(&pool, pv_lanes, sizes.scratch);
    const double inputs[] = {x[0], x[1], x[2], 0.6, 0.8, region};
    for (int i = 0; i < 6; i++)
        in[i] = (pv_lanes){0} + inputs[i];
    const pv_points points = {
        .count = 1, .x = {in, in + 1, in + 2}, .normal = {in + 3, in + 4}, .region = in + 5};
    double *scalars = PV_TAKE(&pool, double, sizes.scalars);
    pv_program_at_time(program, instant, scalars);
    pv_program_at_points(program, &points, cache, scratch);
    pv_program_run(program, scalars, cache, &points, &out, scratch);
    pv_pool_free(&pool);
    return out[PV_LANES - 1];
}

#define AT(model, node, x, y, t) datum_at(model, node, (double[3]){x, y}, (pv_instant){t, t}, -1)

static void assert_near(double found, double wanted, double tolerance) {
    if (!(fabs(found - wanted) <= tolerance * fabs(wanted)))
        fail_msg("%.17g is not %.17g", found, wanted);
}

static void the_source_the_start_and_the_flux_follow_from_exact(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    problem.exact = petrov_formula("exp(t)*x^2*y");
    problem.D = (petrov_value){
        .kind = PETROV_MATRIX, .count = 4, .items = (petrov_value[]){F("2 + x"), F("y/2"), F("y/2"), N(3)}};
    problem.storage = petrov_formula("1 + y");
    problem.reaction = petrov_number(4);
    problem.condition_count = 1;
    problem.boundary =
        (petrov_condition[]){{"default", .kind = PETROV_CONDITION_FLUX, .g = {.kind = PETROV_EXACT}}};
    const double x = 0.3, y = 0.7, t = 0.4, u = x * x * y;
    const double qx = -(2 + x) * 2 * x * y - y / 2 * x * x, qy = -x * y * y - 3 * x * x,
                 divergence = -4 * y - 7 * x * y;
    pv_model model;
    build_model(&model, &problem);
    assert_near(AT(&model, model.f.node, x, y, t), exp(t) * ((1 + y) * u + divergence + 4 * u), 1e-14);
    assert_near(AT(&model, model.conditions[0].g.node, x, y, t), exp(t) * (0.6 * qx + 0.8 * qy), 1e-14);
    assert_near(AT(&model, model.u0.node, x, y, t), u, 1e-14);
    assert_near(AT(&model, model.q0[1].node, x, y, t), qy, 1e-14);
    assert_string_equal(model.f.pointer, "/exact");
    assert_int_equal(model.damping, 0);
    pv_model_free(&model);
    problem.scheme = PETROV_SCHEME_STEADY;
    build_model(&model, &problem);
    assert_near(AT(&model, model.f.node, x, y, t), divergence + 4 * u, 1e-14);
    pv_model_free(&model);
}

static double far_wave(const double point[3], double t, void *context) {
    return *(double *)context * sin((point[0] - 5e6) / 200 + point[1] / 300 - t / 5e7);
}

static void a_callback_is_differentiated_at_the_scale_of_the_problem(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    problem.domain =
        (petrov_domain){.dimension = 2, .lower = {5e6, 0}, .upper = {5e6 + 1000, 2000}, .cells = {1, 1}};
    problem.T = 1e9;
    problem.D = (petrov_value){.kind = PETROV_MATRIX,
                               .count = 4,
                               .items = (petrov_value[]){N(2e-3), N(1e-3), N(1e-3), F("1e-3 + y*1e-6")}};
    pv_model by_formula, by_callback;
    problem.exact = petrov_formula("7*sin((x - 5e6)/200 + y/300 - t/5e7)");
    build_model(&by_formula, &problem);
    problem.exact = petrov_callback(far_wave, &(double){7});
    build_model(&by_callback, &problem);
    assert_near(AT(&by_callback, by_callback.f.node, 5e6 + 123.4, 567.8, 1e8),
                AT(&by_formula, by_formula.f.node, 5e6 + 123.4, 567.8, 1e8), 1e-9);
    assert_near(AT(&by_callback, by_callback.q0[0].node, 5e6, 77, 0),
                AT(&by_formula, by_formula.q0[0].node, 5e6, 77, 0), 1e-11);
    pv_model_free(&by_formula);
    pv_model_free(&by_callback);
}

static void regions_hold_grids_tables_and_matrices(void **state) {
    (void)state;
    petrov_mesh *mesh = three_squares();
    const petrov_table line = {3, (double[]){0.2, 1, 0.4, 5, 0.8, 3}, false}, stairs = {3, line.rows, true};
    const petrov_grid grid = {
        .lower = {1, 0}, .upper = {2, 1}, .cells = {3, 2}, .values = (double[]){1, 2, 3, 4, 5, 6}};
    const petrov_value matrix[] = {N(2), N(1), N(1), F("3 + x")};
    const char *const names[] = {"sand", "2", "default"};
    petrov_problem problem = petrov_problem_default();
    problem.domain.mesh = mesh;
    problem.D = (petrov_value){.kind = PETROV_REGIONS,
                               .count = 3,
                               .names = names,
                               .items = (petrov_value[]){{.kind = PETROV_MATRIX, .count = 4, .items = matrix},
                                                         {.kind = PETROV_GRID, .grid = &grid},
                                                         N(9)}};
    problem.exact = (petrov_value){.kind = PETROV_REGIONS,
                                   .count = 3,
                                   .names = names,
                                   .items = (petrov_value[]){{.kind = PETROV_TABLE, .table = &line},
                                                             {.kind = PETROV_TABLE, .table = &stairs},
                                                             N(9)}};
    pv_model model;
    build_model(&model, &problem);
    const int sand = mesh->regions[0], clay = mesh->regions[1], other = mesh->regions[2];
    const struct {
        pv_node node;
        int region;
        double x[3];
        pv_instant instant;
        double wanted;
    } EXAMPLES[] = {
        {model.D[1][0], sand, {0.5}, {0, 0}, 1},        {model.D[1][1], sand, {0.5}, {0, 0}, 3.5},
        {model.D[0][1], clay, {1.5}, {0, 0}, 0},        {model.D[0][0], clay, {1.5, 0.9}, {0, 0}, 5},
        {model.D[1][1], clay, {7, -1}, {0, 0}, 3},      {model.D[1][1], other, {2.5}, {0, 0}, 9},
        {model.exact_u, sand, {0}, {0.1, 0.1}, 1},      {model.exact_u, sand, {0}, {0.3, 0.3}, 3},
        {model.exact_u, sand, {0}, {0.9, 0.9}, 3},      {model.exact_u, clay, {0}, {0.4, 0.39}, 1},
        {model.exact_u, clay, {0}, {0.4, 0.41}, 5},     {model.exact_u, clay, {0}, {0, 0}, 1},
        {model.exact_dudt, sand, {0}, {0.4, 0.39}, 20}, {model.exact_dudt, sand, {0}, {0.4, 0.41}, -5},
        {model.exact_dudt, clay, {0}, {0.3, 0.3}, 0},
    };
    for (size_t i = 0; i < sizeof EXAMPLES / sizeof *EXAMPLES; i++)
        assert_near(
            datum_at(&model, EXAMPLES[i].node, EXAMPLES[i].x, EXAMPLES[i].instant, EXAMPLES[i].region),
            EXAMPLES[i].wanted, 1e-14);
    pv_model_free(&model);
    petrov_mesh_free(mesh);
}

static int faces_of_first_part(petrov_problem problem, const char *part, const char *where, int level) {
    problem.condition_count = 2;
    problem.boundary = (petrov_condition[]){{part, where, .g = N(0)}, {"default", .g = N(0)}};
    pv_model model;
    petrov_mesh *mesh;
    int32_t conditions[400];
    build_model(&model, &problem);
    assert_int_equal(pv_mesh_of_domain(&problem.domain, level, &mesh, NULL), PETROV_OK);
    assert_int_equal(pv_model_assign_conditions(&model, mesh, conditions, NULL), PETROV_OK);
    int count = 0;
    for (int face = 0; face < mesh->boundary_count; face++)
        count += conditions[face] == 0;
    petrov_mesh_free(mesh);
    pv_model_free(&model);
    return count;
}

static void where_is_not_fooled_by_rounding(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    problem.domain = (petrov_domain){.dimension = 2, .upper = {0.1 + 0.2, 0.7}, .cells = {3, 7}};
    assert_int_equal(faces_of_first_part(problem, "a", "x == 0.3", 0), 7);
    assert_int_equal(faces_of_first_part(problem, "a", "x/3 >= 0.1 && y <= 0.35", 0), 4);
    assert_int_equal(faces_of_first_part(problem, "a", "x/3 >= 0.1 && y < 0.35", 0), 3);
    assert_int_equal(faces_of_first_part(problem, "a", "x/3 >= 0.1 && y < 0.35", 1), 7);
    assert_int_equal(faces_of_first_part(problem, "a", "x < 0.3 && x != 0", 1), 12);
    assert_int_equal(faces_of_first_part(problem, "a", "abs(x - 0.3) < 1e-12", 0), 7);
    assert_int_equal(faces_of_first_part(problem, "a", "x > 0.3 - 1e-12", 0), 7);
    assert_int_equal(faces_of_first_part(problem, "a", "x < 1e-14", 0), 7);
    assert_int_equal(faces_of_first_part(problem, "a", "sqrt(x) == 0", 0), 7);
    problem.domain = (petrov_domain){.dimension = 3,
                                     .lower = {5e6, 5e6, 0},
                                     .upper = {5e6 + 0.3, 5e6 + 1, 1e-9},
                                     .cells = {1, 1, 1},
                                     .simplices = true};
    assert_int_equal(faces_of_first_part(problem, "a", "x - 5e6 == 0.3", 1), 8);
    assert_int_equal(faces_of_first_part(problem, "a", "abs(x - 5000000.3) < 1e-14", 1), 8);
    assert_int_equal(faces_of_first_part(problem, "a", "z == 0", 1), 8);
    assert_int_equal(faces_of_first_part(problem, "zmax", NULL, 1), 8);
    problem.domain =
        (petrov_domain){.dimension = 2, .upper = {1, 1}, .cells = {2, 1}, .lines = {(double[]){0, 1e-12, 1}}};
    assert_int_equal(faces_of_first_part(problem, "xmin", NULL, 0), 1);
    assert_int_equal(faces_of_first_part(problem, "a", "x == 0", 0), 1);
    problem.domain = (petrov_domain){
        .dimension = 2, .lower = {-1, 1e-13}, .upper = {1 / 3.0, 0.4999999999987}, .cells = {2, 1}};
    assert_int_equal(faces_of_first_part(problem, "a", "y == 0 || y >= 0.5", 0), 4);
    assert_int_equal(faces_of_first_part(problem, "a", "3*x == 1", 0), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_source_the_start_and_the_flux_follow_from_exact),
        cmocka_unit_test(a_callback_is_differentiated_at_the_scale_of_the_problem),
        cmocka_unit_test(regions_hold_grids_tables_and_matrices),
        cmocka_unit_test(where_is_not_fooled_by_rounding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
