#include "field/mesh_document.h"

#include "text/json_write.h"

const char *field_shape_name(petrov_shape shape) {
    static const char *const NAMES[PETROV_SHAPE_COUNT] = {
        [PETROV_QUAD] = "quad", [PETROV_TRIANGLE] = "triangle", [PETROV_HEX] = "hex", [PETROV_TET] = "tet"};
    return NAMES[shape];
}

static json_t *point(const double x[3], int dimension) {
    return dimension == 2 ? json_pack("[ff]", x[0], x[1]) : json_pack("[fff]", x[0], x[1], x[2]);
}

static json_t *shapes(const petrov_mesh_info *info) {
    json_t *counts = json_object();
    for (int shape = 0; shape < PETROV_SHAPE_COUNT; shape++)
        if (info->cells_by_shape[shape] > 0)
            counts =
                text_json_with(counts, field_shape_name(shape), json_integer(info->cells_by_shape[shape]));
    return counts;
}

static json_t *groups(const petrov_group *list, int count, const char *members) {
    json_t *result = json_array();
    for (int i = 0; i < count; i++)
        result = text_json_with_item(result, json_pack("{si ss? sI}", "tag", list[i].tag, "name",
                                                       list[i].name, members, (json_int_t)list[i].size));
    return result;
}

static json_t *with_warning(json_t *list, const char *code, json_t *detail) {
    return text_json_with_item(list, json_pack("{ss so}", "code", code, "detail", detail));
}

static json_t *warnings(const petrov_mesh_info *info) {
    json_t *list = json_array();
    if (info->straightened)
        list = with_warning(list, "straightened_cells",
                            json_string("The file has cells of higher order. "
                                        "Only their corners are read, so curved sides become straight."));
    if (info->pieces > 1 || info->coincident_vertices > 0)
        list = with_warning(list, "disconnected_mesh",
                            json_sprintf("Separate pieces: %d. "
                                         "Vertices that lie on others but were never merged: %lld. "
                                         "Nothing flows across such a seam; "
                                         "to close it, join the geometry with BooleanFragments or Coherence.",
                                         info->pieces, (long long)info->coincident_vertices));
    return list;
}

json_t *field_mesh_document(const petrov_mesh *mesh) {
    const petrov_mesh_info info = petrov_mesh_describe(mesh);
    return json_pack("{si sI sI so sI s[oo] so so so}", "dimension", info.dimension, "vertices",
                     (json_int_t)info.vertices, "cells", (json_int_t)info.cells, "shapes", shapes(&info),
                     "boundary_faces", (json_int_t)info.boundary_faces, "box",
                     point(info.lower, info.dimension), point(info.upper, info.dimension), "regions",
                     groups(info.regions, info.region_count, "cells"), "parts",
                     groups(info.parts, info.part_count, "faces"), "warnings", warnings(&info));
}
