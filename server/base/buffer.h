/* Text that grows. Start from {0}. After a failed allocation `failed` is set and appends do nothing, so
 * callers check once, at the end. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *data; /* NUL-terminated, or NULL while nothing was appended */
    size_t size, capacity;
    bool failed;
} buffer;

void buffer_append(buffer *text, const void *bytes, size_t size);
void buffer_puts(buffer *text, const char *string);
void buffer_printf(buffer *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A JSON string from UTF-8, or `null` from NULL. */
void buffer_json_string(buffer *text, const char *string);

/* Drops the first `size` bytes. */
void buffer_consume(buffer *text, size_t size);
void buffer_free(buffer *text);

#endif
