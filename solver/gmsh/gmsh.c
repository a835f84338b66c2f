/* From a Gmsh file to a mesh. The elements of the highest dimension are its cells, and those of the dimension
 * below mark its boundary. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "gmsh/groups.h"
#include "mesh/build.h"
#include "mesh/match.h"

/* A 2D mesh may leave the plane z = 0 by this share of its size. */
static const double FLAT = 1e-8;

typedef struct {
    pv_gmsh_file file;
    pv_pool scratch;
    int dimension;
    pv_gmsh_elements *cells, *faces;
    int32_t *cell_of_element;
    int32_t *vertex_of_node; /* plus one; 0 for a node that is no cell's corner */
    petrov_mesh *mesh;
    petrov_error *error;
} reader;

static pv_cell_names names_of(const pv_gmsh_elements *elements) {
    return (pv_cell_names){elements->tags.items};
}

/* Tags may be sparse, so nodes are found through a hash table. Its slots hold a node's index plus one. */
typedef struct {
    const pv_gmsh_node *nodes;
    int32_t *slots;
    size_t mask;
} node_table;

static int32_t *slot_of(const node_table *table, int64_t tag) {
    /* Eight tags in a row share a cache line. The address is a salt, so that no file can aim at one slot. */
    uint64_t hash = ((uint64_t)tag >> 3 ^ (uintptr_t)table->slots) * 0x9E3779B97F4A7C15U;
    hash = (hash ^ hash >> 32) * 0xBF58476D1CE4E5B9U;
    size_t slot = ((hash >> 32) + ((uint64_t)tag & 7)) & table->mask;
    while (table->slots[slot] && table->nodes[table->slots[slot] - 1].tag != tag)
        slot = (slot + 1) & table->mask;
    return &table->slots[slot];
}

static petrov_status resolve_corners(const node_table *table, pv_gmsh_elements *elements,
                                     petrov_error *error) {
    for (size_t element = 0; element < elements->tags.count; element++)
        for (int64_t i = elements->first_corner.items[element]; i < elements->first_corner.items[element + 1];
             i++) {
            const int32_t found = *slot_of(table, elements->corners.items[i]);
            if (!found)
                return PV_REFUSE_CELL(
                    error, names_of(elements), (int64_t)element, "export the file from Gmsh again",
                    "uses node %lld, which $Nodes does not list", (long long)elements->corners.items[i]);
            elements->corners.items[i] = found - 1;
        }
    return PETROV_OK;
}

/* Replaces the node tags in the elements by indices. */
static petrov_status resolve_tags(reader *r) {
    size_t size = 16;
    while (size < 2 * r->file.nodes.count)
        size *= 2;
    const node_table table = {r->file.nodes.items, PV_TAKE(&r->scratch, int32_t, size), size - 1};
    if (!table.slots)
        return pv_no_memory(r->error);
    for (size_t node = 0; node < r->file.nodes.count; node++) {
        int32_t *slot = slot_of(&table, table.nodes[node].tag);
        if (*slot && pv_distance_squared(table.nodes[*slot - 1].x, table.nodes[node].x) > 0)
            return PV_FAIL(r->error, PETROV_INVALID, PV_GMSH_POINTER,
                           "node %lld is listed twice, at different places; export the file from Gmsh again",
                           (long long)table.nodes[node].tag);
        *slot = (int32_t)node + 1;
    }
    PV_TRY(resolve_corners(&table, r->cells, r->error));
    return resolve_corners(&table, r->faces, r->error);
}

static int element_corners(const void *context, int32_t element, int32_t *corners) {
    const pv_gmsh_elements *elements = context;
    int count = 0;
    for (int64_t i = elements->first_corner.items[element]; i < elements->first_corner.items[element + 1];
         i++)
        corners[count++] = (int32_t)elements->corners.items[i];
    return count;
}

/* Format 2.2 lists a cell once for each of its groups. Keeps the first of those elements as the cell, and
 * leaves `owners` as they are. */
static petrov_status merge_repeats(reader *r) {
    pv_gmsh_elements *cells = r->cells;
    const int32_t count = (int32_t)cells->tags.count, *owners = cells->owners.items;
    int32_t *cell_of = r->cell_of_element = PV_TAKE(&r->scratch, int32_t, count);
    const bool may_repeat =
        !r->file.has_entities && memcmp(owners, owners + 1, (count - 1) * sizeof *owners) != 0;
    if (!cell_of ||
        (may_repeat && !pv_match(count, (int32_t)r->file.nodes.count, element_corners, cells, cell_of)))
        return pv_no_memory(r->error);
    int32_t next = 0;
    int64_t *starts = cells->first_corner.items;
    for (int32_t element = 0; element < count; element++) {
        if (may_repeat && owners[cell_of[element]] != owners[element]) {
            cell_of[element] = cell_of[cell_of[element]];
            continue;
        }
        const int64_t corners = starts[element + 1] - starts[element];
        memmove(cells->corners.items + starts[next], cells->corners.items + starts[element],
                (size_t)corners * sizeof *cells->corners.items);
        starts[next + 1] = starts[next] + corners;
        cells->tags.items[next] = cells->tags.items[element];
        cell_of[element] = next++;
    }
    cells->first_corner.count = (size_t)next + 1;
    cells->corners.count = (size_t)starts[next];
    return PETROV_OK;
}

static int64_t cell_count(const reader *r) {
    return (int64_t)r->cells->first_corner.count - 1;
}

