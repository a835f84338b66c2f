/* What a preview of a mesh draws: a 2D mesh's cells or a 3D mesh's boundary faces as polygons, and the
 * boundary faces with their parts. Regions and parts are indices into the lists of the mesh's document. */
#include <inttypes.h>
#include <stdlib.h>

#include "field/source.h"

typedef enum { VERTICES, POLYGONS, BOUNDARY, LIST_COUNT } list_kind;
static const char *const KEYS[LIST_COUNT] = {"vertices", "polygons", "boundary"};

typedef struct {
    field_stream stream;
    field_mesh_loan loan;
    petrov_mesh_info info;
    int32_t *numbers; /* [vertex] its number in the reply plus one, or 0 if it is not drawn */
    int *parts;       /* [part_count] work space */
    list_kind list;
    int64_t item; /* the next in that list */
    bool started; /* the list has an item */
} surface_source;

static int64_t list_size(const surface_source *source) {
    if (source->list == VERTICES)
        return source->info.vertices;
    return source->list == POLYGONS && source->info.dimension == 2 ? source->info.cells
                                                                   : source->info.boundary_faces;
}

static void put_vertex(surface_source *source) {
    double point[3];
    petrov_mesh_vertex(source->loan.mesh, source->item, point);
    for (int axis = 0; axis < 3; axis++) {
        buffer_puts(&source->stream.text, axis ? "," : "");
        field_put_number(&source->stream.text, point[axis]);
    }
}

static void put_corners(surface_source *source, const int64_t *corners, int count) {
    for (int i = 0; i < count; i++)
        buffer_printf(&source->stream.text, "%s%" PRId32, i ? "," : "{\"corners\":[",
                      source->numbers[corners[i]] - 1);
}

static void put_polygon(surface_source *source) {
    int64_t corners[8];
    int region = -1, count;
    if (source->info.dimension == 2) {
        count = petrov_mesh_cell(source->loan.mesh, source->item, corners, &region) == PETROV_QUAD ? 4 : 3;
    } else {
        petrov_mesh_cell(source->loan.mesh, petrov_mesh_boundary_cell(source->loan.mesh, source->item),
                         corners, &region);
        count = petrov_mesh_boundary_face(source->loan.mesh, source->item, corners);
    }
    put_corners(source, corners, count);
    if (region >= 0)
        buffer_printf(&source->stream.text, "],\"region\":%d}", region);
    else
        buffer_puts(&source->stream.text, "],\"region\":null}");
}

static void put_boundary_face(surface_source *source) {
    int64_t corners[4];
    put_corners(source, corners, petrov_mesh_boundary_face(source->loan.mesh, source->item, corners));
    buffer_puts(&source->stream.text, "],\"parts\":[");
    const int count =
        petrov_mesh_face_parts(source->loan.mesh, source->item, source->parts, source->info.part_count);
    for (int i = 0; i < count; i++)
        buffer_printf(&source->stream.text, "%s%d", i ? "," : "", source->parts[i]);
    buffer_puts(&source->stream.text, "]}");
}

/* One item of one list. */
static petrov_status make_piece(field_stream *stream, petrov_error *error) {
    static void (*const PUT[LIST_COUNT])(surface_source *) = {put_vertex, put_polygon, put_boundary_face};
    (void)error;
    surface_source *source = (surface_source *)stream;
    if (source->item == 0)
        buffer_printf(&stream->text, ",\n\"%s\":[", KEYS[source->list]);
    if (source->list != VERTICES || source->numbers[source->item]) {
        buffer_puts(&stream->text, source->started ? "," : "");
        source->started = true;
        PUT[source->list](source);
    }
    if (++source->item == list_size(source)) {
        source->item = 0;
        source->started = false;
        stream->ended = ++source->list == LIST_COUNT;
        buffer_puts(&stream->text, stream->ended ? "]}\n" : "]");
    }
    return PETROV_OK;
}

static void release(field_stream *stream) {
    surface_source *source = (surface_source *)stream;
    source->loan.give_back(source->loan.lender, source->loan.mesh);
    free(source->numbers);
    free(source->parts);
}

/* In 3D the vertices inside are left out. */
static void number_vertices(surface_source *source) {
    for (int64_t face = 0; face < source->info.boundary_faces; face++) {
        int64_t corners[4];
        for (int i = petrov_mesh_boundary_face(source->loan.mesh, face, corners); i--;)
            source->numbers[corners[i]] = 1;
    }
    int32_t count = 0;
    for (int64_t vertex = 0; vertex < source->info.vertices; vertex++)
        if (source->info.dimension == 2 || source->numbers[vertex])
            source->numbers[vertex] = ++count;
}

petrov_status field_open_surface(field_mesh_loan loan, field_stream **stream, petrov_error *error) {
    surface_source *source = field_stream_create(
        sizeof *source,
        (field_stream){.make_piece = make_piece, .release = release, .size = FIELD_SIZE_UNKNOWN});
    if (!source) {
        loan.give_back(loan.lender, loan.mesh);
        return field_stream_opened(NULL, field_no_memory(error), stream);
    }
    source->loan = loan;
    source->info = petrov_mesh_describe(loan.mesh);
    source->numbers = calloc((size_t)source->info.vertices, sizeof *source->numbers);
    source->parts = calloc((size_t)source->info.part_count + 1, sizeof *source->parts);
    if (!source->numbers || !source->parts)
        return field_stream_opened(&source->stream, field_no_memory(error), stream);
    number_vertices(source);
    buffer_printf(&source->stream.text, "{\"dimension\":%d", source->info.dimension);
    return field_stream_opened(&source->stream, PETROV_OK, stream);
}
