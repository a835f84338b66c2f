#include "text/json_write.h"

#include <math.h>
#include <string.h>

#include "text/number.h"
#include "text/unicode.h"

enum { WIDTH = 100, INDENT = 2 };

typedef struct {
    const char *comma, *colon;
} separators;

static void write_scalar(buffer *text, const json_t *value) {
    char number[TEXT_NUMBER_SIZE];
    if (json_is_string(value))
        buffer_json_string(text, json_string_value(value));
    else if (json_is_integer(value))
        buffer_printf(text, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        buffer_puts(text, text_format_number(json_real_value(value), number));
    else
        buffer_puts(text, json_is_true(value) ? "true" : json_is_false(value) ? "false" : "null");
}

/* Gives up once the text is longer than `limit`. */
static void write_line(buffer *text, const json_t *value, separators style, size_t limit) {
    if (json_is_array(value)) {
        buffer_puts(text, "[");
        for (size_t i = 0; i < json_array_size(value) && text->size <= limit; i++) {
            buffer_puts(text, i ? style.comma : "");
            write_line(text, json_array_get(value, i), style, limit);
        }
        buffer_puts(text, "]");
    } else if (json_is_object(value)) {
        const char *key, *separator = "";
        json_t *member;
        buffer_puts(text, "{");
        json_object_foreach((json_t *)value, key, member) {
            if (text->size > limit)
                break;
            buffer_puts(text, separator);
            buffer_json_string(text, key);
            buffer_puts(text, style.colon);
            write_line(text, member, style, limit);
            separator = style.comma;
        }
        buffer_puts(text, "}");
    } else {
        write_scalar(text, value);
    }
}

void text_write_json(buffer *text, const json_t *value) {
    write_line(text, value, (separators){",", ":"}, SIZE_MAX);
}

/* The current line began at text->data[line]. */
static void write_indented(buffer *text, const json_t *value, int indent, size_t line) {
    const size_t start = text->size;
    const bool flat = !json_is_object(value) && !json_is_object(json_array_get(value, 0)) &&
                      !json_is_array(json_array_get(value, 0));
    write_line(text, value, (separators){", ", ": "}, flat ? SIZE_MAX : line + WIDTH);
    if (flat || text->size <= line + WIDTH)
        return;

    text->size = start;
    void *member = json_object_iter((json_t *)value);
    const size_t count = json_is_array(value) ? json_array_size(value) : json_object_size(value);
    buffer_puts(text, json_is_array(value) ? "[" : "{");
    for (size_t i = 0; i < count; i++) {
        buffer_puts(text, i ? ",\n" : "\n");
        line = text->size;
        buffer_printf(text, "%*s", indent + INDENT, "");
        if (member) {
            buffer_json_string(text, json_object_iter_key(member));
            buffer_puts(text, ": ");
        }
        write_indented(text, member ? json_object_iter_value(member) : json_array_get(value, i),
                       indent + INDENT, line);
        member = json_object_iter_next((json_t *)value, member);
    }
    buffer_printf(text, "\n%*s%c", indent, "", json_is_array(value) ? ']' : '}');
}

void text_write_json_pretty(buffer *text, const json_t *value) {
    write_indented(text, value, 0, text->size);
}

json_t *text_json_number(double number) {
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *text_json_string(const char *string) {
    if (!string)
        return json_null();
    buffer text = {0};
    text_append_excerpt(&text, string, strlen(string), SIZE_MAX);
    json_t *value = text.failed ? NULL : json_string_nocheck(text.data);
    buffer_free(&text);
    return value;
}

json_t *text_json_with(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

json_t *text_json_with_item(json_t *list, json_t *value) {
    if (json_array_append_new(list, value) == 0)
        return list;
    json_decref(list);
    return NULL;
}
