#include "study/pointer.h"

#include <stdlib.h>
#include <string.h>

const char *pointer_fault(const char *text) {
    if (text[0] != '/')
        return "a pointer starts with a slash, and has one before each key: \"/p\", \"/parameters/k\"";
    if (strlen(text) >= POINTER_MAX_SIZE)
        return "a pointer may have at most 511 bytes";
    int depth = 0;
    for (const char *at = text; *at; at++) {
        if (*at == '~' && at[1] != '0' && at[1] != '1')
            return "in a pointer, write ~0 for a key's tilde and ~1 for its slash";
        depth += *at == '/';
    }
    return depth > POINTER_MAX_DEPTH ? "a pointer may have at most 16 keys" : NULL;
}

const char *pointer_next(const char *pointer, char token[POINTER_MAX_SIZE]) {
    for (pointer++; *pointer && *pointer != '/'; pointer++)
        if (*pointer == '~')
            *token++ = *++pointer == '0' ? '~' : '/';
        else
            *token++ = *pointer;
    *token = '\0';
    return pointer;
}

json_t *pointer_step(const json_t *container, const char *token) {
    if (!json_is_array(container))
        return json_object_get(container, token);
    size_t digits = strspn(token, "0123456789");
    bool is_index = digits > 0 && !token[digits] && (token[0] != '0' || digits == 1);
    return is_index ? json_array_get(container, strtoull(token, NULL, 10)) : NULL;
}

json_t *pointer_get(const json_t *document, const char *pointer) {
    char token[POINTER_MAX_SIZE];
    json_t *value = (json_t *)document;
    while (value && *pointer) {
        pointer = pointer_next(pointer, token);
        value = pointer_step(value, token);
    }
    return value;
}

json_t *pointer_put(const json_t *document, const char *pointer, json_t *value) {
    if (!*pointer)
        return json_incref(value);
    char token[POINTER_MAX_SIZE];
    const char *rest = pointer_next(pointer, token);
    const json_t *old = pointer_step(document, token);
    bool absent = !document || json_is_null(document);
    if (!absent && !json_is_object(document) && !old)
        return NULL;

    json_t *copy = absent ? json_object() : json_copy((json_t *)document);
    json_t *inner = pointer_put(old, rest, value);
    int failed = json_is_array(copy) ? json_array_set_new(copy, strtoull(token, NULL, 10), inner)
                                     : json_object_set_new(copy, token, inner);
    if (!failed)
        return copy;
    json_decref(copy);
    return NULL;
}

const char *pointer_within(const char *inner, const char *outer) {
    size_t size = strlen(outer);
    return strncmp(inner, outer, size) == 0 && (!inner[size] || inner[size] == '/') ? inner + size : NULL;
}
