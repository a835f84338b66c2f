/* A stored frame as a VTK file. */
#include "field/source.h"

typedef struct {
    field_stream stream;
    petrov_field *field;
    petrov_vtu *vtu;
} vtu_source;

static petrov_status make_piece(field_stream *stream, petrov_error *error) {
    (void)error;
    char piece[FIELD_PIECE];
    const size_t size = petrov_vtu_read(((vtu_source *)stream)->vtu, piece, sizeof piece);
    buffer_append(&stream->text, piece, size);
    stream->ended = size < sizeof piece;
    return PETROV_OK;
}

static void release(field_stream *stream) {
    petrov_vtu_close(((vtu_source *)stream)->vtu);
    petrov_field_free(((vtu_source *)stream)->field);
}

petrov_status field_open_vtu(const char *folder, int level, int frame, const petrov_vtu_format *format,
                             field_stream **stream, petrov_error *error) {
    vtu_source *source =
        field_stream_create(sizeof *source, (field_stream){.make_piece = make_piece, .release = release});
    if (!source)
        return field_stream_opened(NULL, field_no_memory(error), stream);
    petrov_status status = petrov_field_load(folder, level, frame, &source->field, error);
    if (status == PETROV_OK)
        status = petrov_vtu_open(source->field, format, &source->vtu, error);
    if (status == PETROV_OK)
        source->stream.size = petrov_vtu_size(source->vtu);
    return field_stream_opened(&source->stream, status, stream);
}
