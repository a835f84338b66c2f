/* JSON pointers (RFC 6901), such as "/probes/a/0". */
#ifndef STUDY_POINTER_H
#define STUDY_POINTER_H

#include <jansson.h>
#include <stdbool.h>

enum { POINTER_MAX_SIZE = 512, POINTER_MAX_DEPTH = 16 };

/* NULL if the text is a pointer to something inside a document; else what is wrong with it. The other
 * functions take only such pointers. */
const char *pointer_fault(const char *text);

/* Unescapes the first token into `token`, and returns the rest of the pointer: "" after the last. */
const char *pointer_next(const char *pointer, char token[POINTER_MAX_SIZE]);

/* The member or item that one token names, or NULL. */
json_t *pointer_step(const json_t *container, const char *token);

/* Borrows the value, or returns NULL. */
json_t *pointer_get(const json_t *document, const char *pointer);

/* Puts `value` at the pointer. The caller holds a reference to *document; what others hold too is copied
 * first, so they see no change. Missing objects on the way are made. False if the way leads through anything
 * but an object or an existing item of a list, and without memory. */
bool pointer_set(json_t **document, const char *pointer, json_t *value);

/* What follows `outer` in `inner`, or NULL unless `inner` points to the same value or into it. */
const char *pointer_within(const char *inner, const char *outer);

#endif
