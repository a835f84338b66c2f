#include "gmsh/scanner.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

static bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t' || is_line_end(c);
}

static size_t line_of(const pv_scanner *s, const char *place) {
    size_t feeds = 0, returns = 0;
    for (const char *c = s->start; c < place; c++) {
        feeds += *c == '\n';
        returns += *c == '\r';
    }
    return 1 + (feeds > 0 ? feeds : returns);
}

void pv_scan_fail(pv_scanner *s, const char *place, const char *format, ...) {
    if (s->status != PETROV_OK)
        return;
    char fault[sizeof s->error->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    s->status =
        PV_FAIL(s->error, PETROV_INVALID, PV_GMSH_POINTER, "%s %zu: %s", s->binary_file ? "byte" : "line",
                s->binary_file ? (size_t)(place - s->start) : line_of(s, place), fault);
}

void pv_scan_allocated(pv_scanner *s, bool succeeded) {
    if (!succeeded && s->status == PETROV_OK)
        s->status = pv_no_memory(s->error);
}

static void fail_at_end(pv_scanner *s) {
    const char *last = s->end;
    while (!s->binary_file && last > s->start && is_blank(last[-1]))
        last--;
    pv_scan_fail(s, last,
                 "the file ends inside $%s, so it is truncated; export it from Gmsh or copy it again",
                 s->section);
}

static void skip_blanks(pv_scanner *s) {
    while (s->at < s->end && is_blank(*s->at))
        s->at++;
}

static pv_bytes next_word(pv_scanner *s) {
    skip_blanks(s);
    const char *word = s->at;
    while (s->at < s->end && !is_blank(*s->at))
        s->at++;
    return (pv_bytes){word, (size_t)(s->at - word)};
}

/* Copies as much as fits, with ? for all but printable ASCII. */
static void copy_printable(pv_bytes word, char *text, size_t capacity) {
    const size_t size = word.size < capacity ? word.size : capacity - 1;
    for (size_t i = 0; i < size; i++)
        text[i] = (char)(word.bytes[i] >= ' ' && word.bytes[i] <= '~' ? word.bytes[i] : '?');
    text[size] = '\0';
}

static void fail_at_word(pv_scanner *s, pv_bytes word, const char *what) {
    char shown[40];
    copy_printable(word, shown, sizeof shown);
    if (s->at == s->end)
        fail_at_end(s);
    else if (shown[0] == '$')
        pv_scan_fail(s, word.bytes,
                     "found %s in place of %s: $%s holds less than it announces; export the file "
                     "from Gmsh again",
                     shown, what, s->section);
    else
        pv_scan_fail(s, word.bytes, "found \"%s\" in place of %s; export the file from Gmsh again", shown,
                     what);
}

static uint64_t next_bytes(pv_scanner *s, int width) {
    if (s->end - s->at < width) {
        fail_at_end(s);
        return 0;
    }
    s->at += width;
    if (width == 4) {
        uint32_t narrow;
        memcpy(&narrow, s->at - 4, 4);
        return s->swapped ? __builtin_bswap32(narrow) : narrow;
    }
    uint64_t wide;
    memcpy(&wide, s->at - 8, 8);
    return s->swapped ? __builtin_bswap64(wide) : wide;
}

static int64_t next_integer(pv_scanner *s, int64_t least, int64_t most, const char *what) {
    const pv_bytes word = next_word(s);
    const bool negative = word.size > 0 && word.bytes[0] == '-';
    size_t i = negative || (word.size > 0 && word.bytes[0] == '+');
    bool valid = i < word.size;
    int64_t value = 0;
    for (; valid && i < word.size; i++)
        valid = word.bytes[i] >= '0' && word.bytes[i] <= '9' && !__builtin_mul_overflow(value, 10, &value) &&
                !__builtin_add_overflow(value, word.bytes[i] - '0', &value);
    if (valid && (negative ? -value >= least : value <= most))
        return negative ? -value : value;
    fail_at_word(s, word, what);
    return 0;
}

int32_t pv_scan_int(pv_scanner *s, const char *what) {
    if (s->status != PETROV_OK)
        return 0;
    return (int32_t)(s->binary ? (int64_t)next_bytes(s, 4) : next_integer(s, INT32_MIN, INT32_MAX, what));
}

int64_t pv_scan_size(pv_scanner *s, const char *what) {
    if (s->status != PETROV_OK)
        return 0;
    if (!s->binary)
        return next_integer(s, 0, INT64_MAX, what);
    const uint64_t value = next_bytes(s, s->size_width);
    if (value <= INT64_MAX)
        return (int64_t)value;
    pv_scan_fail(s, s->at - s->size_width, "%s is impossibly large; export the file from Gmsh again", what);
    return 0;
}

double pv_scan_double(pv_scanner *s, const char *what) {
    double value = 0;
    if (s->status != PETROV_OK)
        return 0;
    if (s->binary) {
        memcpy(&value, &(uint64_t){next_bytes(s, 8)}, sizeof value);
        return value;
    }
    const pv_bytes word = next_word(s);
    char text[400], *end; /* room for the largest double in fixed notation */
    copy_printable(word, text, sizeof text);
    char *fortran_exponent = strpbrk(text, "dD");
    if (fortran_exponent)
        *fortran_exponent = 'e';
    value = strtod_l(text, &end, s->c_locale);
    if (word.size > 0 && (size_t)(end - text) == word.size)
        return value;
    fail_at_word(s, word, what);
    return 0;
}

pv_bytes pv_scan_line(pv_scanner *s) {
    const char *first = s->at;
    while (s->at < s->end && !is_line_end(*s->at))
        s->at++;
    const char *last = s->at;
    /* Just one line end, since binary data may follow and look like more. */
    if (s->at < s->end && *s->at++ == '\r' && s->at < s->end && *s->at == '\n')
        s->at++;
    while (first < last && is_blank(*first))
        first++;
    while (first < last && is_blank(last[-1]))
        last--;
    return (pv_bytes){first, (size_t)(last - first)};
}

void pv_scan_begin_record(pv_scanner *s) {
    if (!s->binary)
        skip_blanks(s);
    s->record = s->at;
}

void pv_scan_end_record(pv_scanner *s, const char *what) {
    if (!s->binary && s->status == PETROV_OK && pv_scan_line(s).size > 0)
        pv_scan_fail(s, s->record,
                     "this line has too few or too many numbers for %s; export the file from Gmsh again",
                     what);
}

bool pv_scan_next_section(pv_scanner *s) {
    s->binary = false;
    while (s->status == PETROV_OK && s->at < s->end) {
        const pv_bytes line = pv_scan_line(s);
        if (line.size > 0 && line.bytes[0] == '$') {
            copy_printable((pv_bytes){line.bytes + 1, line.size - 1}, s->section, sizeof s->section);
            s->record = line.bytes;
            return true;
        }
    }
    return false;
}

static pv_bytes closing_of(const pv_scanner *s, char text[sizeof s->section + 4]) {
    return (pv_bytes){text, (size_t)snprintf(text, sizeof s->section + 4, "$End%s", s->section)};
}

void pv_scan_end_section(pv_scanner *s) {
    char text[sizeof s->section + 4];
    const pv_bytes closing = closing_of(s, text), word = next_word(s);
    if (word.size >= closing.size && memcmp(word.bytes, text, closing.size) == 0)
        return;
    if (s->at == s->end)
        fail_at_end(s);
    pv_scan_fail(s, word.bytes,
                 "%s is missing here: $%s holds more than it announces; export the file from Gmsh again",
                 text, s->section);
}

void pv_scan_skip_section(pv_scanner *s) {
    char text[sizeof s->section + 4];
    const pv_bytes closing = closing_of(s, text);
    const char *found = memmem(s->at, (size_t)(s->end - s->at), text, closing.size);
    if (found)
        s->at = found + closing.size;
    else
        fail_at_end(s);
}
