/* A level's frames with their collection file, as a zip. */
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "field/collection.h"
#include "field/source.h"
#include "field/zip.h"

/* Frames are checked before the first byte is sent, while a fault can still be the reply, but for no longer
 * than clients and proxies wait for a reply to begin. */
static const double CHECK_SECONDS = 10;

typedef struct {
    field_stream stream;
    char *folder;
    int level, frame_count;
    buffer collection;
    zip_writer zip;
    int next_frame;
    bool inside;          /* an entry */
    field_file_name name; /* of that entry */
    field_stream *frame;  /* its source; NULL for the collection, which comes first */
} zip_source;

static petrov_status begin_frame(zip_source *source, petrov_error *error) {
    field_stream_close(source->frame);
    const petrov_status status =
        field_open_vtu(source->folder, source->level, source->next_frame, NULL, &source->frame, error);
    if (status != PETROV_OK)
        return status;
    source->name = field_frame_name(source->level, source->next_frame++);
    zip_begin_entry(&source->zip, &source->stream.text, source->name.text, field_stream_size(source->frame));
    source->inside = true;
    return PETROV_OK;
}

static petrov_status make_piece(field_stream *stream, petrov_error *error) {
    zip_source *source = (zip_source *)stream;
    zip_writer *zip = &source->zip;
    if (!source->inside && source->next_frame < source->frame_count)
        return begin_frame(source, error);
    if (!source->inside) {
        zip_finish(zip, &stream->text);
        stream->ended = true;
        return PETROV_OK;
    }
    char piece[ZIP_PIECE];
    const size_t size = zip->left < ZIP_PIECE ? zip->left : ZIP_PIECE;
    if (!source->frame)
        memcpy(piece, source->collection.data + (zip->size - zip->left), size);
    else if (field_stream_read(source->frame, piece, size, error) < 0)
        return error->status;
    source->inside = !zip_add_piece(zip, &stream->text, piece, size);
    return PETROV_OK;
}

static void release(field_stream *stream) {
    zip_source *source = (zip_source *)stream;
    field_stream_close(source->frame);
    buffer_free(&source->collection);
    buffer_free(&source->zip.directory);
    free(source->folder);
}

/* The VTK files of a level's frames all have one size. */
static petrov_status check_frames(const zip_source *source, uint64_t *size, petrov_error *error) {
    const double deadline = clock_seconds() + CHECK_SECONDS;
    for (int frame = 0; frame < source->frame_count && (frame == 0 || clock_seconds() < deadline); frame++) {
        field_stream *vtu = NULL;
        const petrov_status status = field_open_vtu(source->folder, source->level, frame, NULL, &vtu, error);
        if (status != PETROV_OK)
            return status;
        *size = field_stream_size(vtu);
        field_stream_close(vtu);
    }
    return PETROV_OK;
}

static bool measure(zip_source *source, uint64_t frame_size) {
    zip_writer rehearsal = {0};
    buffer discarded = {0};
    zip_rehearse_entry(&rehearsal, &discarded, source->name.text, source->collection.size);
    for (int frame = 0; frame < source->frame_count; frame++) {
        const field_file_name name = field_frame_name(source->level, frame);
        zip_rehearse_entry(&rehearsal, &discarded, name.text, frame_size);
    }
    zip_finish(&rehearsal, &discarded);
    source->stream.size = rehearsal.offset;
    const bool measured = !discarded.failed;
    buffer_free(&discarded);
    buffer_free(&rehearsal.directory);
    return measured;
}

static petrov_status begin(zip_source *source, const double *times, petrov_error *error) {
    uint64_t frame_size = 0;
    const petrov_status status = check_frames(source, &frame_size, error);
    if (status != PETROV_OK)
        return status;
    field_collection_begin(&source->collection);
    for (int frame = 0; frame < source->frame_count; frame++)
        field_collection_add(&source->collection, source->level, frame, times[frame]);
    field_collection_end(&source->collection);
    source->name = field_collection_name(source->level);
    if (source->collection.failed || !measure(source, frame_size))
        return field_no_memory(error);
    zip_begin_entry(&source->zip, &source->stream.text, source->name.text, source->collection.size);
    source->inside = true;
    return PETROV_OK;
}

petrov_status field_open_zip(const char *folder, int level, int frame_count, const double *times,
                             field_stream **stream, petrov_error *error) {
    zip_source *source =
        field_stream_create(sizeof *source, (field_stream){.make_piece = make_piece, .release = release});
    if (!source)
        return field_stream_opened(NULL, field_no_memory(error), stream);
    source->folder = strdup(folder);
    source->level = level;
    source->frame_count = frame_count;
    return field_stream_opened(&source->stream,
                               source->folder ? begin(source, times, error) : field_no_memory(error), stream);
}
