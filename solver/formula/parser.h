/* From the text of a formula to a node. docs/formulas.md gives the grammar. */
#ifndef PV_FORMULA_PARSER_H
#define PV_FORMULA_PARSER_H

#include "formula/names.h"

enum { PV_MAX_FORMULA_BYTES = 100000, PV_MAX_FORMULA_DEPTH = 200 };

typedef struct {
    pv_graph *graph;
    int dimension;
    const pv_binding *bindings; /* sorted */
    int binding_count;
    const char *timeless; /* if set, t is refused, and this names the datum */
    bool solution;        /* u and q are known */
    bool terse;           /* do not search the parameters for a misspelt name */
} pv_scope;

typedef struct {
    char text[512];
} pv_message;

/* Gives PV_NO_NODE and a message that names the column. The message is empty if the only fault is a
 * parameter's. */
pv_node pv_parse(const pv_scope *scope, const char *text, pv_message *fault);

#endif
