#include "mesh/mesh.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "mesh/build.h"

petrov_status pv_mesh_allocate(int dimension, int64_t vertex_count, const int64_t *cells, petrov_mesh **mesh,
                               petrov_error *error) {
    petrov_mesh fresh = {.dimension = dimension, .info = {.dimension = dimension, .pieces = 1}};
    for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++) {
        const pv_shape *shape = pv_shape_of(kind);
        fresh.info.cells += fresh.info.cells_by_shape[kind] = cells[kind];
        if (cells[kind] > 0 && shape->corner_count > fresh.corner_stride) {
            fresh.corner_stride = shape->corner_count;
            fresh.face_stride = shape->face_count;
        }
    }
    fresh.info.vertices = fresh.vertex_count = (int32_t)vertex_count;
    fresh.cell_count = (int32_t)fresh.info.cells;
    *mesh = PV_TAKE(&fresh.pool, petrov_mesh, 1);
    fresh.vertices = PV_TAKE(&fresh.pool, double, 3 * vertex_count);
    fresh.shapes = PV_TAKE(&fresh.pool, uint8_t, fresh.cell_count);
    fresh.corners = PV_TAKE(&fresh.pool, int32_t, fresh.info.cells * fresh.corner_stride);
    fresh.cell_faces = PV_TAKE(&fresh.pool, int32_t, fresh.info.cells * fresh.face_stride);
    fresh.regions = PV_TAKE(&fresh.pool, int32_t, fresh.cell_count);
    if (fresh.pool.failed) {
        pv_pool_free(&fresh.pool);
        *mesh = NULL;
        return pv_no_memory(error);
    }
    memset(fresh.regions, -1, (size_t)fresh.cell_count * sizeof *fresh.regions);
    **mesh = fresh;
    return PETROV_OK;
}

void petrov_mesh_free(petrov_mesh *mesh) {
    if (mesh)
        pv_pool_free(&mesh->pool);
}

void pv_mesh_set_box(petrov_mesh *mesh, const double lower[3], const double upper[3]) {
    for (int axis = 0; axis < mesh->dimension; axis++) {
        mesh->info.lower[axis] = lower[axis];
        mesh->info.upper[axis] = upper[axis];
        /* The difference of two numbers within a factor of two is exact (Sterbenz). */
        const bool far = fmin(fabs(lower[axis]), fabs(upper[axis])) >= upper[axis] - lower[axis];
        mesh->origin[axis] = far ? lower[axis] : 0;
    }
}

petrov_mesh_info petrov_mesh_describe(const petrov_mesh *mesh) {
    return mesh->info;
}

int pv_mesh_region(const petrov_mesh *mesh, int32_t cell) {
    return mesh->regions[cell] < 0 ? -1 : mesh->region_sets.sets[mesh->regions[cell]].group;
}

int64_t pv_mesh_ungrouped_cells(const petrov_mesh *mesh) {
    int64_t cells = mesh->cell_count;
    for (int32_t set = 0; set < mesh->region_sets.count; set++)
        cells -= mesh->region_sets.sets[set].size;
    return cells;
}

petrov_shape petrov_mesh_cell(const petrov_mesh *mesh, int64_t cell, int64_t *corners, int *region) {
    const petrov_shape shape = mesh->shapes[cell];
    for (int corner = 0; corners && corner < pv_shape_of(shape)->corner_count; corner++)
        corners[corner] = mesh->corners[cell * mesh->corner_stride + corner];
    if (region)
        *region = pv_mesh_region(mesh, (int32_t)cell);
    return shape;
}

void petrov_mesh_vertex(const petrov_mesh *mesh, int64_t vertex, double point[3]) {
    for (int axis = 0; axis < 3; axis++)
        point[axis] = mesh->origin[axis] + mesh->vertices[3 * vertex + axis];
}

