/* A mesh from a list of vertices and cells, of which nothing is taken on trust. */
#include <math.h>
#include <stdio.h>

#include "base/error.h"
#include "mesh/build.h"
#include "mesh/soundness.h"

/* Volumes of larger cells would overflow. */
static const double MAX_COORDINATE = 1e100;

/* PETROV_SHAPE_COUNT if there is none. */
static petrov_shape shape_of_cell(const pv_cell_list *list, int64_t cell) {
    petrov_shape kind = 0;
    while (kind < PETROV_SHAPE_COUNT &&
           (pv_shape_of(kind)->dimension != list->dimension ||
            pv_shape_of(kind)->corner_count != list->first_corner[cell + 1] - list->first_corner[cell]))
        kind++;
    return kind;
}

static petrov_status check_corners(const pv_cell_list *list, int64_t cell, petrov_error *error) {
    const int64_t *corners = list->corners + list->first_corner[cell];
    const long long count = list->first_corner[cell + 1] - list->first_corner[cell];
    if (shape_of_cell(list, cell) == PETROV_SHAPE_COUNT)
        return PV_REFUSE_CELL(error, list->names, cell, NULL, "has %lld corners, but %s", count,
                              list->dimension == 2 ? "in 2D a cell has 3 (triangle) or 4 (quadrilateral)"
                                                   : "in 3D a cell has 4 (tetrahedron) or 8 (hexahedron)");
    for (int i = 0; i < count; i++) {
        if (corners[i] < 0 || corners[i] >= list->vertex_count)
            return PV_REFUSE_CELL(error, list->names, cell, NULL,
                                  "uses vertex %lld, but the vertices are numbered from 0 to %lld",
                                  (long long)corners[i], (long long)list->vertex_count - 1);
        for (int j = 0; j < i; j++)
            if (corners[j] == corners[i])
                return PV_REFUSE_CELL(error, list->names, cell,
                                      "save collapsed cells as triangles or tetrahedra",
                                      "is degenerate: it has one vertex as two of its corners");
    }
    return PETROV_OK;
}

static petrov_status count_shapes(const pv_cell_list *list, int64_t *cells, petrov_error *error) {
    for (int64_t cell = 0; cell < list->cell_count; cell++) {
        PV_TRY(check_corners(list, cell, error));
        const petrov_shape kind = shape_of_cell(list, cell);
        cells[kind]++;
        if (cells[PETROV_HEX] > 0 && cells[PETROV_TET] > 0)
            return PV_REFUSE_CELL(
                error, list->names, cell,
                "remove Recombine, or set Mesh.SubdivisionAlgorithm = 2 for hexahedra alone",
                "is a %s, but element %lld is a %s, and the two cannot be mixed", pv_shape_of(kind)->name,
                pv_cell_number(list->names, 0), pv_shape_of(shape_of_cell(list, 0))->name);
    }
    return PETROV_OK;
}

/* The vertices that cells use. */
typedef struct {
    int32_t count, *numbers; /* numbers[listed vertex]: its number in the mesh plus one, or 0 */
    double lower[3], upper[3];
} used_vertices;

static petrov_status find_used(const pv_cell_list *list, used_vertices *used, petrov_error *error) {
    for (int64_t i = list->first_corner[0]; i < list->first_corner[list->cell_count]; i++)
        used->numbers[list->corners[i]] = 1;
    for (int64_t vertex = 0; vertex < list->vertex_count; vertex++) {
        if (!used->numbers[vertex])
            continue;
        used->numbers[vertex] = ++used->count;
        for (int axis = 0; axis < list->dimension; axis++) {
            const double x = list->vertices[vertex * list->dimension + axis];
            if (!(fabs(x) <= MAX_COORDINATE)) {
                char pointer[48] = "/domain/mesh";
                if (!list->names.tags)
                    snprintf(pointer, sizeof pointer, "/domain/vertices/%lld", (long long)vertex);
                return PV_FAIL(error, PETROV_INVALID, pointer,
                               "a vertex has the coordinate %g; coordinates must lie between %g and %g", x,
                               -MAX_COORDINATE, MAX_COORDINATE);
            }
            if (used->count == 1 || x < used->lower[axis])
                used->lower[axis] = x;
            if (used->count == 1 || x > used->upper[axis])
                used->upper[axis] = x;
        }
    }
    return PETROV_OK;
}

static void copy_list(const pv_cell_list *list, const used_vertices *used, petrov_mesh *mesh) {
    pv_mesh_set_box(mesh, used->lower, used->upper);
    for (int64_t vertex = 0; vertex < list->vertex_count; vertex++)
        for (int axis = 0; used->numbers[vertex] && axis < list->dimension; axis++)
            mesh->vertices[3 * (size_t)(used->numbers[vertex] - 1) + axis] =
                list->vertices[vertex * list->dimension + axis] - mesh->origin[axis];
    for (int64_t cell = 0; cell < list->cell_count; cell++) {
        int32_t *corner = mesh->corners + cell * mesh->corner_stride;
        mesh->shapes[cell] = (uint8_t)shape_of_cell(list, cell);
        for (int64_t i = list->first_corner[cell]; i < list->first_corner[cell + 1]; i++)
            *corner++ = used->numbers[list->corners[i]] - 1;
    }
}

