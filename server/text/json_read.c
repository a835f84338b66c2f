#include "text/json_read.h"

#include <stdio.h>

#include "text/json_syntax.h"
#include "text/unicode.h"

static json_t *no_memory(text_fault *fault) {
    *fault = (text_fault){TEXT_NO_MEMORY, 1, 1, "there is not enough memory to read the text"};
    return NULL;
}

/* The opening quote of the string that ends just before `end`. */
static size_t string_start(const char *text, size_t end) {
    size_t start = end > 1 ? end - 2 : 0;
    while (start > 0 && (text[start] != '"' || text[start - 1] == '\\'))
        start--;
    return start;
}

static void repeated_key(const char *text, size_t size, size_t end, text_fault *fault) {
    const size_t start = string_start(text, end);
    buffer key = {0};
    text_append_excerpt(&key, text + start, end - start, 40);
    text_fail(fault, text, size, start, "the key %s is given twice; keep only one",
              key.failed ? "here" : key.data);
    buffer_free(&key);
}

/* Builds the value of text whose grammar is sound. */
static json_t *build(const char *text, const char *mended, size_t size, text_fault *fault) {
    const size_t flags = JSON_DECODE_ANY | JSON_REJECT_DUPLICATES;
    json_error_t error;
    json_t *value = json_loadb(mended, size, flags, &error);
    if (!value && json_error_code(&error) == json_error_numeric_overflow) /* perhaps only beyond int64 */
        value = json_loadb(mended, size, flags | JSON_DECODE_INT_AS_REAL, &error);
    if (value)
        return value;
    if (error.line < 1 || error.position < 1 || (size_t)error.position > size)
        return no_memory(fault);
    if (json_error_code(&error) == json_error_duplicate_key)
        repeated_key(text, size, error.position, fault);
    else if (json_error_code(&error) == json_error_numeric_overflow)
        text_fail(fault, text, size, error.position - 1, "this number is too large; the largest is 1.79e308");
    else if (json_error_code(&error) == json_error_invalid_syntax)
        text_fail(fault, text, size, string_start(text, error.position),
                  "this text has half of a \\u surrogate pair; write the character itself");
    else
        no_memory(fault);
    return NULL;
}

static json_t *read_utf8(const char *text, size_t size, text_fault *fault) {
    buffer mended = {0};
    json_t *value = NULL;
    if (text_check_json(text, size, &mended, fault))
        value = mended.failed ? no_memory(fault) : build(text, mended.data ? mended.data : text, size, fault);
    buffer_free(&mended);
    return value;
}

json_t *text_read_json(const void *bytes, size_t size, text_fault *fault) {
    if (size == 0)
        return read_utf8("", 0, fault);
    const text_encoding encoding = text_encoding_of(bytes, size);
    if (encoding.unit == 1)
        return read_utf8((const char *)bytes + encoding.mark_size, size - encoding.mark_size, fault);

    buffer text = {0};
    json_t *value = NULL;
    const bool whole = text_append_wide(&text, bytes, size, encoding);
    buffer_puts(&text, "");
    if (text.failed)
        no_memory(fault);
    else if (whole && text.size > 0)
        value = read_utf8(text.data, text.size, fault);
    else /* `curl -d` drops each line from its first zero byte on */
        text_fail(fault, text.data, text.size, text.size,
                  "the text is UTF-%d, but cut short or damaged; save it as UTF-8, or with curl write "
                  "--data-binary in place of -d",
                  8 * encoding.unit);
    buffer_free(&text);
    return value;
}
