/* Boxes, distortion, refinement and the locator. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "mesh/locate.h"
#include "support/allocations.h"
#include "support/meshes.h"

static void assert_counted(const petrov_domain *domain, int halvings, const petrov_mesh *mesh) {
    const pv_mesh_counts counts = pv_mesh_count(domain, halvings);
    assert_int_equal(counts.vertices, mesh->vertex_count);
    assert_int_equal(counts.faces, mesh->face_count);
    assert_int_equal(counts.boundary_faces, mesh->boundary_count);
    for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++)
        assert_int_equal(counts.cells[kind], mesh->info.cells_by_shape[kind]);
}

static double distance(const double *a, const double *b) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

/* Each fine cell lies in one coarse cell, with its corners at halves of that one's reference cell. */
static void assert_nested(const petrov_mesh *coarse, const petrov_mesh *fine) {
    pv_pool pool = {0};
    const pv_locator *locator = pv_locator_create(coarse, &pool);
    for (int32_t cell = 0; cell < fine->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS], parent[3 * PV_MAX_CORNERS], xi[3];
        const pv_shape *shape = pv_mesh_corners(fine, cell, corners);
        pv_location found;
        assert_int_equal(pv_locate(locator, pv_shape_map(shape, corners, shape->centre).x, &found, 1), 1);
        assert_ptr_equal(pv_mesh_corners(coarse, found.cell, parent), shape);
        for (int corner = 0; corner < shape->corner_count; corner++) {
            assert_true(pv_shape_unmap(shape, parent, corners + 3 * corner, xi));
            assert_true(pv_shape_outside(shape, xi) < 1e-9);
            for (int axis = 0; axis < 3; axis++)
                assert_true(fabs(remainder(xi[axis], 0.5)) < 1e-9);
        }
    }
    pv_pool_free(&pool);
}

static void assert_levels_nest(const petrov_domain *domain, double volume) {
    petrov_mesh *coarse = NULL;
    for (int halvings = 0; halvings <= 2; halvings++) {
        petrov_mesh *mesh = level_mesh(domain, halvings);
        assert_mesh_consistent(mesh);
        assert_counted(domain, halvings, mesh);
        assert_true(fabs(mesh_volume(mesh) / volume - 1) < 1e-12);
        if (coarse)
            assert_nested(coarse, mesh);
        petrov_mesh_free(coarse);
        coarse = mesh;
    }
    petrov_mesh_free(coarse);
}

static void boxes_fill_their_volume_and_nest(void **state) {
    (void)state;
    const double x[] = {5e6, 5e6 + 0.125, 5e6 + 1}, y[] = {-2e-9, -1e-9, 0, 6e-9}, z[] = {1, 4};
    for (petrov_shape kind = 0; kind < PETROV_SHAPE_COUNT; kind++) {
        petrov_domain domain = box_domain(kind, 2);
        domain.cells[1] = 3;
        domain.cells[2] = 1;
        assert_levels_nest(&domain, domain.dimension == 2 ? 2 : 6);
        memcpy(domain.lines, (const double *[]){x, y, z}, sizeof domain.lines);
        assert_levels_nest(&domain, domain.dimension == 2 ? 8e-9 : 24e-9);
    }
}

static void every_simplex_of_a_box_cell_has_its_diagonal(void **state) {
    (void)state;
    for (petrov_shape kind = PETROV_TRIANGLE; kind <= PETROV_TET; kind += 2) {
        const petrov_domain domain = box_domain(kind, 1);
        petrov_mesh *mesh = level_mesh(&domain, 0);
        assert_int_equal(mesh->cell_count, kind == PETROV_TET ? 6 : 2);
        int ends = 0;
        for (int i = 0; i < mesh->cell_count * mesh->corner_stride; i++)
            ends += mesh->corners[i] == 0 || mesh->corners[i] == mesh->vertex_count - 1;
        assert_int_equal(ends, 2 * mesh->cell_count);
        assert_true(fabs(pv_mesh_diameter(mesh) - sqrt(kind == PETROV_TET ? 14 : 5)) < 1e-14);
        petrov_mesh_free(mesh);
    }
}

static void absurd_boxes_are_refused(void **state) {
    (void)state;
    petrov_mesh *mesh;
    petrov_error error;
    petrov_domain domain = box_domain(PETROV_HEX, 1000);
    assert_refusal(pv_mesh_of_domain(&domain, 31, &mesh, &error), &error, "/levels", "cells");
    domain = (petrov_domain){.dimension = 2, .cells = {1, 2}};
    domain.lines[0] = (const double[]){0, 1};
    domain.lines[1] = (const double[]){0, 1, 1 + 0x1p-51};
    assert_refusal(pv_mesh_of_domain(&domain, 3, &mesh, &error), &error, "/domain/lines", "too thin");
}

