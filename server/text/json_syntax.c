#include "text/json_syntax.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "text/unicode.h"

typedef struct {
    const char *text;
    size_t size, at;
    int depth;
    long values, lists, objects;
    buffer *mended;
    text_fault *fault;
} scanner;

static void locate(text_fault *fault, const char *text, size_t offset) {
    fault->line = fault->column = 1;
    for (size_t i = 0; i < offset; i++) {
        if (text[i] == '\r' || (text[i] == '\n' && (i == 0 || text[i - 1] != '\r')))
            fault->line++;
        fault->column = text[i] == '\r' || text[i] == '\n' ? 1 : fault->column + ((text[i] & 0xC0) != 0x80);
    }
}

bool text_fail(text_fault *fault, const char *text, size_t size, size_t offset, const char *format, ...) {
    enum { LONG_LINE = 80, SHOWN = 30 };
    char cause[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    fault->kind = TEXT_BROKEN;
    locate(fault, text, offset);

    /* A column is hard to find in a long line, which is what `curl -d` makes of a file. */
    buffer near = {0};
    if (fault->column > LONG_LINE && offset <= size) {
        size_t start = offset - SHOWN;
        while (start < offset && (text[start] & 0xC0) == 0x80)
            start++;
        buffer_puts(&near, " (after ...");
        text_append_excerpt(&near, text + start, offset - start, SHOWN);
        buffer_puts(&near, ")");
    }
    snprintf(fault->detail, sizeof fault->detail, "line %d, column %d%.120s: %s", fault->line, fault->column,
             near.data && !near.failed ? near.data : "", cause);
    buffer_free(&near);
    return false;
}

#define FAIL(in, offset, ...) text_fail((in)->fault, (in)->text, (in)->size, offset, __VA_ARGS__)

static int byte_at(const scanner *in, size_t offset) {
    return offset < in->size ? (unsigned char)in->text[offset] : EOF;
}

/* The size of the character at `offset`; 0 at the end, or if it is not UTF-8. */
static int character_at(const scanner *in, size_t offset, uint32_t *code) {
    *code = 0;
    return offset < in->size ? text_character(in->text + offset, in->text + in->size, code) : 0;
}

/* NULL without memory. */
static char *mended_at(scanner *in, size_t offset) {
    if (!in->mended->data)
        buffer_append(in->mended, in->text, in->size);
    return in->mended->failed ? NULL : in->mended->data + offset;
}

static void skip_space(scanner *in) {
    for (uint32_t code;;) {
        const int size = character_at(in, in->at, &code);
        if (size && text_is_odd_space(code)) {
            char *space = mended_at(in, in->at);
            if (space)
                memset(space, ' ', size);
        } else if (code != ' ' && code != '\n' && code != '\r' && code != '\t') {
            return;
        }
        in->at += size;
    }
}

static int word_length(const scanner *in, size_t start, const char *stops) {
    int length = 0;
    for (int byte; length < 40 && (byte = byte_at(in, start + length)) >= ' ' && byte < 0x7F; length++)
        if (strchr(stops, byte))
            break;
    while (length > 0 && in->text[start + length - 1] == ' ')
        length--;
    return length;
}

/* Faults that look the same wherever they stand; otherwise says what was `wanted`. */
static bool unexpected(scanner *in, const char *wanted) {
    uint32_t code;
    const int size = character_at(in, in->at, &code), next = byte_at(in, in->at + 1);
    if (in->at == in->size)
        return FAIL(in, in->at, "the text ends early: %s is missing", wanted);
    if (!size)
        return FAIL(in, in->at, "the byte 0x%02X is not UTF-8; save the file as UTF-8", byte_at(in, in->at));
    if (code == '#' || code == '%' || (code == '/' && (next == '/' || next == '*')))
        return FAIL(in, in->at, "JSON has no comments; remove this one (a label can go in \"name\")");
    if (code == '`')
        return FAIL(in, in->at, "JSON has no backticks; remove a ``` fence, and quote text with \"");
    if (code == '\'')
        return FAIL(in, in->at, "JSON has no single quotes; write \"text\" in place of 'text'");
    if ((code >= 0x2018 && code <= 0x201F) || code == 0xAB || code == 0xBB)
        return FAIL(in, in->at, "%.*s is a typographic quote; write the plain \" in its place", size,
                    in->text + in->at);
    if (code < ' ' || (code >= 0x7F && code < 0xA0))
        return FAIL(in, in->at, "%s is missing; found the control character U+%04X", wanted, code);
    return FAIL(in, in->at, "%s is missing; found '%.*s'", wanted, size, in->text + in->at);
}

static bool check_escape(scanner *in) {
    const int kind = byte_at(in, in->at + 1);
    bool known = kind > 0 && strchr("\"\\/bfnrtu", kind);
    for (int i = 2; kind == 'u' && i < 6; i++)
        known = known && isxdigit(byte_at(in, in->at + i));
    if (!known)
        return FAIL(in, in->at,
                    "a backslash starts an escape in JSON; in a path write / or \\\\, "
                    "and in a formula leave it out: pi, not \\pi");
    if (kind == 'u' && !memcmp(in->text + in->at + 2, "0000", 4))
        return FAIL(in, in->at, "text cannot hold \\u0000; remove it");
    in->at += 2;
    return true;
}

static bool check_string(scanner *in) {
    const size_t start = in->at++;
    for (uint32_t code; byte_at(in, in->at) != '"';) {
        const int size = character_at(in, in->at, &code);
        if (in->at == in->size || code == '\n' || code == '\r')
            return FAIL(in, start, "this text has no closing \" on its line; text cannot span lines");
        if (!size)
            return unexpected(in, "");
        if (code < ' ')
            return FAIL(in, in->at, "text cannot hold a %s; write a space",
                        code == '\t' ? "tab" : "control character");
        if (code != '\\')
            in->at += size;
        else if (!check_escape(in))
            return false;
    }
    in->at++;
    return true;
}

/* Something without quotes that is neither a number nor true, false or null. */
static bool bare_value(scanner *in, size_t start) {
    static const char *const NOT_FINITE[] = {"nan", "inf", "-inf", "infinity", "-infinity"};
    const char *word = in->text + start;
    const int length = word_length(in, start, ",]}\"'#;:");
    for (size_t i = 0; i < sizeof NOT_FINITE / sizeof *NOT_FINITE; i++)
        if ((size_t)length == strlen(NOT_FINITE[i]) && !strncasecmp(word, NOT_FINITE[i], length))
            return FAIL(in, start, "JSON has no %.*s; write a finite number", length, word);
    if (length == 4 && !strncmp(word, "None", 4))
        return FAIL(in, start, "JSON has no None; leave the key out");
    if (in->depth == 0)
        return FAIL(in, start,
                    "this is not JSON, which starts with {; to send a file with curl, write -d @FILE");
    if (length == 0)
        return FAIL(in, start, "a formula or a word needs double quotes, as in \"2*pi\"");
    return FAIL(in, start, "a formula or a word needs double quotes: write \"%.*s\"", length, word);
}

static size_t skip_digits(scanner *in) {
    const size_t start = in->at;
    while (isdigit(byte_at(in, in->at)))
        in->at++;
    return in->at - start;
}

/* A pasted minus is wider than '-', so the number so far moves right, behind spaces. */
static bool skip_minus(scanner *in, size_t start) {
    uint32_t code;
    const int size = character_at(in, in->at, &code);
    if (!size || (code != '-' && !text_is_minus(code)))
        return false;
    char *number = size > 1 ? mended_at(in, start) : NULL;
    if (number) {
        memmove(number + size - 1, number, in->at - start);
        memset(number, ' ', size - 1);
        number[in->at - start + size - 1] = '-';
    }
    in->at += size;
    return true;
}

/* Whether what follows a number, spaces aside, makes it the start of a formula. */
static bool formula_follows(const scanner *in) {
    size_t at = in->at;
    if (isalpha(byte_at(in, at)) || byte_at(in, at) == 0xCF) /* 0xCF leads pi and its Greek neighbours */
        return true;
    while (byte_at(in, at) == ' ')
        at++;
    const int byte = byte_at(in, at), next = byte_at(in, at + 1);
    return byte > 0 && strchr("+-*/^(", byte) && !(byte == '/' && (next == '/' || next == '*'));
}

static bool check_number(scanner *in) {
    const size_t start = in->at;
    skip_minus(in, start);
    const int first = byte_at(in, in->at);
    const size_t digits = skip_digits(in);
    if (digits == 0 && first == '.')
        return FAIL(in, start, "a number needs a digit before its point: write 0.5, not .5");
    if (digits == 0)
        return bare_value(in, start);
    if (digits > 1 && first == '0')
        return FAIL(in, start, "a number cannot have leading zeros: write 7, not 07");
    if (byte_at(in, in->at) == '.') {
        in->at++;
        if (!skip_digits(in))
            return FAIL(in, start, "a number needs a digit after its point: write 1.0 or 1, not 1.");
    }
    if (tolower(byte_at(in, in->at)) == 'd' &&
        (isdigit(byte_at(in, in->at + 1)) || byte_at(in, in->at + 1) == '-'))
        return FAIL(in, in->at, "an exponent is written with e: 1e-3, not 1d-3");
    if (tolower(byte_at(in, in->at)) == 'e') {
        in->at++;
        if (!skip_minus(in, start) && byte_at(in, in->at) == '+')
            in->at++;
        if (!skip_digits(in))
            return bare_value(in, start);
    }
    return !formula_follows(in) || bare_value(in, start);
}

static bool within_limit(scanner *in, long count, long limit, const char *what) {
    if (count <= limit)
        return true;
    FAIL(in, in->at, "the text has more than %ld %s; a large mesh belongs in a Gmsh file", limit, what);
    in->fault->kind = TEXT_TOO_LARGE;
    return false;
}

static bool check_key(scanner *in) {
    const int first = byte_at(in, in->at);
    if (isdigit(first) && in->at >= 2 && in->text[in->at - 1] == ',' && isdigit(byte_at(in, in->at - 2))) {
        size_t whole = in->at - 1;
        while (isdigit(byte_at(in, whole - 1)) && in->at - whole < 20)
            whole--;
        return FAIL(
            in, in->at - 1, "a number has a decimal point and no commas: for a fraction write %.*s.%.*s",
            (int)(in->at - 1 - whole), in->text + whole, word_length(in, in->at, ",}\" "), in->text + in->at);
    }
    if (isalnum(first) || first == '_')
        return FAIL(in, in->at,
                    "a key needs double quotes: write \"%.*s\" "
                    "(in a shell, put single quotes around the whole text, or it drops them)",
                    word_length(in, in->at, ":=,}\" "), in->text + in->at);
    if (first != '"')
        return unexpected(in, "a key in double quotes");
    if (!check_string(in))
        return false;
    skip_space(in);
    if (byte_at(in, in->at) != ':')
        return unexpected(in, "the ':' after the key");
    in->at++;
    return true;
}

static bool check_value(scanner *in);

/* A list or an object, which `closer` ends. */
static bool check_members(scanner *in, char closer) {
    const bool object = closer == '}';
    if (++in->depth > TEXT_MAX_DEPTH) {
        FAIL(in, in->at, "lists and objects are nested more than %d deep", TEXT_MAX_DEPTH);
        in->fault->kind = TEXT_TOO_LARGE;
        return false;
    }
    if (object ? !within_limit(in, ++in->objects, TEXT_MAX_OBJECTS, "objects")
               : !within_limit(in, ++in->lists, TEXT_MAX_LISTS, "lists"))
        return false;
    in->at++;
    skip_space(in);
    while (byte_at(in, in->at) != closer) {
        if ((object && !check_key(in)) || !check_value(in))
            return false;
        skip_space(in);
        if (byte_at(in, in->at) == closer)
            break;
        if (byte_at(in, in->at) != ',')
            return unexpected(in, object ? "a ',' or the closing '}'" : "a ',' or the closing ']'");
        const size_t comma = in->at++;
        skip_space(in);
        if (byte_at(in, in->at) == closer)
            return FAIL(in, comma, "JSON allows no trailing comma; remove the ',' before '%c'", closer);
    }
    in->at++;
    in->depth--;
    return true;
}

static bool skip_literal(scanner *in, const char *literal) {
    const size_t length = strlen(literal);
    if (in->size - in->at < length || memcmp(in->text + in->at, literal, length) != 0 ||
        isalnum(byte_at(in, in->at + length)))
        return false;
    in->at += length;
    return true;
}

static bool check_value(scanner *in) {
    skip_space(in);
    if (!within_limit(in, ++in->values, TEXT_MAX_VALUES, "values"))
        return false;
    uint32_t code;
    if (!character_at(in, in->at, &code))
        return unexpected(in, "a value");
    if (code == '{' || code == '[')
        return check_members(in, code == '{' ? '}' : ']');
    if (code == '"')
        return check_string(in);
    if ((code >= '0' && code <= '9') || code == '-' || code == '.' || text_is_minus(code))
        return check_number(in);
    if (skip_literal(in, "true") || skip_literal(in, "false") || skip_literal(in, "null"))
        return true;
    if (code == '+')
        return FAIL(in, in->at, "a number has no + in front: write 1, not +1");
    if (code == '(')
        return FAIL(in, in->at, "a list is written [1, 2], and a formula needs double quotes: \"(1+x)/2\"");
    if ((code < 0x80 && isalpha((int)code)) || (code >= 0x391 && code <= 0x3C9))
        return bare_value(in, in->at);
    return unexpected(in, "a value");
}

bool text_check_json(const char *text, size_t size, buffer *mended, text_fault *fault) {
    scanner in = {.text = text, .size = size, .mended = mended, .fault = fault};
    skip_space(&in);
    if (in.at == size)
        return FAIL(&in, 0, "the text is empty; the shortest job is {}");
    if (!check_value(&in))
        return false;
    skip_space(&in);
    if (in.at == size)
        return true;
    if (text[in.at] == ':')
        return FAIL(&in, in.at, "keys and values need braces around them: {\"p\": 2}");
    if (text[in.at] && strchr("{}[],;", text[in.at]))
        return FAIL(&in, in.at, "the JSON has already ended; remove this '%c', or a bracket before it",
                    text[in.at]);
    return unexpected(&in, "the end of the text");
}
