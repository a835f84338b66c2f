/* Recursive descent, from the loosest binding to the tightest:
 *
 *     ||    &&    == !=    < <= > >=    + -    * /    unary + - !    ^
 *
 * After a fault the rest of the text is taken to have ended, so every loop stops by itself. */
#include "formula/parser.h"

#include <string.h>

#include "formula/advice.h"

typedef struct {
    const pv_scope *scope;
    pv_graph *graph;
    pv_token previous, token;
    int depth;
    bool failed;
    pv_message *fault;
} parser;

static pv_node parse_or(parser *p);
static pv_node parse_unary(parser *p);

/* Apart, and fed by pointers, so that no message takes room in the frames of the descent. */
#define REFUSAL __attribute__((noinline, cold)) static pv_node

REFUSAL refuse(parser *p, const pv_token *at, const char *cause) {
    if (!p->fault->text[0])
        *p->fault = pv_say("column %d: %.480s", at->column, cause);
    p->failed = true;
    p->token = pv_first_token("");
    return PV_ZERO;
}

REFUSAL refuse_token(parser *p, bool value_expected) {
    return refuse(p, &p->token, pv_advise_on_token(&p->previous, &p->token, value_expected).text);
}

REFUSAL refuse_name(parser *p, const pv_token *name) {
    return refuse(p, name, pv_advise_on_name(p->scope, name).text);
}

REFUSAL refuse_time(parser *p, const pv_token *name) {
    if (pv_token_is(name, "t"))
        return refuse(p, name, pv_say("%s must not depend on t", p->scope->timeless).text);
    return refuse(
        p, name,
        pv_say("%s must not depend on t, but the parameter '%.*s' does", p->scope->timeless, PV_QUOTED(name))
            .text);
}

REFUSAL refuse_arguments(parser *p, const pv_token *name, const pv_builtin *function, int given,
                         const pv_token *comma) {
    const int wanted = pv_operand_count(function->op);
    if (comma->kind && given > wanted)
        return refuse(p, comma,
                      "write a decimal point, not a comma; or, between arguments, a space after the comma");
    return refuse(p, name,
                  pv_say("%s takes %d argument%s, not %d%s", function->name, wanted, wanted > 1 ? "s" : "",
                         given,
                         function->op == PV_OP_IF     ? ": write if(condition, a, b)"
                         : function->op == PV_OP_LOG  ? ": for the base b write log(a)/log(b)"
                         : function->op == PV_OP_ATAN ? ": for an angle write atan2(y, x)"
                                                      : "")
                      .text);
}

static void advance(parser *p) {
    p->previous = p->token;
    p->token = pv_next_token(&p->previous);
}

static bool accept(parser *p, int kind) {
    if (p->token.kind != kind)
        return false;
    advance(p);
    return true;
}

static void close_bracket(parser *p, const pv_token *open) {
    if (p->token.kind == PV_TOKEN_END)
        refuse(p, open, "this '(' is never closed");
    else if (!accept(p, ')'))
        refuse_token(p, false);
}

static pv_node parse_call(parser *p, const pv_token *name, const pv_builtin *function) {
    const pv_op op = function->op;
    const bool variadic = op == PV_OP_MIN || op == PV_OP_MAX;
    const pv_token open = p->token;
    pv_token suspect = {0}; /* a comma that may be meant as a decimal point */
    pv_node arguments[3] = {0};
    int count = 0;
    for (advance(p); count == 0 || accept(p, ','); count++) {
        const pv_node argument = parse_or(p);
        if (variadic && count > 0)
            arguments[0] = pv_binary(p->graph, op, arguments[0], argument);
        else if (count < 3)
            arguments[count] = argument;
        if (pv_is_decimal_comma(&p->previous, &p->token))
            suspect = p->token;
    }
    close_bracket(p, &open);
    if (count != pv_operand_count(op) && !(variadic && count > 2 && !suspect.kind))
        return refuse_arguments(p, name, function, count, &suspect);
    if (op == PV_OP_IF)
        return pv_if(p->graph, arguments[0], arguments[1], arguments[2]);
    return variadic ? arguments[0] : pv_binary(p->graph, op, arguments[0], arguments[1]);
}

static pv_node value_of_parameter(parser *p, const pv_token *name, pv_node node) {
    if (p->scope->solution && pv_find_builtin(PV_VARIABLES, name))
        return refuse(p, name, "this is both a parameter and part of the solution; rename the parameter");
    if (node == PV_NO_NODE) {
        p->failed = true;
        return PV_ONE;
    }
    return p->scope->timeless && pv_graph_depends(p->graph, node) & PV_ON_TIME ? refuse_time(p, name) : node;
}

static pv_node value_of_name(parser *p, const pv_token *name) {
    const pv_scope *scope = p->scope;
    const int binding = pv_find_binding(scope->bindings, scope->binding_count, name);
    if (binding >= 0)
        return value_of_parameter(p, name, scope->bindings[binding].node);
    const pv_builtin *variable = pv_find_builtin(PV_VARIABLES, name);
    if (variable && variable->op == PV_OP_NUMBER)
        return pv_number(p->graph, M_PI);
    if (!variable || (variable->op >= PV_OP_U && !scope->solution))
        return refuse_name(p, name);
    if (scope->dimension == 2 && (variable->op == PV_OP_Z || variable->op == PV_OP_QZ))
        return refuse(p, name,
                      variable->op == PV_OP_Z ? "there is no z in a 2D domain"
                                              : "there is no qz in a 2D domain");
    return variable->op == PV_OP_T && scope->timeless ? refuse_time(p, name)
                                                      : pv_variable(p->graph, variable->op);
}

