#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void drop_partial_character(char *text) {
    const size_t end = strlen(text);
    size_t start = end;
    while (start > 0 && ((unsigned char)text[start - 1] & 0xC0) == 0x80)
        start--;
    if (start == 0)
        return;
    const unsigned char lead = (unsigned char)text[start - 1];
    const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC0 ? 2 : 1;
    if (end - (start - 1) < length)
        text[start - 1] = '\0';
}

void pv_error_set(petrov_error *error, petrov_status status, const char *pointer, const char *format, ...) {
    if (!error)
        return;
    /* Built aside, since the arguments may point into *error. */
    petrov_error fresh = {.status = status};
    snprintf(fresh.pointer, sizeof fresh.pointer, "%s", pointer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.detail, sizeof fresh.detail, format, arguments);
    va_end(arguments);
    drop_partial_character(fresh.pointer);
    drop_partial_character(fresh.detail);
    *error = fresh;
}
