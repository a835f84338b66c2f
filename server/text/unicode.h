/* Unicode text. */
#ifndef TEXT_UNICODE_H
#define TEXT_UNICODE_H

#include <stdint.h>

#include "base/buffer.h"

enum { TEXT_REPLACEMENT = 0xFFFD };

/* The bytes of the UTF-8 character at `at`, which lies before `end`; 0, with U+FFFD, if it is not one. */
int text_character(const char *at, const char *end, uint32_t *code);

/* Characters that look like a space or like nothing, apart from those of ASCII. */
bool text_is_odd_space(uint32_t code);

/* What word processors and PDF files give for "-". */
bool text_is_minus(uint32_t code);

/* Appends at most `most` characters of at[0 .. size), then "..." if there are more. What is not UTF-8 becomes
 * U+FFFD. */
void text_append_excerpt(buffer *text, const char *at, size_t size, size_t most);

typedef struct {
    int unit; /* bytes: 1, 2 or 4 */
    bool big_endian;
    size_t mark_size; /* of the byte-order mark */
} text_encoding;

/* By the byte-order mark, or else by where the zero bytes of a first, ASCII character are. */
text_encoding text_encoding_of(const unsigned char *bytes, size_t size);

/* Appends UTF-16 or UTF-32 as UTF-8. False, with the text before the fault appended, if it is malformed. */
bool text_append_wide(buffer *text, const unsigned char *bytes, size_t size, text_encoding encoding);

#endif
