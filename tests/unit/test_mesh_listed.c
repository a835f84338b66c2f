/* What is accepted as a listed mesh, and what is refused. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "mesh/soundness.h"
#include "support/allocations.h"
#include "support/meshes.h"

/* Cells end at a -1, and the list at a second. */
typedef struct {
    int dimension, vertex_count;
    double vertices[48];
    int64_t cells[32];
} listing;

static petrov_status create(const listing *list, double scale, double shift, petrov_mesh **mesh,
                            petrov_error *error) {
    double vertices[48];
    int64_t first[16] = {0}, corners[32], count = 0, next = 0;
    for (int i = 0; i < 48; i++)
        vertices[i] = shift + scale * list->vertices[i];
    for (const int64_t *corner = list->cells; *corner != -1; corner++) {
        while (*corner != -1)
            corners[next++] = *corner++;
        first[++count] = next;
    }
    return petrov_mesh_create(list->dimension, list->vertex_count, vertices, count, first, corners, mesh,
                              error);
}

static const double SCALES[][2] = {{1, 0}, {1e-9, 0}, {0.1, 5e6}, {1e9, 0}};

#define SQUARE 0, 0, 1, 0, 1, 1, 0, 1
#define CUBE 0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1

// clang-format off
static const struct {
    const char *pointer, *words;
    listing list;
} REFUSED[] = {
    {"/domain/elements/0", "tangled", {2, 4, {SQUARE}, {0, 1, 3, 2, -1, -1}}},
    {"/domain/elements/0", "not convex", {2, 4, {0, 0, 1, 0, 0.3, 0.3, 0, 1}, {0, 1, 2, 3, -1, -1}}},
    {"/domain/elements/0", "on one line", {2, 4, {0, 0, 1, 0, 0.3, 0.7, 0, 1}, {0, 1, 2, 3, -1, -1}}},
    {"/domain/elements/0", "on one line", {2, 3, {0, 0, 0.1, 0.3, 0.3, 0.9}, {0, 1, 2, -1, -1}}},
    {"/domain/elements/0", "one vertex as two", {2, 4, {SQUARE}, {0, 1, 2, 2, -1, -1}}},
    {"/domain/elements/1", "uses vertex 4", {2, 4, {SQUARE}, {0, 1, 2, -1, 0, 2, 4, -1, -1}}},
    {"/domain/elements/0", "has 2 corners", {2, 4, {SQUARE}, {0, 1, -1, -1}}},
    {"/domain/elements/1", "same corners as element 0", {2, 4, {SQUARE}, {0, 1, 2, 3, -1, 2, 1, 0, 3, -1, -1}}},
    {"/domain/elements/1", "overlaps element 0", {2, 4, {SQUARE}, {0, 1, 2, -1, 0, 1, 3, -1, -1}}},
    {"/domain/elements/2", "both element 0 and element 1",
     {2, 5, {SQUARE, 2, 0}, {0, 1, 2, -1, 0, 2, 3, -1, 0, 2, 4, -1, -1}}},
    {"/domain/elements/0", "hanging node",
     {2, 8, {SQUARE, 2, 0, 2, 0.4, 2, 1, 1, 0.4}, {0, 1, 2, 3, -1, 1, 4, 5, 7, -1, 7, 5, 6, 2, -1, -1}}},
    {"/domain/elements/0", "hanging node", /* typed with four digits, and a little off its edge */
     {2, 5, {0, 0, 1, 0, 0, 1, 1, 1, 0.3334, 0.6667}, {0, 1, 2, -1, 1, 3, 4, -1, 4, 3, 2, -1, -1}}},
    {"/domain/elements/1", "overlaps element 0",
     {2, 7, {SQUARE, 0.2, 0.2, 0.6, 0.2, 0.2, 0.6}, {0, 1, 2, 3, -1, 4, 5, 6, -1, -1}}},
    {"/domain/vertices/2", "coordinate", {2, 3, {0, 0, 1, 0, NAN, 1}, {0, 1, 2, -1, -1}}},
    {"/domain/elements", "1 to", {2, 4, {SQUARE}, {-1}}},
    {"/domain/vertices", "2 or 3", {1, 2, {0, 1}, {0, 1, -1, -1}}},
    {"/domain/vertices", "give x and y alone", {3, 4, {CUBE}, {0, 1, 2, 3, -1, -1}}},
    {"/domain/elements/0", "in one plane", {3, 8, {CUBE}, {0, 1, 6, 7, -1, -1}}},
    {"/domain/elements/0", "tangled", {3, 8, {CUBE}, {0, 1, 3, 2, 4, 5, 7, 6, -1, -1}}},
    /* Turned by half a turn: the Jacobian is positive at every corner, and vanishes halfway up. */
    {"/domain/elements/0", "degenerate", {3, 8, {CUBE}, {0, 1, 2, 3, 6, 7, 4, 5, -1, -1}}},
    {"/domain/elements/0", "has 6 corners", {3, 8, {CUBE}, {0, 1, 2, 4, 5, 6, -1, -1}}},
    {"/domain/elements/1", "cannot be mixed",
     {3, 9, {CUBE, 0, 0, 2}, {0, 1, 2, 3, 4, 5, 6, 7, -1, 4, 5, 7, 8, -1, -1}}},
    /* Two pyramids on one square, which they cut along different diagonals. */
    {"/domain/elements/0", "without sharing a whole face",
     {3, 9, {CUBE, 0, 0, -1}, {0, 1, 2, 4, -1, 0, 2, 3, 4, -1, 0, 1, 3, 8, -1, 1, 2, 3, 8, -1, -1}}},
};

