/* A field as a VTK XML file. Every cell has nodes of its own, since the field jumps between cells. The markup
 * is made at once, with marks where the arrays go; an array is made a few cells at a time, as it is read. */
#include <endian.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "output/contents.h"

typedef enum { TIME, POINTS, CONNECTIVITY, OFFSETS, TYPES, U, Q, ERROR, REGION, D, ARRAY_KINDS } array_kind;

static const struct {
    const char *name, *section;
    int components;
    bool per_node;
    unsigned bit; /* which omits it */
} ARRAYS[ARRAY_KINDS] = {
    [TIME] = {"TimeValue", "FieldData", 1, false, 0},
    [POINTS] = {"Points", "Points", 3, true, PETROV_ARRAY_MESH},
    [CONNECTIVITY] = {"connectivity", "Cells", 1, true, PETROV_ARRAY_MESH},
    [OFFSETS] = {"offsets", "Cells", 1, false, PETROV_ARRAY_MESH},
    [TYPES] = {"types", "Cells", 1, false, PETROV_ARRAY_MESH},
    [U] = {"u", "PointData", 1, true, PETROV_ARRAY_U},
    [Q] = {"q", "PointData", 3, true, PETROV_ARRAY_Q},
    [ERROR] = {"error", "PointData", 1, true, PETROV_ARRAY_ERROR},
    [REGION] = {"region", "CellData", 1, false, PETROV_ARRAY_MESH},
    [D] = {"D", "CellData", 9, false, PETROV_ARRAY_MESH},
};

static const uint8_t LAGRANGE_TYPES[PETROV_SHAPE_COUNT] = {
    [PETROV_TRIANGLE] = 69, [PETROV_QUAD] = 70, [PETROV_TET] = 71, [PETROV_HEX] = 72};

typedef struct {
    const char *name;
    size_t width;
} number_type;

static const number_type FLOAT64 = {"Float64", 8}, FLOAT32 = {"Float32", 4}, INT64 = {"Int64", 8},
                         INT32 = {"Int32", 4}, UINT8 = {"UInt8", 1};

typedef struct {
    array_kind kind;
    const number_type *type;
    uint64_t bytes; /* without the count that precedes them */
    size_t mark;    /* where in the markup it goes */
} array;

enum { MARKUP_SIZE = 4096, BATCH = 3 << 13, CELL_BYTES = 3 * PETROV_MAX_CELL_NODES * 8 };

struct petrov_vtu {
    const petrov_field *field;
    petrov_vtu_format format;
    array arrays[ARRAY_KINDS];
    int array_count;
    char markup[MARKUP_SIZE];
    size_t markup_size;

    int current;        /* the array that is being read, or comes after the next markup */
    bool inside;        /* that array */
    int64_t cell, node; /* the next in it */
    size_t held;        /* bytes in `plain`; between batches, those that did not fill a group of base64 */
    double values[3 * PETROV_MAX_CELL_NODES]; /* of one cell */
    unsigned char plain[BATCH + CELL_BYTES];
    char encoded[(BATCH + CELL_BYTES) / 3 * 4 + 4];
    const char *pending; /* made, and not read yet */
    size_t pending_size;
};

static const number_type *type_of(const petrov_vtu *vtu, array_kind kind) {
    if (kind == CONNECTIVITY || kind == OFFSETS)
        return vtu->field->info.nodes > INT32_MAX ? &INT64 : &INT32;
    if (kind == U || kind == Q || kind == ERROR)
        return vtu->format.single ? &FLOAT32 : &FLOAT64;
    return kind == TYPES ? &UINT8 : kind == REGION ? &INT32 : &FLOAT64;
}

static int64_t cells_in(const petrov_vtu *vtu, array_kind kind) {
    return kind == TIME ? 1 : vtu->field->info.cells;
}

static void choose_arrays(petrov_vtu *vtu) {
    const petrov_field_info *info = &vtu->field->info;
    vtu->format.omit |= info->has_error ? 0 : PETROV_ARRAY_ERROR;
    for (array_kind kind = 0; kind < ARRAY_KINDS; kind++) {
        if (ARRAYS[kind].bit & vtu->format.omit)
            continue;
        const number_type *type = type_of(vtu, kind);
        const uint64_t tuples = (uint64_t)(ARRAYS[kind].per_node ? info->nodes : cells_in(vtu, kind));
        vtu->arrays[vtu->array_count++] =
            (array){.kind = kind, .type = type, .bytes = tuples * ARRAYS[kind].components * type->width};
    }
}

