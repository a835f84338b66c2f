/* The words of a formula. The signs that word processors and web pages put in their place are read too. */
#ifndef PV_FORMULA_LEXER_H
#define PV_FORMULA_LEXER_H

#include "petrov.h"

/* Single ASCII signs are their own kind. */
enum {
    PV_TOKEN_END = 0,
    PV_TOKEN_NUMBER = 128,
    PV_TOKEN_NAME,
    PV_TOKEN_SUPERSCRIPT, /* a whole number */
    PV_TOKEN_LESS_EQUAL,
    PV_TOKEN_GREATER_EQUAL,
    PV_TOKEN_EQUAL,
    PV_TOKEN_UNEQUAL,
    PV_TOKEN_AND,
    PV_TOKEN_OR,
    PV_TOKEN_OTHER,
};

typedef struct {
    int kind;
    const char *text;
    int length;    /* bytes */
    int column;    /* characters, from 1 */
    double number; /* NaN if it is out of range */
} pv_token;

pv_token pv_first_token(const char *text);
pv_token pv_next_token(const pv_token *token);
bool pv_token_is(const pv_token *token, const char *word);

/* The character at `text` and its length in bytes; a byte that is not UTF-8 is -1, of length 1. */
int32_t pv_decode_character(const char *text, int *length);

#endif
