/* A stored frame as a VTK file. */
#include "field/guard.h"
#include "field/source.h"

typedef struct {
    field_stream stream;
    field_address address;           /* while it is opened */
    const petrov_vtu_format *format; /* likewise */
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

static petrov_status begin(field_stream *stream, petrov_error *error) {
    vtu_source *source = (vtu_source *)stream;
    const field_address at = source->address;
    petrov_status status = petrov_field_load(at.folder, at.level, at.frame, &source->field, error);
    if (status == PETROV_OK)
        status = petrov_vtu_open(source->field, source->format, &source->vtu, error);
    if (status == PETROV_OK)
        stream->size = petrov_vtu_size(source->vtu);
    return status;
}

petrov_status field_open_vtu(const char *folder, int level, int frame, const petrov_vtu_format *format,
                             field_stream **stream, petrov_error *error) {
    vtu_source *source =
        field_stream_create(sizeof *source, (field_stream){.make_piece = make_piece, .release = release});
    if (!source)
        return field_stream_opened(NULL, field_no_memory(error), stream);
    source->address = (field_address){folder, level, frame};
    source->format = format;
    return field_stream_opened(&source->stream, field_guard(begin, &source->stream, error), stream);
}
