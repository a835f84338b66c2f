/* A stored frame as JSON, with the nodes and cells of its VTK file. */
#include <inttypes.h>

#include "field/frame.h"
#include "field/guard.h"
#include "field/mesh_document.h"
#include "field/source.h"

typedef enum { POINTS, CELLS, SHAPES, REGION, D, U, Q, ERROR, LIST_COUNT } list_kind;
static const char *const KEYS[LIST_COUNT] = {"points", "cells", "shapes", "region", "D", "u", "q", "error"};

typedef struct {
    field_stream stream;
    stored_frame stored;
    petrov_field_info info;
    list_kind list;
    int64_t cell, node; /* the next in that list */
    petrov_field_cell sample;
} json_source;

static void put_nodes(json_source *source) {
    buffer *text = &source->stream.text;
    const petrov_field_cell *cell = &source->sample;
    for (int node = 0; node < cell->node_count; node++) {
        buffer_puts(text, node ? "," : "");
        if (source->list == CELLS)
            buffer_printf(text, "%" PRId64, source->node + node);
        else if (source->list == POINTS || source->list == Q)
            field_put_numbers(text, source->list == Q ? cell->q[node] : cell->points[node],
                              source->info.dimension);
        else
            field_put_number(text, source->list == U ? cell->u[node] : cell->error[node]);
    }
}

static void put_cell(json_source *source) {
    buffer *text = &source->stream.text;
    const petrov_field_cell *cell = &source->sample;
    if (source->list == SHAPES) {
        buffer_json_string(text, field_shape_name(cell->shape));
    } else if (source->list == REGION) {
        buffer_printf(text, "%d", cell->region_tag);
    } else if (source->list == D) {
        for (int row = 0; row < source->info.dimension; row++) {
            buffer_puts(text, row ? "," : "[");
            field_put_numbers(text, cell->D[row], source->info.dimension);
        }
        buffer_puts(text, "]");
    } else {
        buffer_puts(text, source->list == CELLS ? "[" : "");
        put_nodes(source);
        buffer_puts(text, source->list == CELLS ? "]" : "");
    }
}

/* One cell's share of one list. */
static petrov_status make_piece(field_stream *stream, petrov_error *error) {
    json_source *source = (json_source *)stream;
    if (source->cell == 0)
        buffer_printf(&stream->text, ",\n\"%s\":[", KEYS[source->list]);
    else
        buffer_puts(&stream->text, ",");
    petrov_field_sample(source->stored.field, source->cell, &source->sample);
    put_cell(source);
    source->node += source->sample.node_count;
    if (++source->cell == source->info.cells) {
        source->cell = source->node = 0;
        stream->ended = ++source->list == (source->info.has_error ? LIST_COUNT : ERROR);
        buffer_puts(&stream->text, stream->ended ? "]}\n" : "]");
    }
    return stream->ended ? stored_frame_confirm(&source->stored, error) : PETROV_OK;
}

static void release(field_stream *stream) {
    petrov_field_free(((json_source *)stream)->stored.field);
}

static petrov_status begin(field_stream *stream, petrov_error *error) {
    json_source *source = (json_source *)stream;
    const petrov_status status = stored_frame_load(&source->stored, error);
    if (status != PETROV_OK)
        return status;
    source->info = petrov_field_describe(source->stored.field);
    buffer_printf(&stream->text, "{\"level\":%d,\"frame\":%d,\"time\":%.17g,\"dimension\":%d,\"degree\":%d",
                  source->info.level, source->info.frame, source->info.t, source->info.dimension,
                  source->info.degree);
    return PETROV_OK;
}

petrov_status field_open_json(const char *folder, int level, int frame, field_stream **stream,
                              petrov_error *error) {
    json_source *source = field_stream_create(
        sizeof *source,
        (field_stream){.make_piece = make_piece, .release = release, .size = FIELD_SIZE_UNKNOWN});
    if (!source)
        return field_stream_opened(NULL, field_no_memory(error), stream);
    source->stored = (stored_frame){.folder = folder, .level = level, .frame = frame};
    return field_stream_opened(&source->stream, field_guard(begin, &source->stream, error), stream);
}
