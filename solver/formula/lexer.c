#include "formula/lexer.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { GREEK_PI = 0x3C0, ITALIC_PI = 0x1D70B, SUPERSCRIPT_MINUS = 0x207B, SIGNIFICANT_DIGITS = 80 };

int32_t pv_decode_character(const char *text, int *length) {
    static const int32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *length = 1;
    if (bytes[0] < 0x80)
        return bytes[0];
    const int count = bytes[0] >= 0xF8   ? 0
                      : bytes[0] >= 0xF0 ? 4
                      : bytes[0] >= 0xE0 ? 3
                      : bytes[0] >= 0xC0 ? 2
                                         : 0;
    int32_t character = bytes[0] & 0x7F >> count;
    for (int i = 1; i < count; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return -1;
        character = character << 6 | (bytes[i] & 0x3F);
    }
    if (count == 0 || character < LEAST[count] || character > 0x10FFFF ||
        (character >= 0xD800 && character <= 0xDFFF))
        return -1;
    *length = count;
    return character;
}

static bool is_digit(int32_t c) {
    return c >= '0' && c <= '9';
}

/* With the no-break, thin and zero-width ones. */
static bool is_space(int32_t c) {
    return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) || c == 0x202F ||
           c == 0x205F || c == 0x2061 || c == 0x3000 || c == 0xFEFF;
}

/* Latin, Greek and Cyrillic. Pi is a word by itself. */
static bool is_letter(int32_t c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == 0xB5 ||
           (c >= 0xC0 && c <= 0x24F && c != 0xD7 && c != 0xF7) || (c >= 0x391 && c <= 0x481 && c != GREEK_PI);
}

static bool is_subscript(int32_t c) {
    return c >= 0x2080 && c <= 0x2089;
}

static int superscript_digit(int32_t c) {
    if (c == 0x2070 || (c >= 0x2074 && c <= 0x2079))
        return c - 0x2070;
    return c == 0xB9 ? 1 : c == 0xB2 ? 2 : c == 0xB3 ? 3 : -1;
}

static int kind_of_sign(int32_t c) {
    static const struct {
        int32_t character;
        int kind;
    } SIGNS[] = {
        {0x2212, '-'},
        {0x2010, '-'},
        {0x2011, '-'},
        {0x2012, '-'},
        {0x2013, '-'},
        {0xFF0D, '-'},
        {0xD7, '*'},
        {0xB7, '*'},
        {0x22C5, '*'},
        {0x2217, '*'},
        {0x2219, '*'},
        {0x2062, '*'},
        {0xF7, '/'},
        {0x2215, '/'},
        {0x2044, '/'},
        {0x2C6, '^'},
        {0x2264, PV_TOKEN_LESS_EQUAL},
        {0x2265, PV_TOKEN_GREATER_EQUAL},
        {0x2260, PV_TOKEN_UNEQUAL},
        {GREEK_PI, PV_TOKEN_NAME},
        {ITALIC_PI, PV_TOKEN_NAME},
        {0x221A, PV_TOKEN_NAME},
    };
    if (c >= 0 && c < 0x80)
        return c;
    for (size_t i = 0; i < sizeof SIGNS / sizeof *SIGNS; i++)
        if (SIGNS[i].character == c)
            return SIGNS[i].kind;
    return PV_TOKEN_OTHER;
}

static int kind_of_pair(const char *text) {
    static const struct {
        char text[3];
        int kind;
    } PAIRS[] = {{"**", '^'},
                 {"<=", PV_TOKEN_LESS_EQUAL},
                 {">=", PV_TOKEN_GREATER_EQUAL},
                 {"==", PV_TOKEN_EQUAL},
                 {"!=", PV_TOKEN_UNEQUAL},
                 {"&&", PV_TOKEN_AND},
                 {"||", PV_TOKEN_OR}};
    for (size_t i = 0; i < sizeof PAIRS / sizeof *PAIRS; i++)
        if (text[0] == PAIRS[i].text[0] && text[1] == PAIRS[i].text[1])
            return PAIRS[i].kind;
    return PV_TOKEN_END;
}

/* Moves past an exponent such as e-3, if one follows. */
static long read_exponent(const char **text) {
    if (**text != 'e' && **text != 'E')
        return 0;
    int length;
    const char *at = *text + 1;
    const int sign = kind_of_sign(pv_decode_character(at, &length));
    if (sign == '+' || sign == '-')
        at += length;
    if (!is_digit(*at))
        return 0;
    long exponent = 0;
    for (; is_digit(*at); at++)
        exponent = exponent < 10000000 ? 10 * exponent + (*at - '0') : exponent;
    *text = at;
    return sign == '-' ? -exponent : exponent;
}

/* strtod is given digits and an exponent alone, since its decimal point depends on the locale. */
static const char *read_number(const char *text, double *number) {
    char digits[SIGNIFICANT_DIGITS + 32] = "0";
    int count = 1;
    long exponent = 0;
    for (bool fraction = false; is_digit(*text) || (*text == '.' && !fraction); text++) {
        if (*text == '.') {
            fraction = true;
            continue;
        }
        exponent -= fraction;
        if (count > SIGNIFICANT_DIGITS)
            exponent++;
        else if (count > 1 || *text != '0')
            digits[count++] = *text;
    }
    snprintf(digits + count, sizeof digits - (size_t)count, "e%ld", exponent + read_exponent(&text));
    *number = strtod(digits, NULL);
    if (isinf(*number) || (*number == 0 && count > 1))
        *number = NAN;
    return text;
}

static const char *read_superscript(const char *text, double *number) {
    int length;
    const bool negative = pv_decode_character(text, &length) == SUPERSCRIPT_MINUS;
    text += negative ? length : 0;
    *number = NAN;
    for (int digit; (digit = superscript_digit(pv_decode_character(text, &length))) >= 0; text += length)
        *number = (isnan(*number) ? 0 : 10 * *number) + (negative ? -digit : digit);
    return text;
}

static pv_token read_token(const char *text, int column) {
    int length;
    int32_t c;
    for (; is_space(c = pv_decode_character(text, &length)); text += length)
        column++;
    pv_token token = {.kind = kind_of_sign(c), .text = text, .column = column};
    const char *end = c ? text + length : text;
    if (is_digit(c) || (c == '.' && is_digit(text[1]))) {
        token.kind = PV_TOKEN_NUMBER;
        end = read_number(text, &token.number);
    } else if (is_letter(c)) {
        token.kind = PV_TOKEN_NAME;
        while (c = pv_decode_character(end, &length), is_letter(c) || is_digit(c) || is_subscript(c))
            end += length;
    } else if (c == SUPERSCRIPT_MINUS || superscript_digit(c) >= 0) {
        end = read_superscript(text, &token.number);
        token.kind = isfinite(token.number) ? PV_TOKEN_SUPERSCRIPT : PV_TOKEN_OTHER;
    } else if (kind_of_pair(text) != PV_TOKEN_END) {
        token.kind = kind_of_pair(text);
        end = text + 2;
    }
    token.length = (int)(end - text);
    return token;
}

pv_token pv_first_token(const char *text) {
    return read_token(text, 1);
}

pv_token pv_next_token(const pv_token *token) {
    int column = token->column;
    for (int at = 0, length; at < token->length; at += length, column++)
        pv_decode_character(token->text + at, &length);
    return read_token(token->text + token->length, column);
}

bool pv_token_is(const pv_token *token, const char *word) {
    return strncmp(token->text, word, (size_t)token->length) == 0 && word[token->length] == '\0';
}