/* Exchanges the cell's x and y axes. */
static void mirror(const pv_shape *shape, int32_t *corners) {
    for (int x = 1; x < shape->corner_count; x += 4) {
        const int y = shape->simplex ? x + 1 : x + 2;
        const int32_t kept = corners[x];
        corners[x] = corners[y];
        corners[y] = kept;
    }
}

static const char *unsound_text(const pv_shape *shape, pv_soundness soundness) {
    if (shape->simplex)
        return shape->dimension == 2 ? "is degenerate: its corners lie on one line"
                                     : "is degenerate: its corners lie in one plane";
    if (soundness == PV_CELL_FLAT)
        return shape->dimension == 2 ? "is degenerate: three of its corners lie on one line"
                                     : "is degenerate: it is flat at a corner or inside";
    return shape->dimension == 2
               ? "is tangled or not convex: its corners must go round a convex quadrilateral, in order"
               : "is tangled or not convex: its corners must go round one face, then the same way round the "
                 "opposite face";
}

static petrov_status orient_cells(petrov_mesh *mesh, pv_cell_names names, petrov_error *error) {
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS];
        const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
        const pv_soundness soundness = pv_cell_soundness(shape, corners, mesh->origin, 0);
        if (soundness == PV_CELL_MIRRORED)
            mirror(shape, mesh->corners + (size_t)cell * mesh->corner_stride);
        else if (soundness != PV_CELL_SOUND)
            return PV_REFUSE_CELL(
                error, names, cell,
                shape->simplex ? "mesh again with Mesh.Optimize, or with smaller cells there"
                               : "mesh again with Mesh.Smoothing, or without Recombine",
                "at %s %s", pv_mesh_point_text(mesh, corners).text, unsound_text(shape, soundness));
    }
    return PETROV_OK;
}

/* Many tools write the points of a plane mesh with z = 0. */
static bool is_plane_in_space(const pv_cell_list *list) {
    bool plane = list->dimension == 3 && !list->names.tags;
    for (int64_t vertex = 1; plane && vertex < list->vertex_count; vertex++)
        plane = list->vertices[3 * vertex + 2] == list->vertices[2];
    return plane;
}

static petrov_status build(const pv_cell_list *list, pv_pool *scratch, petrov_mesh **mesh,
                           petrov_error *error) {
    int64_t cells[PETROV_SHAPE_COUNT + 1] = {0};
    PV_TRY(count_shapes(list, cells, error));
    used_vertices used = {.numbers = PV_TAKE(scratch, int32_t, list->vertex_count)};
    if (!used.numbers)
        return pv_no_memory(error);
    PV_TRY(find_used(list, &used, error));
    PV_TRY(pv_mesh_allocate(list->dimension, used.count, cells, mesh, error));
    copy_list(list, &used, *mesh);
    PV_TRY(orient_cells(*mesh, list->names, error));
    PV_TRY(pv_mesh_connect(*mesh, list->names, error));
    return pv_mesh_survey(*mesh, list->names, error);
}

petrov_status pv_mesh_of_list(const pv_cell_list *list, petrov_mesh **mesh, petrov_error *error) {
    *mesh = NULL;
    if (list->dimension != 2 && list->dimension != 3)
        return PV_FAIL(error, PETROV_INVALID, "/domain/vertices", "a vertex has 2 or 3 coordinates, not %d",
                       list->dimension);
    if (list->vertex_count < 1 || list->vertex_count > INT32_MAX - 1)
        return PV_FAIL(error, PETROV_INVALID, "/domain/vertices", "a mesh has 1 to %d vertices, not %lld",
                       INT32_MAX - 1, (long long)list->vertex_count);
    if (list->cell_count < 1 || list->cell_count > PV_MAX_CELLS)
        return PV_FAIL(error, PETROV_INVALID, "/domain/elements", "a mesh has 1 to %d cells, not %lld",
                       PV_MAX_CELLS, (long long)list->cell_count);
    if (is_plane_in_space(list))
        return PV_FAIL(
            error, PETROV_INVALID, "/domain/vertices",
            "three coordinates make a 3D mesh, but every vertex has z = %g; for a 2D mesh give x and y alone",
            list->vertices[2]);
    pv_pool scratch = {0};
    const petrov_status status = build(list, &scratch, mesh, error);
    pv_pool_free(&scratch);
    if (status != PETROV_OK) {
        petrov_mesh_free(*mesh);
        *mesh = NULL;
    }
    return status;
}

petrov_status petrov_mesh_create(int dimension, int64_t vertex_count, const double *vertices,
                                 int64_t cell_count, const int64_t *first_corner, const int64_t *corners,
                                 petrov_mesh **mesh, petrov_error *error) {
    const pv_cell_list list = {.dimension = dimension,
                               .vertex_count = vertex_count,
                               .cell_count = cell_count,
                               .vertices = vertices,
                               .first_corner = first_corner,
                               .corners = corners};
    return pv_mesh_of_list(&list, mesh, error);
}
