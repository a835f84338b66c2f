#include "text/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "text/unicode.h"

char *text_format_number(double number, char text[TEXT_NUMBER_SIZE]) {
    if (!isfinite(number)) {
        text[0] = '\0';
    } else if (fabs(number) < 1e15 && number == trunc(number)) {
        snprintf(text, TEXT_NUMBER_SIZE, "%lld", (long long)number);
    } else {
        /* Every decimal of 15 digits survives a double, so %g finds the shorter ones by dropping zeros. */
        for (int digits = 15; digits <= 17; digits++) {
            snprintf(text, TEXT_NUMBER_SIZE, "%.*g", digits, number);
            if (digits == 17 || strtod(text, NULL) == number)
                break;
        }
    }
    return text;
}

static bool parse_decimal(const char *at, const char *end, double *number) {
    char decimal[96];
    size_t length = 0;
    bool ended = false;
    for (uint32_t code; at < end;) {
        const int size = text_character(at, end, &code);
        if (!size)
            return false;
        at += size;
        if (code == ' ' || code == '\t' || text_is_odd_space(code)) {
            ended = length > 0;
            continue;
        }
        code = text_is_minus(code) ? '-' : code;
        if (ended || length == sizeof decimal - 1 || !code || code > 'e' ||
            !strchr("0123456789+-.eE", (int)code))
            return false;
        decimal[length++] = (char)code;
    }
    decimal[length] = '\0';
    char *rest;
    *number = strtod(decimal, &rest);
    return length > 0 && !*rest && isfinite(*number);
}

bool text_number_of(const json_t *value, double *number) {
    const char *string = json_string_value(value);
    if (string)
        return parse_decimal(string, string + json_string_length(value), number);
    *number = json_number_value(value);
    return json_is_number(value);
}

double text_number_or(const json_t *object, const char *key, double otherwise) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : otherwise;
}
