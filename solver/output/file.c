/* Field files, version 1: one with a level's mesh, and one for each frame. docs/fields.md gives the layout.
 */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "output/sealed.h"

/* The 32-bit words that follow the version. Their count is odd, which aligns the doubles after them. */
enum { MESH_LEVEL, MESH_DIMENSION, MESH_CORNER_STRIDE, MESH_VERTICES, MESH_CELLS, MESH_WORDS };
enum { FRAME_LEVEL, FRAME_NUMBER, FRAME_P, FRAME_HAS_EXACT, FRAME_MESH_CHECKSUM, FRAME_WORDS };

static pv_file_name mesh_file(const char *folder, int level) {
    pv_file_name name = {.folder = folder, .signature = "PETROV-M"};
    snprintf(name.name, sizeof name.name, "level-%d.mesh", level);
    return name;
}

static pv_file_name frame_file(const char *folder, int level, int frame) {
    pv_file_name name = {.folder = folder, .signature = "PETROV-F"};
    snprintf(name.name, sizeof name.name, "level-%d-%d.field", level, frame);
    return name;
}

static petrov_status save_mesh(const petrov_field *field, const char *folder, uint32_t *checksum,
                               petrov_error *error) {
    const size_t cells = (size_t)field->info.cells;
    const uint32_t words[MESH_WORDS] = {field->info.level, field->info.dimension, field->corner_stride,
                                        field->vertex_count, (uint32_t)cells};
    const pv_array arrays[] = {
        {words, MESH_WORDS, 4},
        {field->origin, 3, 8},
        {field->vertices, 3 * (size_t)field->vertex_count, 8},
        {field->D, cells * PV_D_ENTRIES, 8},
        {field->corners, cells * field->corner_stride, 4},
        {field->region_tags, cells, 4},
        {field->shapes, cells, 1},
    };
    const int count = sizeof arrays / sizeof *arrays;
    const pv_file_name name = mesh_file(folder, field->info.level);
    *checksum = pv_sealed_checksum(&name, arrays, count);
    if (field->info.frame > 0 && pv_sealed_exists(&name))
        return PETROV_OK;
    return pv_sealed_write(&name, arrays, count, error);
}

petrov_status petrov_field_save(const petrov_field *field, const char *folder, petrov_error *error) {
    const petrov_field_info *info = &field->info;
    uint32_t words[FRAME_WORDS] = {info->level, info->frame, info->p, info->has_error};
    PV_TRY(save_mesh(field, folder, &words[FRAME_MESH_CHECKSUM], error));
    const pv_array arrays[] = {
        {words, FRAME_WORDS, 4},
        {&info->t, 1, 8},
        {field->coefficients, (size_t)info->cells * field->coefficient_stride, 8},
        {field->exact, info->has_error ? (size_t)info->cells * field->node_stride : 0, 8},
    };
    const pv_file_name name = frame_file(folder, info->level, info->frame);
    return pv_sealed_write(&name, arrays, sizeof arrays / sizeof *arrays, error);
}

/* A mapped file may be overwritten after it was checked. So what is used as a size or an index is copied
 * first; the other arrays can then only hold wrong numbers. */
static bool copy_words(pv_cursor *file, size_t count, uint32_t *words) {
    const void *mapped = pv_cursor_take(file, count, 4);
    if (mapped)
        memcpy(words, mapped, count * 4);
    return mapped != NULL;
}

static void *copy_array(pv_cursor *file, size_t count, size_t width, pv_pool *pool) {
    const void *mapped = pv_cursor_take(file, count, width);
    void *copy = mapped ? pv_pool_take(pool, count, width) : NULL;
    return copy ? memcpy(copy, mapped, count * width) : NULL;
}

static bool cells_are_valid(const petrov_field *field) {
    for (int64_t cell = 0; cell < field->info.cells; cell++) {
        if (field->shapes[cell] >= PETROV_SHAPE_COUNT)
            return false;
        const pv_shape *shape = pv_shape_of(field->shapes[cell]);
        if (shape->dimension != field->info.dimension || shape->corner_count > field->corner_stride)
            return false;
        for (int corner = 0; corner < shape->corner_count; corner++)
            if ((uint32_t)field->corners[cell * field->corner_stride + corner] >=
                (uint32_t)field->vertex_count)
                return false;
    }
    return true;
}

