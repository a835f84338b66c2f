/* Boxes. Vertices and box cells are numbered with x fastest. */
#include "base/error.h"
#include "mesh/build.h"

/* The cells into which a box cell is cut. Bit a of a corner is set if it is on the upper side along axis a.
 * The tetrahedra are Kuhn's, one for each path along edges from the lower corner to the upper; like the
 * triangles they are nested from level to level. */
static const struct {
    int count, corners[6][PV_MAX_CORNERS];
} CUTS[PETROV_SHAPE_COUNT] = {
    [PETROV_QUAD] = {1, {{0, 1, 3, 2}}},
    [PETROV_TRIANGLE] = {2, {{0, 1, 3}, {0, 3, 2}}},
    [PETROV_HEX] = {1, {{0, 1, 3, 2, 4, 5, 7, 6}}},
    [PETROV_TET] = {6, {{0, 1, 3, 7}, {0, 5, 1, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 6, 4, 7}}},
};

static bool is_graded(const petrov_domain *domain, int axis) {
    return domain->lines[axis] != NULL;
}

/* Grid line `index` of the level, measured from the origin. */
static double grid_line(const petrov_domain *domain, const petrov_mesh *mesh, int axis, int halvings,
                        int64_t index) {
    int64_t parts = domain->cells[axis] << halvings;
    double from = mesh->info.lower[axis], to = mesh->info.upper[axis];
    if (is_graded(domain, axis) && index < parts) {
        from = domain->lines[axis][index >> halvings];
        to = domain->lines[axis][(index >> halvings) + 1];
        parts = (int64_t)1 << halvings;
        index %= parts;
    }
    if (index == parts)
        return to - mesh->origin[axis];
    return from - mesh->origin[axis] + (to - from) * ((double)index / (double)parts);
}

static petrov_status place_vertices(const petrov_domain *domain, int halvings, const int64_t lines[3],
                                    petrov_mesh *mesh, petrov_error *error) {
    int64_t stride = 1;
    for (int axis = 0; axis < domain->dimension; stride *= lines[axis++]) {
        double previous = 0;
        for (int64_t index = 0; index < lines[axis]; index++) {
            const double x = grid_line(domain, mesh, axis, halvings, index);
            if (index > 0 && !(x > previous))
                return PV_FAIL(error, PETROV_INVALID,
                               is_graded(domain, axis) ? "/domain/lines" : "/domain/box",
                               "after %d halvings the cells at %c = %.17g are too thin for double precision",
                               halvings, "xyz"[axis], mesh -> origin[axis] + x);
            previous = x;
            for (int64_t run = index * stride; run < mesh->vertex_count; run += stride * lines[axis])
                for (int64_t vertex = run; vertex < run + stride; vertex++)
                    mesh->vertices[3 * vertex + axis] = x;
        }
    }
    return PETROV_OK;
}

static void cut_cells(petrov_shape kind, const int64_t cells[3], const int64_t lines[3], petrov_mesh *mesh) {
    int32_t *corner = mesh->corners;
    uint8_t *shape = mesh->shapes;
    for (int64_t z = 0; z < cells[2]; z++)
        for (int64_t y = 0; y < cells[1]; y++)
            for (int64_t x = 0; x < cells[0]; x++)
                for (int cut = 0; cut < CUTS[kind].count; cut++) {
                    *shape++ = (uint8_t)kind;
                    for (int i = 0; i < mesh->corner_stride; i++) {
                        const int bits = CUTS[kind].corners[cut][i];
                        *corner++ =
                            (int32_t)(x + (bits & 1) +
                                      lines[0] * (y + (bits >> 1 & 1) + lines[1] * (z + (bits >> 2))));
                    }
                }
}

petrov_status pv_mesh_of_box(const petrov_domain *domain, int halvings, petrov_mesh **mesh,
                             petrov_error *error) {
    const petrov_shape kind = pv_box_shape(domain);
    int64_t cells[3] = {1, 1, 1}, lines[3] = {1, 1, 1}, by_shape[PETROV_SHAPE_COUNT] = {0};
    for (int axis = 0; axis < domain->dimension; axis++) {
        cells[axis] = domain->cells[axis] << halvings;
        lines[axis] = cells[axis] + 1;
    }
    by_shape[kind] = cells[0] * cells[1] * cells[2] * CUTS[kind].count;
    PV_TRY(pv_mesh_allocate(domain->dimension, lines[0] * lines[1] * lines[2], by_shape, mesh, error));
    double lower[3], upper[3];
    pv_domain_bounds(domain, lower, upper);
    pv_mesh_set_box(*mesh, lower, upper);
    PV_TRY(place_vertices(domain, halvings, lines, *mesh, error));
    cut_cells(kind, cells, lines, *mesh);
    return pv_mesh_connect(*mesh, (pv_cell_names){0}, error);
}