static void distortion_has_a_fixed_length_and_never_folds(void **state) {
    (void)state;
    for (petrov_shape kind = 0; kind < PETROV_SHAPE_COUNT; kind++) {
        petrov_domain domain = box_domain(kind, pv_shape_of(kind)->dimension == 2 ? 12 : 3);
        domain.upper[1] = domain.upper[2] = 1;
        petrov_mesh *plain = level_mesh(&domain, 1);
        domain.distortion = 0.45;
        petrov_mesh *mesh = level_mesh(&domain, 1), *again = level_mesh(&domain, 1);
        domain.seed++;
        petrov_mesh *other = level_mesh(&domain, 1);
        assert_mesh_consistent(mesh);
        petrov_mesh_free(scrambled_mesh(mesh, 1, 0, 1, 0)); /* passes the checks of a listed mesh */
        const size_t bytes = 3 * sizeof(double) * mesh->vertex_count;
        assert_memory_equal(mesh->vertices, again->vertices, bytes);
        assert_memory_not_equal(mesh->vertices, other->vertices, bytes);
        for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
            const double *home = plain->vertices + 3 * vertex;
            bool inside = true;
            for (int axis = 0; axis < mesh->dimension; axis++)
                inside &= home[axis] > 0 && home[axis] < 1;
            const double wanted = inside ? 0.45 / (2.0 * (double)domain.cells[0]) : 0;
            assert_true(fabs(distance(mesh->vertices + 3 * vertex, home) - wanted) < 1e-15);
        }
        petrov_mesh_free(plain);
        petrov_mesh_free(mesh);
        petrov_mesh_free(again);
        petrov_mesh_free(other);
    }
}

static void distortion_that_must_fold_is_refused(void **state) {
    (void)state;
    petrov_domain domain = box_domain(PETROV_QUAD, 4);
    domain.distortion = 3;
    petrov_mesh *mesh;
    petrov_error error;
    assert_refusal(pv_mesh_of_domain(&domain, 0, &mesh, &error), &error, "/domain/distortion", "folds");
}

static petrov_mesh *irregular_mesh(petrov_shape kind, int cells, uint64_t seed) {
    petrov_domain domain = box_domain(kind, cells);
    domain.distortion = 0.3;
    domain.seed = seed;
    petrov_mesh *box = level_mesh(&domain, 0), *mesh = scrambled_mesh(box, seed, 0.3, 1, 0);
    petrov_mesh_free(box);
    return mesh;
}

static void listed_meshes_refine_into_nested_ones(void **state) {
    (void)state;
    for (int seed = 0; seed < 3 * PETROV_SHAPE_COUNT; seed++) {
        petrov_mesh *mesh = irregular_mesh(seed % PETROV_SHAPE_COUNT, 2, seed);
        assert_levels_nest(&(petrov_domain){.mesh = mesh}, mesh->dimension == 2 ? 2 : 6);
        petrov_mesh_free(mesh);
    }
    petrov_mesh *mixed = NULL;
    petrov_mesh_create(2, 5, (const double[]){0, 0, 1, 0, 1, 1, 0, 1, 2, 0}, 2, (const int64_t[]){0, 3, 7},
                       (const int64_t[]){1, 2, 4, 0, 1, 2, 3}, &mixed, NULL);
    assert_levels_nest(&(petrov_domain){.mesh = mixed}, 1.5);
    petrov_mesh_free(mixed);
}

/* Of volume over cubed edge length: the least, and a sum that tells meshes apart. */
static double worst_shape(const petrov_mesh *coarse, int halvings, double *fingerprint) {
    petrov_mesh *mesh = level_mesh(&(petrov_domain){.mesh = coarse}, halvings);
    double worst = INFINITY;
    *fingerprint = 0;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS], squares = 0;
        const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
        for (int edge = 0; edge < shape->edge_count; edge++)
            squares +=
                pow(distance(corners + 3 * shape->edges[edge][0], corners + 3 * shape->edges[edge][1]), 2);
        const double quality = cell_volume(mesh, cell) / pow(squares, 1.5);
        worst = fmin(worst, quality);
        *fingerprint +=
            quality * pow(pv_shape_map(shape, corners, shape->centre).x[2] / mesh->info.upper[2], 3);
    }
    petrov_mesh_free(mesh);
    return worst;
}

static void tetrahedra_stay_well_shaped_however_they_are_listed(void **state) {
    (void)state;
    for (int seed = 0; seed < 4; seed++) {
        petrov_domain domain = box_domain(PETROV_TET, 2);
        domain.upper[1] = domain.upper[2] = 1;
        domain.distortion = 0.1 * seed;
        petrov_mesh *mesh = level_mesh(&domain, 0), *turned = scrambled_mesh(mesh, seed, 1, 1e-9, 0);
        double fingerprint, other;
        const double before = worst_shape(mesh, 0, &other);
        const double after = worst_shape(mesh, 1, &other);
        assert_true(after > (seed == 0 ? 1 - 1e-9 : 0.5) * before);
        assert_true(worst_shape(mesh, 3, &fingerprint) > (1 - 1e-9) * after);
        worst_shape(turned, 3, &other);
        assert_true(fabs(other / fingerprint - 1) < 1e-10);
        petrov_mesh_free(mesh);
        petrov_mesh_free(turned);
    }
}