static pv_node parse_primary(parser *p) {
    const pv_token token = p->token;
    if (accept(p, PV_TOKEN_NUMBER))
        return isnan(token.number)
                   ? refuse(p, &token, "this number is beyond double precision (1e-308 to 1e308)")
                   : pv_number(p->graph, token.number);
    if (accept(p, '(')) {
        const pv_node inner = parse_or(p);
        close_bracket(p, &token);
        return inner;
    }
    if (!accept(p, PV_TOKEN_NAME))
        return refuse_token(p, true);
    if (p->token.kind != '(')
        return value_of_name(p, &token);
    const pv_builtin *function = pv_find_builtin(PV_FUNCTIONS, &token);
    return function ? parse_call(p, &token, function) : refuse_name(p, &token);
}

static pv_node parse_power(parser *p) {
    const pv_node base = parse_primary(p);
    if (accept(p, PV_TOKEN_SUPERSCRIPT))
        return pv_binary(p->graph, PV_OP_POW, base, pv_number(p->graph, p->previous.number));
    return accept(p, '^') ? pv_binary(p->graph, PV_OP_POW, base, parse_unary(p)) : base;
}

REFUSAL refuse_depth(parser *p) {
    return refuse(
        p, &p->token,
        pv_say("the formula is nested more than %d deep; name its parts in parameters", PV_MAX_FORMULA_DEPTH)
            .text);
}

/* Every way into a deeper level passes through here. */
static pv_node parse_unary(parser *p) {
    if (p->depth > PV_MAX_FORMULA_DEPTH)
        return refuse_depth(p);
    pv_node node;
    p->depth++;
    if (accept(p, '-'))
        node = pv_scaled(p->graph, -1, parse_unary(p));
    else if (accept(p, '!'))
        node = pv_binary(p->graph, PV_OP_EQUAL, parse_unary(p), PV_ZERO);
    else
        node = accept(p, '+') ? parse_unary(p) : parse_power(p);
    p->depth--;
    return node;
}

static pv_node parse_product(parser *p) {
    pv_node node = parse_unary(p);
    while (accept(p, '*') || accept(p, '/')) {
        const pv_op op = p->previous.kind == '*' ? PV_OP_MULTIPLY : PV_OP_DIVIDE;
        node = pv_binary(p->graph, op, node, parse_unary(p));
    }
    return node;
}

static pv_node parse_sum(parser *p) {
    pv_node node = parse_product(p);
    while (accept(p, '+') || accept(p, '-')) {
        const double sign = p->previous.kind == '+' ? 1 : -1;
        node = pv_binary(p->graph, PV_OP_ADD, node, pv_scaled(p->graph, sign, parse_product(p)));
    }
    return node;
}

static pv_node truth_of(parser *p, pv_node node) {
    return pv_binary(p->graph, PV_OP_UNEQUAL, node, PV_ZERO);
}

/* As on paper, a < x < b means a < x && x < b. */
static pv_node parse_inequality(parser *p) {
    pv_node left = parse_sum(p), all = PV_NO_NODE;
    while (accept(p, '<') || accept(p, '>') || accept(p, PV_TOKEN_LESS_EQUAL) ||
           accept(p, PV_TOKEN_GREATER_EQUAL)) {
        const int kind = p->previous.kind;
        const pv_op op = kind == '<' || kind == '>' ? PV_OP_LESS : PV_OP_LESS_EQUAL;
        const pv_node right = parse_sum(p);
        const pv_node holds = kind == '<' || kind == PV_TOKEN_LESS_EQUAL
                                  ? pv_binary(p->graph, op, left, right)
                                  : pv_binary(p->graph, op, right, left);
        all = all == PV_NO_NODE ? holds : pv_if(p->graph, all, holds, PV_ZERO);
        left = right;
    }
    return all == PV_NO_NODE ? left : all;
}

static pv_node parse_equality(parser *p) {
    const pv_node left = parse_inequality(p);
    if (!accept(p, PV_TOKEN_EQUAL) && !accept(p, PV_TOKEN_UNEQUAL))
        return left;
    const pv_op op = p->previous.kind == PV_TOKEN_EQUAL ? PV_OP_EQUAL : PV_OP_UNEQUAL;
    const pv_node right = parse_inequality(p);
    if (p->token.kind == PV_TOKEN_EQUAL || p->token.kind == PV_TOKEN_UNEQUAL)
        return refuse(p, &p->token, "join two equations with &&, as in a == b && b == c");
    return pv_binary(p->graph, op, left, right);
}

/* The right side of && and || may be undefined where the left one decides. */
static pv_node parse_and(parser *p) {
    pv_node node = parse_equality(p);
    while (accept(p, PV_TOKEN_AND))
        node = pv_if(p->graph, node, truth_of(p, parse_equality(p)), PV_ZERO);
    return node;
}

static pv_node parse_or(parser *p) {
    pv_node node = parse_and(p);
    while (accept(p, PV_TOKEN_OR))
        node = pv_if(p->graph, node, PV_ONE, truth_of(p, parse_and(p)));
    return node;
}

pv_node pv_parse(const pv_scope *scope, const char *text, pv_message *fault) {
    fault->text[0] = '\0';
    if (strnlen(text, PV_MAX_FORMULA_BYTES + 1) > PV_MAX_FORMULA_BYTES) {
        *fault = pv_say("the formula is longer than %d bytes; name its repeated parts in parameters",
                        PV_MAX_FORMULA_BYTES);
        return PV_NO_NODE;
    }
    parser p = {.scope = scope, .graph = scope->graph, .token = pv_first_token(text), .fault = fault};
    const pv_node node = parse_or(&p);
    if (p.token.kind != PV_TOKEN_END)
        refuse_token(&p, false);
    return p.failed ? PV_NO_NODE : node;
}
