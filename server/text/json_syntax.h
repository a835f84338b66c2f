/* The grammar of JSON, checked ahead of jansson so that a fault can be put in a person's words, and so that
 * the limits hold before anything is built. */
#ifndef TEXT_JSON_SYNTAX_H
#define TEXT_JSON_SYNTAX_H

#include "base/buffer.h"
#include "text/json_read.h"

/* Checks UTF-8 text. If pasted spaces or minus signs need replacing, `mended` gets a copy of equal size. */
bool text_check_json(const char *text, size_t size, buffer *mended, text_fault *fault);

/* Describes a fault at text[offset], and returns false. */
bool text_fail(text_fault *fault, const char *text, size_t size, size_t offset, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

#endif