static void assert_locates(const petrov_mesh *mesh, uint64_t seed) {
    pv_pool pool = {0};
    const pv_locator *locator = pv_locator_create(mesh, &pool);
    int *valence = PV_TAKE(&pool, int, mesh->vertex_count);
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS], xi[3] = {0};
        const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
        for (int corner = 0; corner < shape->corner_count; corner++)
            valence[mesh->corners[cell * mesh->corner_stride + corner]]++;
        for (int axis = 0; axis < mesh->dimension; axis++)
            xi[axis] = 0.01 + 0.3 * mesh_test_random(&seed);
        pv_location found;
        assert_int_equal(pv_locate(locator, pv_shape_map(shape, corners, xi).x, &found, 1), 1);
        assert_int_equal(found.cell, cell);
        assert_true(distance(found.xi, xi) < 1e-7);
    }
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        double x[3];
        for (int axis = 0; axis < 3; axis++) /* as a user's rounded coordinates would put it */
            x[axis] =
                (mesh->origin[axis] + mesh->vertices[3 * vertex + axis]) * (1 + 0x1p-52) - mesh->origin[axis];
        assert_int_equal(pv_locate(locator, x, NULL, 0), valence[vertex]);
    }
    const double beyond = mesh->info.upper[0] + 1e-6 * (mesh->info.upper[0] - mesh->info.lower[0]);
    assert_int_equal(pv_locate(locator, (const double[]){beyond - mesh->origin[0], 0, 0}, NULL, 0), 0);
    pv_pool_free(&pool);
}

static void the_locator_finds_all_cells_at_any_scale(void **state) {
    (void)state;
    const double scales[][2] = {{1, 0}, {1e-9, 0}, {1, 5e6}, {1e12, -1e12}};
    for (int seed = 0; seed < 4 * PETROV_SHAPE_COUNT; seed++) {
        petrov_mesh *plain = irregular_mesh(seed % PETROV_SHAPE_COUNT, 4, seed);
        petrov_mesh *mesh = scrambled_mesh(plain, seed, 0, scales[seed / 4][0], scales[seed / 4][1]);
        assert_locates(mesh, seed);
        petrov_mesh_free(plain);
        petrov_mesh_free(mesh);
    }
}

static bool keep_looking(void *context, const pv_location *location, double slack) {
    (void)location, (void)slack;
    ++*(int *)context;
    return true;
}

static void the_locator_tries_few_cells_of_a_graded_mesh(void **state) {
    (void)state;
    double lines[101] = {0};
    for (int i = 1; i <= 100; i++)
        lines[i] = 1e-9 * pow(1.3, i);
    const petrov_domain domain = {
        .dimension = 2, .cells = {100, 100}, .lines = {lines, lines}, .simplices = true};
    petrov_mesh *mesh = level_mesh(&domain, 0);
    pv_pool pool = {0};
    const pv_locator *locator = pv_locator_create(mesh, &pool);
    int64_t budget = 20 * 100 * 100;
    int found = 0;
    for (int i = 0; i < 100 * 100; i++)
        pv_locate_each(locator, (const double[]){0.9 * lines[1 + i % 100], 0.8 * lines[1 + i / 100], 0},
                       &budget, keep_looking, &found);
    assert_int_equal(found, 100 * 100);
    assert_true(budget > 0);
    pv_pool_free(&pool);
    petrov_mesh_free(mesh);
}

static petrov_status build_and_locate(void *domain) {
    petrov_mesh *mesh = NULL;
    pv_pool pool = {0};
    petrov_status status = pv_mesh_of_domain(domain, 2, &mesh, NULL);
    if (status == PETROV_OK && !pv_locator_create(mesh, &pool))
        status = PETROV_NO_MEMORY;
    pv_pool_free(&pool);
    petrov_mesh_free(mesh);
    return status;
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    petrov_domain domain = box_domain(PETROV_TET, 1);
    domain.distortion = 0.1;
    fail_each_allocation(build_and_locate, &domain);
    petrov_mesh *mesh = irregular_mesh(PETROV_HEX, 1, 1);
    fail_each_allocation(build_and_locate, &(petrov_domain){.mesh = mesh});
    petrov_mesh_free(mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boxes_fill_their_volume_and_nest),
        cmocka_unit_test(every_simplex_of_a_box_cell_has_its_diagonal),
        cmocka_unit_test(absurd_boxes_are_refused),
        cmocka_unit_test(distortion_has_a_fixed_length_and_never_folds),
        cmocka_unit_test(distortion_that_must_fold_is_refused),
        cmocka_unit_test(listed_meshes_refine_into_nested_ones),
        cmocka_unit_test(tetrahedra_stay_well_shaped_however_they_are_listed),
        cmocka_unit_test(the_locator_finds_all_cells_at_any_scale),
        cmocka_unit_test(the_locator_tries_few_cells_of_a_graded_mesh),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