static petrov_status check_plane(const reader *r) {
    const int64_t *corners = r->cells->corners.items, *starts = r->cells->first_corner.items;
    const pv_gmsh_node *nodes = r->file.nodes.items;
    double squared_size = 0;
    for (size_t i = 0; i < r->cells->corners.count; i++)
        squared_size = fmax(squared_size, pv_distance_squared(nodes[corners[i]].x, nodes[corners[0]].x));
    for (int64_t cell = 0; cell < cell_count(r); cell++)
        for (int64_t i = starts[cell]; i < starts[cell + 1]; i++)
            if (fabs(nodes[corners[i]].x[2]) > FLAT * sqrt(squared_size))
                return PV_REFUSE_CELL(
                    r->error, names_of(r->cells), cell,
                    "for a 2D problem, draw the geometry in the plane z = 0; for a 3D one, mesh "
                    "the volume (gmsh -3) and put it in a Physical Volume",
                    "lies off the xy plane, at z = %.6g, and the file has no 3D cells",
                    nodes[corners[i]].x[2]);
    return PETROV_OK;
}

static petrov_status build_mesh(reader *r) {
    int64_t *corners = r->cells->corners.items;
    int32_t *vertex_of = r->vertex_of_node = PV_TAKE(&r->scratch, int32_t, r->file.nodes.count);
    double *vertices = PV_TAKE(&r->scratch, double, r->file.nodes.count * r->dimension);
    if (r->scratch.failed)
        return pv_no_memory(r->error);
    pv_cell_list list = {.dimension = r->dimension,
                         .cell_count = cell_count(r),
                         .vertices = vertices,
                         .first_corner = r->cells->first_corner.items,
                         .corners = corners,
                         .names = names_of(r->cells)};
    for (size_t i = 0; i < r->cells->corners.count; i++)
        vertex_of[corners[i]] = 1;
    for (size_t node = 0; node < r->file.nodes.count; node++)
        if (vertex_of[node]) {
            memcpy(vertices + list.vertex_count * r->dimension, r->file.nodes.items[node].x,
                   r->dimension * sizeof *vertices);
            vertex_of[node] = (int32_t)++list.vertex_count;
        }
    for (size_t i = 0; i < r->cells->corners.count; i++)
        corners[i] = vertex_of[corners[i]] - 1;
    return pv_mesh_of_list(&list, &r->mesh, r->error);
}

/* The mesh's boundary faces, then the file's elements that may be such faces. */
static int face_vertices(const void *context, int32_t item, int32_t *vertices) {
    const reader *r = context;
    if (item < r->mesh->boundary_count)
        return pv_mesh_face_loop(r->mesh, r->mesh->faces[item].cell[0], r->mesh->faces[item].side[0],
                                 vertices);
    const int count = element_corners(r->faces, item - r->mesh->boundary_count, vertices);
    for (int i = 0; i < count; i++)
        if ((vertices[i] = r->vertex_of_node[vertices[i]] - 1) < 0)
            return 0;
    return count;
}

static petrov_status assign_parts(reader *r) {
    const int32_t boundary = r->mesh->boundary_count, items = boundary + (int32_t)r->faces->tags.count;
    int32_t *first = PV_TAKE(&r->scratch, int32_t, items);
    if (!first || !pv_match(items, r->mesh->vertex_count, face_vertices, r, first))
        return pv_no_memory(r->error);
    for (int32_t item = boundary; item < items; item++)
        first[item] = first[item] < boundary ? first[item] : -1;
    return pv_gmsh_assign_groups(&r->file, r->dimension - 1, first + boundary, r->mesh, r->error);
}

static petrov_status choose_cells(reader *r) {
    r->dimension = r->file.elements[3].tags.count > 0 ? 3 : 2;
    r->cells = &r->file.elements[r->dimension];
    r->faces = &r->file.elements[r->dimension - 1];
    if (r->cells->tags.count == 0)
        return PV_FAIL(
            r->error, PETROV_INVALID, PV_GMSH_POINTER,
            "the file has no 2D or 3D cells. Mesh the geometry with gmsh -2 or gmsh -3; once there are "
            "physical groups Gmsh exports only what lies in them, so add a Physical Surface or a "
            "Physical Volume");
    if (r->cells->tags.count + r->faces->tags.count > PV_MAX_CELLS || r->file.nodes.count > INT32_MAX / 2)
        return PV_FAIL(r->error, PETROV_INVALID, PV_GMSH_POINTER,
                       "the file has more than %d elements or nodes", PV_MAX_CELLS);
    return PETROV_OK;
}

static petrov_status read_mesh(reader *r, pv_bytes bytes) {
    const pv_bytes text = pv_decode_file(bytes, &r->scratch);
    if (r->scratch.failed)
        return pv_no_memory(r->error);
    PV_TRY(pv_gmsh_parse(text, &r->file, r->error));
    PV_TRY(choose_cells(r));
    PV_TRY(resolve_tags(r));
    PV_TRY(merge_repeats(r));
    if (r->dimension == 2)
        PV_TRY(check_plane(r));
    PV_TRY(build_mesh(r));
    r->mesh->info.straightened = r->cells->higher_order;
    PV_TRY(pv_gmsh_assign_groups(&r->file, r->dimension, r->cell_of_element, r->mesh, r->error));
    return assign_parts(r);
}

petrov_status petrov_mesh_read_gmsh(const void *bytes, size_t size, petrov_mesh **mesh, petrov_error *error) {
    reader r = {.error = error};
    const petrov_status status = read_mesh(&r, (pv_bytes){size > 0 ? bytes : "", size});
    pv_gmsh_free(&r.file);
    pv_pool_free(&r.scratch);
    if (status != PETROV_OK)
        petrov_mesh_free(r.mesh);
    *mesh = status == PETROV_OK ? r.mesh : NULL;
    return status;
}
