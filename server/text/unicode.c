#include "text/unicode.h"

#include <string.h>

static bool is_scalar(uint32_t code) {
    return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
}

int text_character(const char *at, const char *end, uint32_t *code) {
    static const uint32_t SMALLEST[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char first = *at;
    *code = first < 0x80 ? first : TEXT_REPLACEMENT;
    if (first < 0x80)
        return 1;
    const int size = first >= 0xF8 ? 0 : first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : first >= 0xC0 ? 2 : 0;
    if (size == 0 || end - at < size)
        return 0;
    uint32_t bits = first & (0x7FU >> size);
    for (int i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        bits = bits << 6 | (at[i] & 0x3F);
    }
    if (bits < SMALLEST[size] || !is_scalar(bits))
        return 0;
    *code = bits;
    return size;
}

static void append_character(buffer *text, uint32_t code) {
    static const unsigned char LEAD[] = {0, 0, 0xC0, 0xE0, 0xF0};
    const int size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    unsigned char bytes[4];
    for (int i = size - 1; i > 0; i--, code >>= 6)
        bytes[i] = 0x80 | (code & 0x3F);
    bytes[0] = LEAD[size] | code;
    buffer_append(text, bytes, size);
}

bool text_is_odd_space(uint32_t code) {
    return code == 0xA0 || (code >= 0x2000 && code <= 0x200B) || code == 0x2028 || code == 0x2029 ||
           code == 0x202F || code == 0x205F || code == 0x2060 || code == 0x3000 || code == 0xFEFF;
}

bool text_is_minus(uint32_t code) {
    return code == 0x2212 || (code >= 0x2010 && code <= 0x2013);
}

void text_append_excerpt(buffer *text, const char *at, size_t size, size_t most) {
    const char *end = at + size;
    buffer_puts(text, "");
    for (; at < end && most > 0; most--) {
        uint32_t code;
        const int length = text_character(at, end, &code);
        append_character(text, length && code ? code : TEXT_REPLACEMENT);
        at += length ? length : 1;
    }
    if (at < end)
        buffer_puts(text, "...");
}

text_encoding text_encoding_of(const unsigned char *bytes, size_t size) {
    static const struct {
        const char *mark;
        text_encoding encoding;
    } MARKS[] = {
        {"\xEF\xBB\xBF", {1, false, 3}}, {"\xFF\xFE\0\0", {4, false, 4}}, {"\0\0\xFE\xFF", {4, true, 4}},
        {"\xFF\xFE", {2, false, 2}},     {"\xFE\xFF", {2, true, 2}},
    };
    for (size_t i = 0; i < sizeof MARKS / sizeof *MARKS; i++)
        if (size >= MARKS[i].encoding.mark_size && !memcmp(bytes, MARKS[i].mark, MARKS[i].encoding.mark_size))
            return MARKS[i].encoding;
    if (size >= 4 && !bytes[1] && !bytes[2] && !bytes[0] != !bytes[3])
        return (text_encoding){4, !bytes[0], 0};
    if (size >= 2 && !bytes[0] != !bytes[1])
        return (text_encoding){2, !bytes[0], 0};
    return (text_encoding){1, false, 0};
}

static uint32_t unit_at(const unsigned char *bytes, text_encoding encoding) {
    uint32_t unit = 0;
    for (int i = 0; i < encoding.unit; i++)
        unit = unit << 8 | bytes[encoding.big_endian ? i : encoding.unit - 1 - i];
    return unit;
}

bool text_append_wide(buffer *text, const unsigned char *bytes, size_t size, text_encoding encoding) {
    size_t at = encoding.mark_size;
    for (; at + encoding.unit <= size; at += encoding.unit) {
        uint32_t code = unit_at(bytes + at, encoding);
        if (encoding.unit == 2 && code >> 10 == 0xD800 >> 10 && at + 4 <= size) {
            at += 2;
            const uint32_t low = unit_at(bytes + at, encoding);
            if (low >> 10 != 0xDC00 >> 10)
                return false;
            code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
        }
        if (!is_scalar(code))
            return false;
        append_character(text, code);
    }
    return at == size;
}
