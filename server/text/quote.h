/* Users' text, written so that it stays text. */
#ifndef TEXT_QUOTE_H
#define TEXT_QUOTE_H

#include "base/buffer.h"

/* A CSV cell (RFC 4180). Text that a spreadsheet would take for a formula gets an apostrophe in front. */
void text_csv_string(buffer *text, const char *string);

/* A CSV cell: a number in full, nothing for null or NULL, a string as above, and all else as its JSON. */
void text_csv_value(buffer *text, const json_t *value);

/* For LaTeX's text mode. */
void text_latex(buffer *text, const char *string);

/* For a terminal: control characters, and those that reorder or break a line, become escapes. */
void text_terminal(buffer *text, const char *string);

/* Appends "/" and a key, as a token of a JSON pointer (RFC 6901). */
void text_pointer_token(buffer *text, const char *key);

#endif
