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

/* A new reference to a container that may be changed in place of this one. */
static json_t *unshared(json_t *container) {
    if (!container || json_is_null(container))
        return json_object();
    return container->refcount == 1 ? json_incref(container) : json_copy(container);
}

/* Takes the reference to `value`. */
static bool replace(json_t *container, const char *token, json_t *value) {
    if (json_is_array(container) && pointer_step(container, token))
        return json_array_set_new(container, strtoull(token, NULL, 10), value) == 0;
    return json_object_set_new(container, token, value) == 0;
}

bool pointer_set(json_t **document, const char *pointer, json_t *value) {
    json_t *container = unshared(*document);
    json_decref(*document);
    *document = container;
    for (char token[POINTER_MAX_SIZE]; container;) {
        pointer = pointer_next(pointer, token);
        if (!*pointer)
            return replace(container, token, json_incref(value));
        json_t *inner = unshared(pointer_step(container, token));
        container = replace(container, token, inner) ? inner : NULL;
    }
    return false;
}

const char *pointer_within(const char *inner, const char *outer) {
    size_t size = strlen(outer);
    return strncmp(inner, outer, size) == 0 && (!inner[size] || inner[size] == '/') ? inner + size : NULL;
}
