/* The names that a formula may use, and the nearest one to a name that is misspelt. */
#ifndef PV_FORMULA_NAMES_H
#define PV_FORMULA_NAMES_H

#include "formula/graph.h"
#include "formula/lexer.h"

enum { PV_MAX_NAME_BYTES = 64 };

typedef struct {
    const char *name;
    pv_op op;
} pv_builtin;

/* Both end with a NULL name. Pi is the variable whose op is PV_OP_NUMBER. */
extern const pv_builtin PV_FUNCTIONS[], PV_VARIABLES[];

/* NULL if the token is none of them. */
const pv_builtin *pv_find_builtin(const pv_builtin *builtins, const pv_token *token);

/* A parameter. */
typedef struct {
    const char *name;
    pv_node node; /* PV_NO_NODE if it has a fault of its own */
    int index;    /* in the problem's list */
} pv_binding;

void pv_sort_bindings(pv_binding *bindings, int count);

/* The place of the token's name in sorted bindings, or -1. */
int pv_find_binding(const pv_binding *bindings, int count, const pv_token *token);

/* Starts as {word, length}. */
typedef struct {
    const char *word;
    int length;
    const char *nearest; /* NULL while no candidate is near enough to be a slip */
    int distance;
} pv_suggestion;

void pv_consider(pv_suggestion *suggestion, const char *candidate);

#endif