static bool decode_mesh(pv_cursor *file, petrov_field *field) {
    uint32_t words[MESH_WORDS];
    const double *origin = copy_words(file, MESH_WORDS, words) ? pv_cursor_take(file, 3, 8) : NULL;
    if (!origin || words[MESH_LEVEL] != (uint32_t)field->info.level || words[MESH_DIMENSION] > 3 ||
        words[MESH_CORNER_STRIDE] > PV_MAX_CORNERS || words[MESH_VERTICES] > INT32_MAX ||
        words[MESH_CELLS] == 0)
        return false;
    const size_t cells = words[MESH_CELLS];
    field->info.dimension = (int)words[MESH_DIMENSION];
    field->info.cells = (int64_t)cells;
    field->corner_stride = (int)words[MESH_CORNER_STRIDE];
    field->vertex_count = (int32_t)words[MESH_VERTICES];
    memcpy(field->origin, origin, sizeof field->origin);
    field->vertices = pv_cursor_take(file, 3 * (size_t)field->vertex_count, 8);
    field->D = pv_cursor_take(file, cells * PV_D_ENTRIES, 8);
    field->corners = copy_array(file, cells * field->corner_stride, 4, &field->pool);
    field->region_tags = pv_cursor_take(file, cells, 4);
    field->shapes = copy_array(file, cells, 1, &field->pool);
    return field->corners && field->shapes && file->left == 0 && cells_are_valid(field);
}

static bool decode_frame_header(pv_cursor *file, uint32_t mesh_checksum, petrov_field_info *info) {
    uint32_t words[FRAME_WORDS];
    const double *t = copy_words(file, FRAME_WORDS, words) ? pv_cursor_take(file, 1, 8) : NULL;
    if (!t || !isfinite(*t) || words[FRAME_LEVEL] != (uint32_t)info->level ||
        words[FRAME_NUMBER] != (uint32_t)info->frame || words[FRAME_HAS_EXACT] > 1 ||
        words[FRAME_P] > (info->dimension == 2 ? PETROV_MAX_P : PETROV_MAX_P_3D) ||
        words[FRAME_MESH_CHECKSUM] != mesh_checksum)
        return false;
    info->p = (int)words[FRAME_P];
    info->has_error = words[FRAME_HAS_EXACT];
    info->t = *t;
    return true;
}

static petrov_status misfit(const pv_file_name *name, petrov_error *error) {
    return PV_FAIL(error, PETROV_DAMAGED, "",
                   "the field file %s is damaged: its contents do not fit its name, its sizes or its mesh",
                   name->name);
}

static petrov_status load(const char *folder, petrov_field *field, petrov_error *error) {
    const pv_file_name mesh_name = mesh_file(folder, field->info.level);
    const pv_file_name frame_name = frame_file(folder, field->info.level, field->info.frame);
    pv_cursor mesh = {0}, frame = {0};
    PV_TRY(pv_sealed_open(&frame_name, &field->files[0], &frame, error));
    const petrov_status status = pv_sealed_open(&mesh_name, &field->files[1], &mesh, error);
    if (status == PETROV_IO && errno == ENOENT)
        return PV_FAIL(error, PETROV_DAMAGED, "", "the field is damaged: its file %s is missing",
                       mesh_name.name);
    PV_TRY(status);
    if (!decode_mesh(&mesh, field))
        return field->pool.failed ? pv_no_memory(error) : misfit(&mesh_name, error);
    if (!decode_frame_header(&frame, mesh.checksum, &field->info))
        return misfit(&frame_name, error);
    if (!pv_field_tabulate(field))
        return pv_no_memory(error);
    const size_t cells = (size_t)field->info.cells;
    field->coefficients = pv_cursor_take(&frame, cells * field->coefficient_stride, 8);
    field->exact = pv_cursor_take(&frame, field->info.has_error ? cells * field->node_stride : 0, 8);
    return field->exact && frame.left == 0 ? PETROV_OK : misfit(&frame_name, error);
}

petrov_status petrov_field_load(const char *folder, int level, int frame, petrov_field **field,
                                petrov_error *error) {
    if (!(*field = pv_field_allocate()))
        return pv_no_memory(error);
    (*field)->info = (petrov_field_info){.level = level, .frame = frame};
    const petrov_status status = load(folder, *field, error);
    if (status != PETROV_OK) {
        const int cause = errno;
        petrov_field_free(*field);
        *field = NULL;
        errno = cause;
    }
    return status;
}