__attribute__((format(printf, 2, 3))) static void mark_up(petrov_vtu *vtu, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vtu->markup_size +=
        (size_t)vsnprintf(vtu->markup + vtu->markup_size, MARKUP_SIZE - vtu->markup_size, format, arguments);
    va_end(arguments);
}

static void mark_up_array(petrov_vtu *vtu, array *a, uint64_t offset) {
    mark_up(vtu, "<DataArray type=\"%s\" Name=\"%s\"", a->type->name, ARRAYS[a->kind].name);
    if (a->kind == TIME)
        mark_up(vtu, " NumberOfTuples=\"1\"");
    if (ARRAYS[a->kind].components > 1)
        mark_up(vtu, " NumberOfComponents=\"%d\"", ARRAYS[a->kind].components);
    if (vtu->format.raw) {
        mark_up(vtu, " format=\"appended\" offset=\"%" PRIu64 "\"/>\n", offset);
        return;
    }
    mark_up(vtu, " format=\"binary\">");
    a->mark = vtu->markup_size;
    mark_up(vtu, "</DataArray>\n");
}

/* Returns the offset of the next appended array. */
static uint64_t mark_up_section(petrov_vtu *vtu, const char *section, const char *attributes,
                                uint64_t offset) {
    mark_up(vtu, "<%s%s>\n", section, attributes);
    for (array *a = vtu->arrays; a < vtu->arrays + vtu->array_count; a++)
        if (strcmp(ARRAYS[a->kind].section, section) == 0) {
            mark_up_array(vtu, a, offset);
            offset += sizeof(uint64_t) + a->bytes;
        }
    mark_up(vtu, "</%s>\n", section);
    return offset;
}

static void mark_up_file(petrov_vtu *vtu) {
    char active[32];
    snprintf(active, sizeof active, "%s%s", vtu->format.omit & PETROV_ARRAY_U ? "" : " Scalars=\"u\"",
             vtu->format.omit & PETROV_ARRAY_Q ? "" : " Vectors=\"q\"");
    mark_up(vtu,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
            "header_type=\"UInt64\">\n<UnstructuredGrid>\n",
            __BYTE_ORDER == __BIG_ENDIAN ? "BigEndian" : "LittleEndian");
    uint64_t offset = mark_up_section(vtu, "FieldData", "", 0);
    mark_up(vtu, "<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfCells=\"%" PRId64 "\">\n",
            vtu->field->info.nodes, vtu->field->info.cells);
    offset = mark_up_section(vtu, "Points", "", offset);
    offset = mark_up_section(vtu, "Cells", "", offset);
    offset = mark_up_section(vtu, "PointData", active, offset);
    mark_up_section(vtu, "CellData", "", offset);
    mark_up(vtu, "</Piece>\n</UnstructuredGrid>\n");
    if (vtu->format.raw) {
        mark_up(vtu, "<AppendedData encoding=\"raw\">\n_");
        for (int i = 0; i < vtu->array_count; i++)
            vtu->arrays[i].mark = vtu->markup_size;
        mark_up(vtu, "\n</AppendedData>\n");
    }
    mark_up(vtu, "</VTKFile>\n");
}

petrov_status petrov_vtu_open(const petrov_field *field, const petrov_vtu_format *format, petrov_vtu **vtu,
                              petrov_error *error) {
    if (!(*vtu = calloc(1, sizeof **vtu)))
        return pv_no_memory(error);
    (*vtu)->field = field;
    if (format)
        (*vtu)->format = *format;
    choose_arrays(*vtu);
    mark_up_file(*vtu);
    return PETROV_OK;
}

uint64_t petrov_vtu_size(const petrov_vtu *vtu) {
    uint64_t size = vtu->markup_size;
    for (int i = 0; i < vtu->array_count; i++) {
        const uint64_t bytes = sizeof(uint64_t) + vtu->arrays[i].bytes;
        size += vtu->format.raw ? bytes : (bytes + 2) / 3 * 4;
    }
    return size;
}

/* The array's numbers for the next cell; integers are exact as doubles. */
static void cell_values(const petrov_vtu *vtu, array_kind kind, int nodes, double *values) {
    static void (*const SAMPLE[ARRAY_KINDS])(const petrov_field *, int64_t,
                                             double *) = {[POINTS] = pv_field_points,
                                                          [U] = pv_field_u,
                                                          [Q] = pv_field_q,
                                                          [ERROR] = pv_field_error,
                                                          [D] = pv_field_D};
    const petrov_field *field = vtu->field;
    if (SAMPLE[kind])
        SAMPLE[kind](field, vtu->cell, values);
    else if (kind == CONNECTIVITY)
        for (int node = 0; node < nodes; node++)
            values[node] = (double)(vtu->node + node);
    else if (kind == OFFSETS)
        values[0] = (double)(vtu->node + nodes);
    else if (kind == TYPES)
        values[0] = LAGRANGE_TYPES[field->shapes[vtu->cell]];
    else
        values[0] = kind == REGION ? field->region_tags[vtu->cell] : field->info.t;
}

