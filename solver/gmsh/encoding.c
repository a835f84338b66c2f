#include "gmsh/encoding.h"

#include <stdint.h>
#include <string.h>

enum { REPLACEMENT = 0xFFFD, HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, SURROGATES = 0x400 };

static bool is_surrogate(uint32_t code) {
    return code - HIGH_SURROGATE < 2 * SURROGATES;
}

static char *put_utf8(char *out, uint32_t code) {
    const int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(following ? (0xFF80U >> following) | code >> 6 * following : code);
    for (int i = following - 1; i >= 0; i--)
        *out++ = (char)(0x80 | (code >> 6 * i & 0x3F));
    return out;
}

static pv_bytes from_utf16(const unsigned char *in, size_t units, int high_byte, pv_pool *pool) {
    char *text = PV_TAKE(pool, char, 3 * units), *out = text;
    for (size_t i = 0; text && i < units; i++) {
        uint32_t code = (uint32_t)in[2 * i + high_byte] << 8 | in[2 * i + !high_byte];
        const uint32_t next =
            i + 1 < units ? (uint32_t)in[2 * i + 2 + high_byte] << 8 | in[2 * i + 2 + !high_byte] : 0;
        if (code - HIGH_SURROGATE < SURROGATES && next - LOW_SURROGATE < SURROGATES) {
            code = 0x10000 + (code - HIGH_SURROGATE) * SURROGATES + (next - LOW_SURROGATE);
            i++;
        }
        out = put_utf8(out, is_surrogate(code) ? REPLACEMENT : code);
    }
    return (pv_bytes){text, (size_t)(out - text)};
}

pv_bytes pv_decode_file(pv_bytes file, pv_pool *pool) {
    const unsigned char *in = (const unsigned char *)file.bytes;
    /* A Gmsh file starts with ASCII, so UTF-16 shows even without its mark. */
    if (file.size >= 4 && ((in[0] == 0xFF && in[1] == 0xFE) || (in[0] && !in[1] && !in[3])))
        file = from_utf16(in, file.size / 2, 1, pool);
    else if (file.size >= 4 && ((in[0] == 0xFE && in[1] == 0xFF) || (!in[0] && in[1] && !in[2])))
        file = from_utf16(in, file.size / 2, 0, pool);
    while (file.size >= 3 && memcmp(file.bytes, "\xEF\xBB\xBF", 3) == 0)
        file = (pv_bytes){file.bytes + 3, file.size - 3};
    return file;
}

/* The length of the character at `in`, or 0 if it is not UTF-8. */
static size_t get_utf8(const unsigned char *in, size_t size, uint32_t *code) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    const size_t length = in[0] < 0x80 ? 1 : in[0] < 0xC0 ? 0 : in[0] < 0xE0 ? 2 : in[0] < 0xF0 ? 3 : 4;
    if (length == 0 || length > size)
        return 0;
    *code = length == 1 ? in[0] : in[0] & (0xFFU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((in[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (in[i] & 0x3F);
    }
    return *code >= LEAST[length] && *code <= 0x10FFFF && !is_surrogate(*code) ? length : 0;
}

static uint32_t from_windows_1252(unsigned char byte) {
    static const uint16_t FROM_0X80[32] = {0x20AC, 0x81,   0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                           0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0x8D,   0x017D, 0x8F,
                                           0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                           0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x9D,   0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? FROM_0X80[byte - 0x80] : byte;
}

char *pv_decode_name(pv_bytes name, pv_pool *pool) {
    const unsigned char *in = (const unsigned char *)name.bytes;
    uint32_t code = 0;
    size_t length = 1;
    for (size_t i = 0; i < name.size && length > 0; i += length)
        length = get_utf8(in + i, name.size - i, &code);
    const bool utf8 = length > 0;
    char *text = PV_TAKE(pool, char, 3 * name.size + 1), *out = text;
    for (size_t i = 0; text && i < name.size;) {
        code = from_windows_1252(in[i]);
        i += utf8 ? get_utf8(in + i, name.size - i, &code) : 1;
        out = put_utf8(out, code < 0x20 || (code >= 0x7F && code < 0xA0) ? REPLACEMENT : code);
    }
    return text;
}
