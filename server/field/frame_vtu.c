/* A stored frame as a VTK file. */
#include "field/frame.h"
#include "field/guard.h"
#include "field/source.h"

typedef struct {
    field_stream stream;
    stored_frame stored;
    const petrov_vtu_format *format; /* while it is opened */
    petrov_vtu *vtu;
    uint64_t made; /* bytes */
} vtu_source;

static petrov_status make_piece(field_stream *stream, petrov_error *error) {
    vtu_source *source = (vtu_source *)stream;
    char piece[FIELD_PIECE];
    const size_t size = petrov_vtu_read(source->vtu, piece, sizeof piece);
    buffer_append(&stream->text, piece, size);
    source->made += size;
    stream->ended = size < sizeof piece || source->made == stream->size;
    return stream->ended ? stored_frame_confirm(&source->stored, error) : PETROV_OK;
}

static void release(field_stream *stream) {
    petrov_vtu_close(((vtu_source *)stream)->vtu);
    petrov_field_free(((vtu_source *)stream)->stored.field);
}

static petrov_status begin(field_stream *stream, petrov_error *error) {
    vtu_source *source = (vtu_source *)stream;
    petrov_status status = stored_frame_load(&source->stored, error);
    if (status == PETROV_OK)
        status = petrov_vtu_open(source->stored.field, source->format, &source->vtu, error);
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
    source->stored = (stored_frame){.folder = folder, .level = level, .frame = frame};
    source->format = format;
    return field_stream_opened(&source->stream, field_guard(begin, &source->stream, error), stream);
}