int pv_mesh_face_loop(const petrov_mesh *mesh, int32_t cell, int side, int32_t *vertices) {
    /* Bit f is set if element/shape.h lists face f so that its normal points inward. */
    static const unsigned INWARD[PETROV_SHAPE_COUNT] = {
        [PETROV_QUAD] = 0x09, [PETROV_TRIANGLE] = 0x02, [PETROV_HEX] = 0x19, [PETROV_TET] = 0x0A};
    const pv_shape *shape = pv_shape_of(mesh->shapes[cell]);
    const int count = shape->face_corner_count;
    const bool inward = INWARD[mesh->shapes[cell]] >> side & 1;
    for (int i = 0; i < count; i++) {
        const int corner = shape->faces[side][count == 4 ? i ^ (i >> 1) : i];
        vertices[inward ? count - 1 - i : i] = mesh->corners[cell * mesh->corner_stride + corner];
    }
    return count;
}

int petrov_mesh_boundary_face(const petrov_mesh *mesh, int64_t face, int64_t *corners) {
    int32_t loop[PV_MAX_FACE_CORNERS] = {0};
    const int count = pv_mesh_face_loop(mesh, mesh->faces[face].cell[0], mesh->faces[face].side[0], loop);
    for (int i = 0; i < count; i++)
        corners[i] = loop[i];
    return count;
}

bool petrov_mesh_face_in_part(const petrov_mesh *mesh, int64_t face, int part) {
    for (int32_t set = mesh->parts[face]; set >= 0; set = mesh->part_sets.sets[set].rest)
        if (mesh->part_sets.sets[set].group == part)
            return true;
    return false;
}

int64_t petrov_mesh_boundary_cell(const petrov_mesh *mesh, int64_t face) {
    return mesh->faces[face].cell[0];
}

int petrov_mesh_face_parts(const petrov_mesh *mesh, int64_t face, int *parts, int capacity) {
    int count = 0;
    for (int32_t set = mesh->parts[face]; set >= 0; set = mesh->part_sets.sets[set].rest, count++)
        if (count < capacity)
            parts[count] = mesh->part_sets.sets[set].group;
    return count;
}

const pv_shape *pv_mesh_corners(const petrov_mesh *mesh, int32_t cell, double *corners) {
    const pv_shape *shape = pv_shape_of(mesh->shapes[cell]);
    const int32_t *vertices = mesh->corners + (size_t)cell * mesh->corner_stride;
    for (int corner = 0; corner < shape->corner_count; corner++)
        memcpy(corners + 3 * corner, mesh->vertices + 3 * (size_t)vertices[corner], 3 * sizeof *corners);
    return shape;
}

double pv_mesh_diameter(const petrov_mesh *mesh) {
    double largest = 0, corners[3 * PV_MAX_CORNERS];
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        const int count = pv_mesh_corners(mesh, cell, corners)->corner_count;
        for (int a = 1; a < count; a++)
            for (int b = 0; b < a; b++) {
                const double squared = pv_distance_squared(corners + 3 * a, corners + 3 * b);
                largest = squared > largest ? squared : largest;
            }
    }
    return sqrt(largest);
}

long long pv_cell_number(pv_cell_names names, int64_t cell) {
    return names.tags ? names.tags[cell] : cell;
}

void pv_cell_blame(petrov_error *error, pv_cell_names names, int64_t cell, const char *advice,
                   const char *format, ...) {
    char pointer[48] = "/domain/mesh", fault[sizeof error->detail];
    if (!names.tags)
        snprintf(pointer, sizeof pointer, "/domain/elements/%lld", (long long)cell);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    const bool advise = names.tags && advice;
    pv_error_set(error, PETROV_INVALID, pointer, "element %lld %s%s%s", pv_cell_number(names, cell), fault,
                 advise ? "; " : "", advise ? advice : "");
}

pv_point_text pv_mesh_point_text(const petrov_mesh *mesh, const double x[3]) {
    pv_point_text point;
    size_t length = 0;
    for (int axis = 0; axis < mesh->dimension; axis++)
        length +=
            (size_t)snprintf(point.text + length, sizeof point.text - length, "%s%.10g%s", axis ? ", " : "(",
                             mesh->origin[axis] + x[axis], axis + 1 == mesh->dimension ? ")" : "");
    return point;
}