static const struct {
    int pieces, coincident, vertices;
    listing list;
} ACCEPTED[] = {
    {1, 0, 4, {2, 5, {SQUARE, 99, 99}, {3, 2, 1, 0, -1, -1}}},
    {1, 0, 4, {2, 4, {0, 0, 1, 0, 1, 1e-6, 0, 1e-6}, {0, 1, 2, -1, 0, 2, 3, -1, -1}}},
    {2, 2, 8, {2, 8, {SQUARE, 1, 0, 2, 0, 2, 1, 1 + 1e-12, 1}, {0, 1, 2, 3, -1, 4, 5, 6, 7, -1, -1}}},
    {2, 0, 7, {2, 7, {SQUARE, 2, 1, 2, 2, 1, 2}, {0, 1, 2, 3, -1, 2, 4, 5, 6, -1, -1}}},
    /* A thin neighbour that touches, with no vertex in common. */
    {2, 0, 8, {2, 8, {SQUARE, 1, 0.1, 1.01, 0.1, 1.01, 0.9, 1, 0.9}, {0, 1, 2, 3, -1, 4, 5, 6, 7, -1, -1}}},
    /* A slit from the centre to the right. */
    {1, 1, 6, {2, 6, {0, 0, 1, 0, 0, 1, -1, 0, 0, -1, 1, 0}, {0, 1, 2, -1, 0, 2, 3, -1, 0, 3, 4, -1, 0, 4, 5, -1, -1}}},
    {1, 0, 8, {3, 8, {CUBE}, {0, 1, 2, 3, 5, 6, 7, 4, -1, -1}}},
};
// clang-format on

static void faulty_meshes_are_refused_by_name_at_any_scale(void **state) {
    (void)state;
    for (size_t i = 0; i < sizeof REFUSED / sizeof *REFUSED; i++)
        for (int scale = 0; scale < 4; scale++) {
            petrov_mesh *mesh;
            petrov_error error = {0};
            assert_refusal(create(&REFUSED[i].list, SCALES[scale][0], SCALES[scale][1], &mesh, &error),
                           &error, REFUSED[i].pointer, REFUSED[i].words);
            assert_null(mesh);
        }
}

