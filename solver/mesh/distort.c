/* Random distortion. Every interior vertex moves by a fixed share of its shortest edge. While a cell is
 * folded, or nearly so, one of its vertices draws a new direction. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "mesh/build.h"
#include "mesh/soundness.h"

/* The share of its Jacobian that a cell must keep everywhere. */
static const double LEAST_JACOBIAN = 0.02;

/* The search gives up after this many examinations of cells. */
enum { TRIES_PER_CELL = 40, SPARE_TRIES = 50000, MAX_ROUNDS = 5000 };

typedef struct {
    petrov_mesh *mesh;
    const double *home; /* [vertex][3], undistorted */
    double *reach;      /* [vertex] how far it moves */
    double *least;      /* [cell] the Jacobian that it must keep */
    int32_t *moved;     /* [vertex] the last round in which it moved */
    uint64_t random;
} distortion;

/* SplitMix64, for the same mesh on every platform. */
static uint64_t next_random(uint64_t *state) {
    uint64_t z = *state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

/* The direction is that of a random point in the unit ball. */
static void move_vertex(distortion *d, size_t vertex) {
    double direction[3] = {0}, squared;
    do {
        squared = 0;
        for (int axis = 0; axis < d->mesh->dimension; axis++) {
            direction[axis] = (double)(next_random(&d->random) >> 11) * 0x1p-52 - 1;
            squared += direction[axis] * direction[axis];
        }
    } while (squared > 1 || squared < 0x1p-20);
    const double scale = d->reach[vertex] / sqrt(squared);
    for (int axis = 0; axis < 3; axis++)
        d->mesh->vertices[3 * vertex + axis] = d->home[3 * vertex + axis] + scale * direction[axis];
}

static void measure(distortion *d, double share) {
    const petrov_mesh *mesh = d->mesh;
    for (int32_t vertex = 0; vertex < mesh->vertex_count; vertex++)
        d->reach[vertex] = INFINITY;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS];
        const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
        d->least[cell] = LEAST_JACOBIAN * pv_shape_map(shape, corners, shape->centre).determinant;
        for (int edge = 0; edge < shape->edge_count; edge++) {
            const int *ends = shape->edges[edge];
            const double reach =
                share * sqrt(pv_distance_squared(corners + 3 * ends[0], corners + 3 * ends[1]));
            for (int end = 0; end < 2; end++) {
                double *shortest = &d->reach[mesh->corners[cell * mesh->corner_stride + ends[end]]];
                *shortest = reach < *shortest ? reach : *shortest;
            }
        }
    }
    for (int32_t face = 0; face < mesh->boundary_count; face++) {
        int32_t loop[PV_MAX_FACE_CORNERS];
        for (int i = pv_mesh_face_loop(mesh, mesh->faces[face].cell[0], mesh->faces[face].side[0], loop);
             i--;)
            d->reach[loop[i]] = 0;
    }
}

/* Examines the cells that have changed since the round before began. Returns one that was folded, or -1. */
static int32_t unfold(distortion *d, int32_t round, int64_t *tries) {
    static const double EXACT[3] = {0};
    const petrov_mesh *mesh = d->mesh;
    int32_t folded = -1;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        const int32_t *vertices = mesh->corners + (size_t)cell * mesh->corner_stride;
        int32_t movable[PV_MAX_CORNERS], count = 0;
        bool changed = false;
        for (int corner = 0; corner < pv_shape_of(mesh->shapes[cell])->corner_count; corner++)
            if (d->reach[vertices[corner]] > 0) {
                movable[count++] = vertices[corner];
                changed |= d->moved[vertices[corner]] >= round - 1;
            }
        if (!changed || count == 0)
            continue;
        double corners[3 * PV_MAX_CORNERS];
        --*tries;
        if (pv_cell_soundness(pv_mesh_corners(mesh, cell, corners), corners, EXACT, d->least[cell]) !=
            PV_CELL_SOUND) {
            const int32_t vertex = movable[next_random(&d->random) % (uint64_t)count];
            move_vertex(d, (size_t)vertex);
            d->moved[vertex] = round;
            folded = cell;
        }
    }
    return folded;
}

/* Returns a cell that stays folded, or -1. */
static int32_t distort(distortion *d) {
    for (int32_t vertex = 0; vertex < d->mesh->vertex_count; vertex++)
        if (d->reach[vertex] > 0)
            move_vertex(d, (size_t)vertex);
    int64_t tries = SPARE_TRIES + (int64_t)TRIES_PER_CELL * d->mesh->cell_count;
    int32_t folded = 0;
    for (int32_t round = 1; folded >= 0 && tries > 0 && round <= MAX_ROUNDS; round++)
        folded = unfold(d, round, &tries);
    return folded;
}

petrov_status pv_mesh_distort(petrov_mesh *mesh, const petrov_domain *domain, int halvings,
                              petrov_error *error) {
    pv_pool scratch = {0};
    distortion d = {.mesh = mesh, .home = mesh->vertices, .random = domain->seed};
    d.random = next_random(&d.random) + (uint64_t)halvings;
    d.random = next_random(&d.random);
    d.reach = PV_TAKE(&scratch, double, mesh->vertex_count);
    d.least = PV_TAKE(&scratch, double, mesh->cell_count);
    d.moved = PV_TAKE(&scratch, int32_t, mesh->vertex_count);
    double *vertices = PV_TAKE(&mesh->pool, double, 3 * (size_t)mesh->vertex_count);
    if (scratch.failed || !vertices) {
        pv_pool_free(&scratch);
        return pv_no_memory(error);
    }
    measure(&d, domain->distortion);
    mesh->vertices = memcpy(vertices, d.home, 3 * (size_t)mesh->vertex_count * sizeof *vertices);
    const int32_t folded = distort(&d);
    pv_pool_free(&scratch);
    if (folded < 0)
        return PETROV_OK;
    const double *corner = d.home + 3 * (size_t)mesh->corners[folded * mesh->corner_stride];
    return PV_FAIL(
        error, PETROV_INVALID, "/domain/distortion",
        "a distortion of %g folds cells, such as the one at %s in the mesh of %d cells; 0.25 is safe "
        "for any box",
        domain->distortion, pv_mesh_point_text(mesh, corner).text, mesh->cell_count);
}
