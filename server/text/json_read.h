/* JSON as people save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, with any line ends, and
 * with the no-break spaces and minus signs that come with pasting. All else that JSON forbids is refused, and
 * so is a repeated key. Time and memory are linear in the text. */
#ifndef TEXT_JSON_READ_H
#define TEXT_JSON_READ_H

#include <jansson.h>

enum {
    TEXT_MAX_DEPTH = 32,
    TEXT_MAX_VALUES = 16000000,
    TEXT_MAX_LISTS = 2000000,
    TEXT_MAX_OBJECTS = 250000,
};

typedef enum { TEXT_BROKEN, TEXT_TOO_LARGE, TEXT_NO_MEMORY } text_fault_kind;

typedef struct {
    text_fault_kind kind;
    int line, column; /* from 1, in characters */
    char detail[512]; /* valid UTF-8: "line 3, column 12: ", the cause, and what to write */
} text_fault;

/* Any JSON value, or NULL with `fault` set. Read numbers with json_number_value(): 3 may come as 3.0. */
json_t *text_read_json(const void *bytes, size_t size, text_fault *fault);

#endif
