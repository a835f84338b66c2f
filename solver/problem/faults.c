#include "problem/faults.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "formula/lexer.h"

static void make_utf8(char *text) {
    for (int length; *text; text += length)
        if (pv_decode_character(text, &length) < 0)
            *text = '?';
}

void pv_fault(pv_faults *faults, const char *pointer, const char *format, ...) {
    petrov_error fault = {.status = PETROV_INVALID};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault.detail, sizeof fault.detail, format, arguments);
    va_end(arguments);
    snprintf(fault.pointer, sizeof fault.pointer, "%s", pointer);
    make_utf8(fault.pointer);
    make_utf8(fault.detail);
    if (faults->count++ == 0 && faults->first)
        *faults->first = fault;
    if (faults->options && faults->options->on_fault)
        faults->options->on_fault(faults->options->context, &fault);
}

void pv_warn(const petrov_options *options, const char *code, const char *format, ...) {
    if (!options || !options->on_warning)
        return;
    char detail[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    make_utf8(detail);
    options->on_warning(options->context, code, detail);
}

pv_text pv_pointer_to_key(const char *parent, const char *key) {
    pv_text pointer;
    size_t length = strnlen(parent, sizeof pointer.text - 2);
    memcpy(pointer.text, parent, length);
    pointer.text[length++] = '/';
    for (; *key && length < sizeof pointer.text - 2; key++) {
        const bool escaped = *key == '~' || *key == '/';
        pointer.text[length++] = escaped ? '~' : *key;
        if (escaped)
            pointer.text[length++] = *key == '~' ? '0' : '1';
    }
    pointer.text[length] = '\0';
    return pointer;
}

pv_text pv_pointer_to_index(const char *parent, int64_t index) {
    char digits[24];
    snprintf(digits, sizeof digits, "%lld", (long long)index);
    return pv_pointer_to_key(parent, digits);
}

pv_text pv_text_of_point(int dimension, const double *x) {
    pv_text point;
    if (dimension == 2)
        snprintf(point.text, sizeof point.text, "(%.10g, %.10g)", x[0], x[1]);
    else
        snprintf(point.text, sizeof point.text, "(%.10g, %.10g, %.10g)", x[0], x[1], x[2]);
    return point;
}

void pv_text_list(pv_text *list, const char *item) {
    enum { LONGEST_ITEM = 48, FULL = sizeof list->text - LONGEST_ITEM - sizeof ", , ..." };
    const size_t length = strlen(list->text);
    if (length < FULL)
        snprintf(list->text + length, sizeof list->text - length, "%s%.*s", length ? ", " : "", LONGEST_ITEM,
                 item);
    else if (strcmp(list->text + length - 3, "...") != 0)
        snprintf(list->text + length, sizeof list->text - length, ", ...");
}
