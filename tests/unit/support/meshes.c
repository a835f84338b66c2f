#include "meshes.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

double mesh_test_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

petrov_domain box_domain(petrov_shape shape, int cells) {
    return (petrov_domain){.dimension = pv_shape_of(shape)->dimension,
                           .upper = {1, 2, 3},
                           .cells = {cells, cells, cells},
                           .simplices = pv_shape_of(shape)->simplex};
}

petrov_mesh *level_mesh(const petrov_domain *domain, int halvings) {
    petrov_mesh *mesh = NULL;
    petrov_error error;
    if (pv_mesh_of_domain(domain, halvings, &mesh, &error) != PETROV_OK)
        fail_msg("%s", error.detail);
    return mesh;
}

static void shuffle(int *items, int count, uint64_t *state) {
    for (int i = 0; i < count; i++) {
        const int other = (int)(mesh_test_random(state) * (i + 1));
        items[i] = items[other];
        items[other] = i;
    }
}

/* A random symmetry of the reference cell, as a permutation of its corners. */
static void random_symmetry(const pv_shape *shape, int *corners, uint64_t *state) {
    int axes[3] = {0};
    shuffle(shape->simplex ? corners : axes, shape->simplex ? shape->corner_count : shape->dimension, state);
    const int flips = (int)(8 * mesh_test_random(state));
    for (int from = 0; !shape->simplex && from < shape->corner_count; from++)
        for (int to = 0; to < shape->corner_count; to++) {
            bool same = true;
            for (int axis = 0; axis < shape->dimension; axis++)
                same &=
                    shape->corners[to][axis] == fabs((flips >> axis & 1) - shape->corners[from][axes[axis]]);
            corners[from] = same ? to : corners[from];
        }
}

petrov_mesh *scrambled_mesh(const petrov_mesh *mesh, uint64_t seed, double angle, double scale,
                            double shift) {
    pv_pool pool = {0};
    int *numbers = PV_TAKE(&pool, int, mesh->vertex_count), *order = PV_TAKE(&pool, int, mesh->cell_count);
    double *vertices = PV_TAKE(&pool, double, 3 * mesh->vertex_count);
    int64_t *first = PV_TAKE(&pool, int64_t, mesh->cell_count + 1);
    int64_t *corners = PV_TAKE(&pool, int64_t, PV_MAX_CORNERS * mesh->cell_count);
    shuffle(numbers, mesh->vertex_count, &seed);
    shuffle(order, mesh->cell_count, &seed);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        double x[3];
        petrov_mesh_vertex(mesh, vertex, x);
        const double moved[3] = {shift + scale * (cos(angle) * x[0] - sin(angle) * x[1]),
                                 shift + scale * (sin(angle) * x[0] + cos(angle) * x[1]), scale * x[2]};
        memcpy(vertices + numbers[vertex] * mesh->dimension, moved, mesh->dimension * sizeof *moved);
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int64_t old[PV_MAX_CORNERS];
        int symmetry[PV_MAX_CORNERS] = {0};
        const pv_shape *shape = pv_shape_of(petrov_mesh_cell(mesh, order[cell], old, NULL));
        random_symmetry(shape, symmetry, &seed);
        first[cell + 1] = first[cell] + shape->corner_count;
        for (int corner = 0; corner < shape->corner_count; corner++)
            corners[first[cell] + corner] = numbers[old[symmetry[corner]]];
    }
    petrov_mesh *result = NULL;
    petrov_error error;
    if (petrov_mesh_create(mesh->dimension, mesh->vertex_count, vertices, mesh->cell_count, first, corners,
                           &result, &error) != PETROV_OK)
        fail_msg("%s", error.detail);
    pv_pool_free(&pool);
    return result;
}

double cell_volume(const petrov_mesh *mesh, int32_t cell) {
    double corners[3 * PV_MAX_CORNERS], volume = 0;
    const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
    if (shape->simplex)
        return pv_shape_map(shape, corners, shape->centre).determinant / (shape->dimension == 2 ? 2 : 6);
    for (int point = 0; point < shape->corner_count; point++) { /* two Gauss points each way */
        double xi[3];
        for (int axis = 0; axis < 3; axis++)
            xi[axis] = 0.5 + (shape->corners[point][axis] - 0.5) / sqrt(3);
        volume += pv_shape_map(shape, corners, xi).determinant / shape->corner_count;
    }
    return volume;
}

double mesh_volume(const petrov_mesh *mesh) {
    double volume = 0;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        volume += cell_volume(mesh, cell);
    return volume;
}

/* The integral of x . n over a face, over the dimension. A warped face is the mean of its two cuts. */
static double cone_volume(const petrov_mesh *mesh, const int64_t *loop, int count) {
    double sum = 0;
    for (int start = 0; start < (count == 4 ? 4 : 1); start++) {
        const double *a = mesh->vertices + 3 * loop[start],
                     *b = mesh->vertices + 3 * loop[(start + 1) % count];
        const double *c =
            count == 2 ? (const double[]){0, 0, 1} : mesh->vertices + 3 * loop[(start + 2) % count];
        for (int i = 0; i < 3; i++)
            sum += a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
    }
    return sum / (count == 2 ? 2 : count == 3 ? 6 : 12);
}

static uint64_t face_signature(const petrov_mesh *mesh, const pv_face *face, int which) {
    int32_t loop[PV_MAX_FACE_CORNERS];
    uint64_t signature = 1;
    for (int i = pv_mesh_face_loop(mesh, face->cell[which], face->side[which], loop); i--;)
        signature *= 2 * (uint64_t)loop[i] + 1000003;
    return signature;
}

void assert_mesh_consistent(const petrov_mesh *mesh) {
    int64_t sides = 0;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS];
        const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
        for (int corner = 0; corner < shape->corner_count; corner++)
            assert_true(pv_shape_map(shape, corners, shape->corners[corner]).determinant > 0);
        sides += shape->face_count;
    }
    assert_int_equal(sides, 2 * mesh->face_count - mesh->boundary_count);
    double enclosed = 0;
    for (int32_t number = 0; number < mesh->face_count; number++) {
        const pv_face *face = &mesh->faces[number];
        assert_int_equal(face->cell[1] < 0, number < mesh->boundary_count);
        for (int which = 0; which < 2 && face->cell[which] >= 0; which++)
            assert_int_equal(mesh->cell_faces[face->cell[which] * mesh->face_stride + face->side[which]],
                             number);
        int64_t loop[PV_MAX_FACE_CORNERS];
        if (face->cell[1] < 0)
            enclosed += cone_volume(mesh, loop, petrov_mesh_boundary_face(mesh, number, loop));
        else
            assert_int_equal(face_signature(mesh, face, 0), face_signature(mesh, face, 1));
    }
    assert_true(fabs(enclosed / mesh_volume(mesh) - 1) < 1e-10);
}

void assert_refusal(petrov_status status, const petrov_error *error, const char *pointer, const char *words) {
    if (status != PETROV_INVALID || strcmp(error->pointer, pointer) != 0 || !strstr(error->detail, words))
        fail_msg("wanted \"%s\" at %s, but found status %d at %s: %s", words, pointer, status, error->pointer,
                 error->detail);
}