static void seams_and_pieces_are_counted_at_any_scale(void **state) {
    (void)state;
    for (size_t i = 0; i < sizeof ACCEPTED / sizeof *ACCEPTED; i++)
        for (int scale = 0; scale < 4; scale++) {
            petrov_mesh *mesh;
            petrov_error error;
            if (create(&ACCEPTED[i].list, SCALES[scale][0], SCALES[scale][1], &mesh, &error) != PETROV_OK)
                fail_msg("mesh %zu at scale %d: %s", i, scale, error.detail);
            assert_mesh_consistent(mesh);
            const petrov_mesh_info info = petrov_mesh_describe(mesh);
            assert_int_equal(info.pieces, ACCEPTED[i].pieces);
            assert_int_equal(info.coincident_vertices, ACCEPTED[i].coincident);
            assert_int_equal(info.vertices, ACCEPTED[i].vertices);
            assert_true(info.upper[0] <= SCALES[scale][1] + 2 * SCALES[scale][0]);
            petrov_mesh_free(mesh);
        }
}

static void order_and_orientation_do_not_matter(void **state) {
    (void)state;
    for (int seed = 0; seed < 32; seed++) {
        petrov_domain domain = box_domain(seed % PETROV_SHAPE_COUNT, 3);
        domain.distortion = 0.25;
        domain.seed = seed;
        const double *scale = SCALES[seed / 4 % 4];
        petrov_mesh *box = level_mesh(&domain, 0),
                    *mesh = scrambled_mesh(box, seed, seed, scale[0], scale[1]);
        assert_mesh_consistent(mesh);
        assert_int_equal(mesh->boundary_count, box->boundary_count);
        assert_int_equal(mesh->info.pieces, 1);
        assert_int_equal(mesh->info.coincident_vertices, 0);
        assert_true(fabs(mesh_volume(mesh) / pow(scale[0], mesh->dimension) / mesh_volume(box) - 1) < 1e-7);
        petrov_mesh_free(box);
        petrov_mesh_free(mesh);
    }
}

/* The least Jacobian on a lattice of steps + 1 points each way. */
static double least_jacobian(const double *corners, int steps) {
    double least = INFINITY;
    for (int x = 0; x <= steps; x++)
        for (int y = 0; y <= steps; y++)
            for (int z = 0; z <= steps; z++) {
                const double xi[3] = {(double)x / steps, (double)y / steps, (double)z / steps};
                least = fmin(least, pv_shape_map(pv_shape_of(PETROV_HEX), corners, xi).determinant);
            }
    return least;
}

static void hexahedra_are_judged_inside_as_well(void **state) {
    (void)state;
    const pv_shape *shape = pv_shape_of(PETROV_HEX);
    uint64_t seed = 1;
    int sound = 0, folded_inside = 0;
    while (folded_inside < 5) {
        double corners[24];
        for (int i = 0; i < 24; i++)
            corners[i] = shape->corners[i / 3][i % 3] + 2 * mesh_test_random(&seed);
        if (least_jacobian(corners, 1) <= 0)
            continue;
        const double least = least_jacobian(corners, 10);
        const bool accepted = pv_cell_soundness(shape, corners, (const double[3]){0}, 0) == PV_CELL_SOUND;
        assert_true(accepted ? least > -1e-3 : least < 0.01);
        sound += accepted;
        folded_inside += !accepted;
    }
    assert_true(sound > folded_inside);
}

static petrov_status create_and_free(void *context) {
    (void)context;
    petrov_mesh *mesh;
    const petrov_status status = create(&ACCEPTED[2].list, 1, 0, &mesh, NULL);
    petrov_mesh_free(mesh);
    return status;
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    fail_each_allocation(create_and_free, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faulty_meshes_are_refused_by_name_at_any_scale),
        cmocka_unit_test(seams_and_pieces_are_counted_at_any_scale),
        cmocka_unit_test(order_and_orientation_do_not_matter),
        cmocka_unit_test(hexahedra_are_judged_inside_as_well),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
