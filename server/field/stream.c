#include "field/source.h"

#include "field/guard.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void *field_stream_create(size_t bytes, field_stream kind) {
    field_stream *stream = calloc(1, bytes);
    if (stream)
        *stream = kind;
    return stream;
}

petrov_status field_stream_opened(field_stream *opened, petrov_status status, field_stream **stream) {
    const int cause = errno;
    if (status != PETROV_OK)
        field_stream_close(opened);
    *stream = status == PETROV_OK ? opened : NULL;
    errno = cause;
    return status;
}

petrov_status field_no_memory(petrov_error *error) {
    if (error)
        *error = (petrov_error){.status = PETROV_NO_MEMORY, .detail = "out of memory"};
    return PETROV_NO_MEMORY;
}

uint64_t field_stream_size(const field_stream *stream) {
    return stream->size;
}

ptrdiff_t field_stream_read(field_stream *stream, void *bytes, size_t size, petrov_error *error) {
    buffer *text = &stream->text;
    size_t done = 0;
    while (stream->failure.status == PETROV_OK && done < size &&
           (stream->taken < text->size || !stream->ended)) {
        if (stream->taken == text->size) {
            buffer_consume(text, text->size);
            stream->taken = 0;
            if (field_guard(stream->make_piece, stream, &stream->failure) == PETROV_OK && text->failed)
                field_no_memory(&stream->failure);
            continue;
        }
        const size_t part =
            text->size - stream->taken < size - done ? text->size - stream->taken : size - done;
        memcpy((char *)bytes + done, text->data + stream->taken, part);
        stream->taken += part;
        done += part;
    }
    if (stream->failure.status == PETROV_OK)
        return (ptrdiff_t)done;
    if (error)
        *error = stream->failure;
    return -1;
}

void field_stream_close(field_stream *stream) {
    if (!stream)
        return;
    stream->release(stream);
    buffer_free(&stream->text);
    free(stream);
}

void field_put_number(buffer *text, double number) {
    if (isfinite(number))
        buffer_printf(text, "%.17g", number);
    else
        buffer_puts(text, "null");
}

void field_put_numbers(buffer *text, const double *numbers, int count) {
    for (int i = 0; i < count; i++) {
        buffer_puts(text, i ? "," : "[");
        field_put_number(text, numbers[i]);
    }
    buffer_puts(text, "]");
}
