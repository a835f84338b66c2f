/* The faces of a mesh. A "side" is a face as one cell sees it, numbered cell * face_stride + its number
 * there. */
#include <string.h>

#include "base/error.h"
#include "mesh/build.h"
#include "mesh/match.h"

static const char REMESH[] =
    "mesh each surface or volume once, and join those that meet with BooleanFragments";

static int side_vertices(const void *context, int32_t side, int32_t *vertices) {
    const petrov_mesh *mesh = context;
    const int32_t cell = side / mesh->face_stride, face = side % mesh->face_stride;
    const pv_shape *shape = pv_shape_of(mesh->shapes[cell]);
    if (face >= shape->face_count)
        return 0;
    for (int i = 0; i < shape->face_corner_count; i++)
        vertices[i] = mesh->corners[cell * mesh->corner_stride + shape->faces[face][i]];
    return shape->face_corner_count;
}

static bool same_corners(const petrov_mesh *mesh, int32_t a, int32_t b) {
    const int count = pv_shape_of(mesh->shapes[a])->corner_count;
    int shared = 0;
    for (int i = 0; i < count && mesh->shapes[a] == mesh->shapes[b]; i++)
        for (int j = 0; j < count; j++)
            shared +=
                mesh->corners[a * mesh->corner_stride + i] == mesh->corners[b * mesh->corner_stride + j];
    return shared == count;
}

/* Cells on opposite sides of a face go round it in opposite senses. */
static bool face_each_other(const petrov_mesh *mesh, int32_t side, int32_t other) {
    int32_t a[PV_MAX_FACE_CORNERS] = {0}, b[PV_MAX_FACE_CORNERS] = {0};
    const int count = pv_mesh_face_loop(mesh, side / mesh->face_stride, side % mesh->face_stride, a);
    pv_mesh_face_loop(mesh, other / mesh->face_stride, other % mesh->face_stride, b);
    if (count == 2)
        return a[0] == b[1];
    int at = 0;
    while (at < count - 1 && b[at] != a[0])
        at++;
    for (int i = 1; i < count; i++) {
        at = at > 0 ? at - 1 : count - 1;
        if (a[i] != b[at])
            return false;
    }
    return true;
}

/* `side` cannot join `other`, which may already have a `partner` (else -1). */
static petrov_status refuse_side(const petrov_mesh *mesh, pv_cell_names names, int32_t side, int32_t other,
                                 int32_t partner, petrov_error *error) {
    const int32_t cell = side / mesh->face_stride, a = other / mesh->face_stride;
    const int32_t b = partner < 0 ? a : partner / mesh->face_stride;
    if (same_corners(mesh, cell, a) || same_corners(mesh, cell, b))
        return PV_REFUSE_CELL(error, names, cell, REMESH, "has the same corners as element %lld",
                              pv_cell_number(names, same_corners(mesh, cell, a) ? a : b));
    int32_t vertices[PV_MAX_FACE_CORNERS] = {0};
    side_vertices(mesh, side, vertices);
    const pv_point_text at = pv_mesh_point_text(mesh, mesh->vertices + 3 * (size_t)vertices[0]);
    const char *face = mesh->dimension == 2 ? "edge" : "face";
    if (partner >= 0)
        return PV_REFUSE_CELL(error, names, cell, REMESH,
                              "shares its %s at %s with both element %lld and element %lld, so cells overlap",
                              face, at.text, pv_cell_number(names, a), pv_cell_number(names, b));
    return PV_REFUSE_CELL(error, names, cell, "mesh again with smaller cells there, or with Mesh.Optimize",
                          "overlaps element %lld: the mesh is tangled at their common %s at %s",
                          pv_cell_number(names, a), face, at.text);
}

/* Turns first[] (see pv_match) into each side's partner, or itself if it has none. */
static petrov_status pair_sides(petrov_mesh *mesh, pv_cell_names names, int32_t *first, petrov_error *error) {
    int64_t sides = 0, pairs = 0;
    for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++)
        sides += mesh->info.cells_by_shape[kind] * pv_shape_of(kind)->face_count;
    for (int32_t side = 0; side < mesh->cell_count * mesh->face_stride; side++) {
        const int32_t other = first[side];
        if (other == side)
            continue;
        if (first[other] != other || !face_each_other(mesh, side, other))
            return refuse_side(mesh, names, side, other, first[other] != other ? first[other] : -1, error);
        first[other] = side;
        pairs++;
    }
    mesh->info.faces = mesh->face_count = (int32_t)(sides - pairs);
    mesh->info.boundary_faces = mesh->boundary_count = (int32_t)(sides - 2 * pairs);
    return PETROV_OK;
}

/* Replaces each side's partner in cell_faces by the number of its face. */
static void number_faces(petrov_mesh *mesh) {
    int32_t next_boundary = 0, next_interior = mesh->boundary_count;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        for (int face = 0; face < mesh->face_stride; face++) {
            const int32_t side = cell * mesh->face_stride + face, partner = mesh->cell_faces[side];
            int32_t number = -1;
            if (partner < side) {
                number = mesh->cell_faces[partner];
                mesh->faces[number].cell[1] = cell;
                mesh->faces[number].side[1] = (uint8_t)face;
            } else if (face < pv_shape_of(mesh->shapes[cell])->face_count) {
                number = partner == side ? next_boundary++ : next_interior++;
                mesh->faces[number] = (pv_face){.cell = {cell, -1}, .side = {(uint8_t)face}};
            }
            mesh->cell_faces[side] = number;
        }
}

petrov_status pv_mesh_connect(petrov_mesh *mesh, pv_cell_names names, petrov_error *error) {
    if (!pv_match(mesh->cell_count * mesh->face_stride, mesh->vertex_count, side_vertices, mesh,
                  mesh->cell_faces))
        return pv_no_memory(error);
    PV_TRY(pair_sides(mesh, names, mesh->cell_faces, error));
    mesh->faces = PV_TAKE(&mesh->pool, pv_face, mesh->face_count);
    mesh->parts = PV_TAKE(&mesh->pool, int32_t, mesh->boundary_count);
    if (mesh->pool.failed)
        return pv_no_memory(error);
    memset(mesh->parts, -1, (size_t)mesh->boundary_count * sizeof *mesh->parts);
    number_faces(mesh);
    return PETROV_OK;
}
