#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool reserve(buffer *text, size_t more) {
    if (text->failed)
        return false;
    size_t needed = text->size + more + 1;
    if (text->data && needed <= text->capacity)
        return true;
    size_t capacity = text->capacity ? 2 * text->capacity : 256;
    capacity = capacity < needed ? needed : capacity;
    char *data = realloc(text->data, capacity);
    if (!data) {
        text->failed = true;
        return false;
    }
    text->data = data;
    text->capacity = capacity;
    return true;
}

void buffer_append(buffer *text, const void *bytes, size_t size) {
    if (!reserve(text, size))
        return;
    if (size)
        memcpy(text->data + text->size, bytes, size);
    text->size += size;
    text->data[text->size] = '\0';
}

void buffer_puts(buffer *text, const char *string) {
    buffer_append(text, string, strlen(string));
}

void buffer_printf(buffer *text, const char *format, ...) {
    for (size_t room = 128; reserve(text, room);) {
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf(text->data + text->size, room + 1, format, arguments);
        va_end(arguments);
        if (length < 0) {
            text->failed = true;
        } else if ((size_t)length <= room) {
            text->size += length;
            return;
        }
        room = length;
    }
}

void buffer_json_string(buffer *text, const char *string) {
    if (!string) {
        buffer_puts(text, "null");
        return;
    }
    buffer_puts(text, "\"");
    while (*string) {
        size_t plain = 0;
        while ((unsigned char)string[plain] >= ' ' && string[plain] != '"' && string[plain] != '\\')
            plain++;
        buffer_append(text, string, plain);
        string += plain;
        if (*string == '"' || *string == '\\')
            buffer_printf(text, "\\%c", *string++);
        else if (*string)
            buffer_printf(text, "\\u%04x", *string++);
    }
    buffer_puts(text, "\"");
}

void buffer_consume(buffer *text, size_t size) {
    if (size == 0)
        return;
    text->size -= size;
    memmove(text->data, text->data + size, text->size + 1);
}

void buffer_free(buffer *text) {
    free(text->data);
    *text = (buffer){0};
}