static void store(const number_type *type, const double *values, size_t count, unsigned char *bytes) {
    if (type == &FLOAT64)
        memcpy(bytes, values, count * sizeof *values);
    for (size_t i = 0; type == &FLOAT32 && i < count; i++)
        memcpy(bytes + 4 * i, &(float){(float)values[i]}, 4);
    for (size_t i = 0; type == &INT64 && i < count; i++)
        memcpy(bytes + 8 * i, &(int64_t){(int64_t)values[i]}, 8);
    for (size_t i = 0; type == &INT32 && i < count; i++)
        memcpy(bytes + 4 * i, &(int32_t){(int32_t)values[i]}, 4);
    for (size_t i = 0; type == &UINT8 && i < count; i++)
        bytes[i] = (uint8_t)values[i];
}

/* Encodes the whole groups of three bytes, and at an array's end the rest with padding. */
static void encode_base64(petrov_vtu *vtu, bool end) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const size_t padding = end ? (3 - vtu->held % 3) % 3 : 0, groups = (vtu->held + padding) / 3;
    memset(vtu->plain + vtu->held, 0, padding);
    const unsigned char *in = vtu->plain;
    char *out = vtu->encoded;
    for (size_t group = 0; group < groups; group++, in += 3, out += 4) {
        const unsigned bits = (unsigned)in[0] << 16 | (unsigned)in[1] << 8 | in[2];
        out[0] = DIGITS[bits >> 18];
        out[1] = DIGITS[bits >> 12 & 63];
        out[2] = DIGITS[bits >> 6 & 63];
        out[3] = DIGITS[bits & 63];
    }
    memset(out - padding, '=', padding);
    vtu->held = vtu->held + padding - 3 * groups;
    memmove(vtu->plain, in, vtu->held);
    vtu->pending = vtu->encoded;
    vtu->pending_size = 4 * groups;
}

static void make_batch(petrov_vtu *vtu) {
    const array *a = &vtu->arrays[vtu->current];
    if (vtu->cell == 0) {
        memcpy(vtu->plain, &a->bytes, sizeof a->bytes);
        vtu->held = sizeof a->bytes;
    }
    for (; vtu->held < BATCH - 2 && vtu->cell < cells_in(vtu, a->kind); vtu->cell++) {
        const int nodes = vtu->field->tables[vtu->field->shapes[vtu->cell]].nodes;
        const size_t count = (size_t)ARRAYS[a->kind].components * (ARRAYS[a->kind].per_node ? nodes : 1);
        cell_values(vtu, a->kind, nodes, vtu->values);
        store(a->type, vtu->values, count, vtu->plain + vtu->held);
        vtu->held += count * a->type->width;
        vtu->node += nodes;
    }
    vtu->inside = vtu->cell < cells_in(vtu, a->kind);
    vtu->current += !vtu->inside;
    if (vtu->format.raw) {
        vtu->pending = (const char *)vtu->plain;
        vtu->pending_size = vtu->held;
        vtu->held = 0;
    } else {
        encode_base64(vtu, !vtu->inside);
    }
}

/* The markup before the current array, or after the last. */
static void take_markup(petrov_vtu *vtu) {
    const size_t start = vtu->current > 0 ? vtu->arrays[vtu->current - 1].mark : 0;
    vtu->inside = vtu->current < vtu->array_count;
    vtu->pending = vtu->markup + start;
    vtu->pending_size = (vtu->inside ? vtu->arrays[vtu->current].mark : vtu->markup_size) - start;
    vtu->current += !vtu->inside;
    vtu->cell = vtu->node = 0;
}

size_t petrov_vtu_read(petrov_vtu *vtu, void *buffer, size_t size) {
    size_t done = 0;
    while (done < size && (vtu->pending_size > 0 || vtu->current <= vtu->array_count)) {
        if (vtu->pending_size == 0)
            (vtu->inside ? make_batch : take_markup)(vtu);
        const size_t part = vtu->pending_size < size - done ? vtu->pending_size : size - done;
        memcpy((char *)buffer + done, vtu->pending, part);
        vtu->pending += part;
        vtu->pending_size -= part;
        done += part;
    }
    return done;
}

void petrov_vtu_close(petrov_vtu *vtu) {
    free(vtu);
}
