/* Numbers to and from text. */
#ifndef TEXT_NUMBER_H
#define TEXT_NUMBER_H

#include <jansson.h>
#include <stdbool.h>

enum { TEXT_NUMBER_SIZE = 32 };

/* The shortest decimal that reads back as `number`; "" for NaN and the infinities. Returns `text`. */
char *text_format_number(double number, char text[TEXT_NUMBER_SIZE]);

/* A JSON number, or a string that holds one finite decimal: "2", " +1e-3 ", or one with a Unicode minus. */
bool text_number_of(const json_t *value, double *number);

/* The JSON number under `key`, or `otherwise`. */
double text_number_or(const json_t *object, const char *key, double otherwise);

#endif
