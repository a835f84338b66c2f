#include "text/quote.h"

#include <string.h>

#include "text/json_write.h"
#include "text/unicode.h"

static bool starts_formula(const char *string) {
    if (*string == '\t' || *string == '\r' || *string == '\n')
        return true;
    const char *end = string + strlen(string);
    uint32_t code = 0;
    for (int size; string < end && (size = text_character(string, end, &code)); string += size)
        if (code > ' ' && !text_is_odd_space(code))
            break;
    if (code >= 0xFF01 && code <= 0xFF5E) /* spreadsheets fold full-width forms to ASCII */
        code -= 0xFF01 - '!';
    return code == '=' || code == '+' || code == '-' || code == '@';
}

void text_csv_string(buffer *text, const char *string) {
    const bool quoted = strpbrk(string, ",;\"\t\r\n") != NULL;
    buffer_puts(text, quoted ? "\"" : "");
    buffer_puts(text, starts_formula(string) ? "'" : "");
    for (const char *quote; (quote = strchr(string, '"')); string = quote + 1) {
        buffer_append(text, string, quote - string);
        buffer_puts(text, "\"\"");
    }
    buffer_puts(text, string);
    buffer_puts(text, quoted ? "\"" : "");
}

void text_csv_value(buffer *text, const json_t *value) {
    if (json_is_string(value)) {
        text_csv_string(text, json_string_value(value));
    } else if (json_is_array(value) || json_is_object(value)) {
        buffer json = {0};
        text_write_json(&json, value);
        if (json.failed)
            text->failed = true;
        else
            text_csv_string(text, json.data);
        buffer_free(&json);
    } else if (value && !json_is_null(value)) {
        text_write_json(text, value);
    }
}

void text_latex(buffer *text, const char *string) {
    static const char *const COMMANDS[128] = {
        ['\\'] = "\\textbackslash{}", ['^'] = "\\textasciicircum{}", ['~'] = "\\textasciitilde{}",
        ['<'] = "\\textless{}",       ['>'] = "\\textgreater{}",     ['|'] = "\\textbar{}",
    };
    for (const unsigned char *at = (const unsigned char *)string; *at; at++) {
        if (*at < 128 && COMMANDS[*at])
            buffer_puts(text, COMMANDS[*at]);
        else if (strchr("#$%&_{}", *at))
            buffer_printf(text, "\\%c", *at);
        else
            buffer_append(text, *at < ' ' || *at == 0x7F ? (const void *)" " : at, 1);
    }
}

static bool steers_terminal(uint32_t code) {
    return code < ' ' || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

void text_terminal(buffer *text, const char *string) {
    for (const char *end = string + strlen(string); string < end;) {
        uint32_t code;
        const int size = text_character(string, end, &code);
        if (!size)
            buffer_printf(text, "\\x%02x", (unsigned char)*string);
        else if (steers_terminal(code))
            buffer_printf(text, "\\u%04x", code);
        else
            buffer_append(text, string, size);
        string += size ? size : 1;
    }
}

void text_pointer_token(buffer *text, const char *key) {
    buffer_puts(text, "/");
    while (*key) {
        const size_t plain = strcspn(key, "~/");
        buffer_append(text, key, plain);
        key += plain;
        if (*key)
            buffer_puts(text, *key++ == '~' ? "~0" : "~1");
    }
}
