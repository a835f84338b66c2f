/* What a kind of download provides to be a field_stream. */
#ifndef FIELD_SOURCE_H
#define FIELD_SOURCE_H

#include "base/buffer.h"
#include "field/stream.h"

/* A good size for one piece. */
enum { FIELD_PIECE = 1 << 15 };

/* The first member of each kind's own structure. */
struct field_stream {
    /* Appends the next piece to `text`, and sets `ended` with the last. */
    petrov_status (*make_piece)(field_stream *stream, petrov_error *error);
    void (*release)(field_stream *stream); /* all but the structure itself */
    uint64_t size;
    buffer text;
    size_t taken; /* of `text` */
    bool ended;
    petrov_error failure;
};

/* A zeroed structure of `bytes` that starts with a copy of `kind`; NULL without memory. */
void *field_stream_create(size_t bytes, field_stream kind);

/* Hands the stream over after PETROV_OK, and else closes it. Returns `status`, and keeps errno. */
petrov_status field_stream_opened(field_stream *opened, petrov_status status, field_stream **stream);

petrov_status field_no_memory(petrov_error *error);

/* Appends a JSON list of numbers, with null for those that are not finite. */
void field_put_numbers(buffer *text, const double *numbers, int count);
void field_put_number(buffer *text, double number);

#endif
