/* JSON whose numbers have the fewest digits that read back the same: 0.1, not 0.10000000000000001. */
#ifndef TEXT_JSON_WRITE_H
#define TEXT_JSON_WRITE_H

#include "base/buffer.h"

/* On one line. NULL is written as null. */
void text_write_json(buffer *text, const json_t *value);

/* Indented, with short lists and objects kept on one line. No newline follows. */
void text_write_json_pretty(buffer *text, const json_t *value);

/* A JSON number, or null for NaN and the infinities. */
json_t *text_json_number(double number);

/* A JSON string from any bytes: what is not UTF-8 becomes U+FFFD. NULL gives null. */
json_t *text_json_string(const char *string);

/* Add to an object or a list, and return it. They take both references; a failure gives NULL, which later
 * calls pass on. */
json_t *text_json_with(json_t *object, const char *key, json_t *value);
json_t *text_json_with_item(json_t *list, json_t *value);

#endif
