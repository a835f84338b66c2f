#include "formula/advice.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

pv_message pv_say(const char *format, ...) {
    pv_message message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    return message;
}

/* Names from other languages, in any case. */
static const char *translation(const pv_token *name, bool called) {
    static const struct {
        const char *name, *instead;
        bool called;
    } WORDS[] = {
        {"arcsin", "asin(a)", true},
        {"arccos", "acos(a)", true},
        {"arctan", "atan(a)", true},
        {"arctan2", "atan2(y, x)", true},
        {"sgn", "sign(a)", true},
        {"fabs", "abs(a)", true},
        {"power", "a^b", true},
        {"ceil", "-floor(-a)", true},
        {"round", "floor(a + 0.5)", true},
        {"mod", "a - b*floor(a/b)", true},
        {"fmod", "a - b*floor(a/b)", true},
        {"heaviside", "(a > 0)", true},
        {"step", "(a > 0)", true},
        {"where", "if(condition, a, b)", true},
        {"piecewise", "if(condition, a, b)", true},
        {"conditional", "if(condition, a, b)", true},
        {"minimum", "min(a, b)", true},
        {"maximum", "max(a, b)", true},
        {"hypot", "sqrt(a^2 + b^2)", true},
        {"cot", "1/tan(a)", true},
        {"sec", "1/cos(a)", true},
        {"sech", "1/cosh(a)", true},
        {"log2", "log(a)/log(2)", true},
        {"not", "!(a)", true},
        {"not", "!(a)", false},
        {"e", "exp(1) for Euler's number and exp(a) for its powers", false},
        {"time", "t", false},
        {"true", "1", false},
        {"false", "0", false},
    };
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++)
        if (WORDS[i].called == called && strlen(WORDS[i].name) == (size_t)name->length &&
            strncasecmp(WORDS[i].name, name->text, (size_t)name->length) == 0)
            return WORDS[i].instead;
    return NULL;
}

static bool is_value(const pv_scope *scope, const pv_token *name) {
    const pv_builtin *variable = pv_find_builtin(PV_VARIABLES, name);
    return pv_find_binding(scope->bindings, scope->binding_count, name) >= 0 ||
           (variable && (scope->solution || variable->op <= PV_OP_T || variable->op == PV_OP_NUMBER));
}

static const char *nearest_name(const pv_scope *scope, const pv_token *name, bool called) {
    pv_suggestion suggestion = {.word = name->text, .length = name->length};
    for (int i = 0; !called && !scope->terse && i < scope->binding_count; i++)
        pv_consider(&suggestion, scope->bindings[i].name);
    for (const pv_builtin *known = called ? PV_FUNCTIONS : PV_VARIABLES; known->name; known++)
        if (called || scope->solution || known->op <= PV_OP_T || known->op == PV_OP_NUMBER)
            pv_consider(&suggestion, known->name);
    return suggestion.nearest;
}

/* Two names run together, as in xy or sinx. The message is empty if they are not. */
static pv_message advise_on_joined(const pv_scope *scope, const pv_token *name) {
    for (int cut = 1; cut < name->length && name->length <= PV_MAX_NAME_BYTES; cut++) {
        const pv_token left = {.text = name->text, .length = cut};
        const pv_token right = {.text = name->text + cut, .length = name->length - cut};
        if (is_value(scope, &right) && is_value(scope, &left))
            return pv_say("did you mean %.*s*%.*s?", PV_QUOTED(&left), PV_QUOTED(&right));
        if (is_value(scope, &right) && pv_find_builtin(PV_FUNCTIONS, &left))
            return pv_say("did you mean %.*s(%.*s)?", PV_QUOTED(&left), PV_QUOTED(&right));
    }
    return (pv_message){""};
}

static pv_message advise_on_call(const pv_scope *scope, const pv_token *name, bool bracket) {
    const char *instead = translation(name, true), *nearest = nearest_name(scope, name, true);
    if (is_value(scope, name))
        return pv_say("'%.*s' is not a function; to multiply, write %.*s*(...)", PV_QUOTED(name),
                      PV_QUOTED(name));
    if (instead)
        return pv_say("unknown function '%.*s'; write %s", PV_QUOTED(name), instead);
    if (nearest)
        return pv_say("unknown function '%.*s'; did you mean %s(...)%s?", PV_QUOTED(name), nearest,
                      bracket ? ", with round brackets" : "");
    return pv_say(
        "unknown function '%.*s'; there are sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, "
        "log, log10, sqrt, abs, sign, floor, min, max, pow, erf, erfc and if",
        PV_QUOTED(name));
}

pv_message pv_advise_on_name(const pv_scope *scope, const pv_token *name) {
    const pv_token next = pv_next_token(name), after = pv_next_token(&next);
    if (next.kind == '.' && after.kind == PV_TOKEN_NAME)
        return pv_say("names take no prefix: write %.*s, without '%.*s.'", PV_QUOTED(&after),
                      PV_QUOTED(name));
    if (pv_find_builtin(PV_FUNCTIONS, name))
        return pv_say("%.*s takes its argument in round brackets: write %.*s(...)%s", PV_QUOTED(name),
                      PV_QUOTED(name),
                      next.kind == '^' || next.kind == PV_TOKEN_SUPERSCRIPT ? "^2, with the power last" : "");
    if (next.kind == '(' || next.kind == '[')
        return advise_on_call(scope, name, next.kind == '[');
    if (pv_find_builtin(PV_VARIABLES, name))
        return pv_say("'%.*s' is known only in integrals: data cannot depend on the solution",
                      PV_QUOTED(name));
    if (pv_token_is(name, "T"))
        return pv_say("unknown name 'T'; the time is t, and the final time needs a parameter of its own");
    const char *instead = translation(name, false), *nearest = nearest_name(scope, name, false);
    const pv_message joined = advise_on_joined(scope, name);
    if (instead)
        return pv_say("unknown name '%.*s'; write %s, or define it in parameters", PV_QUOTED(name), instead);
    if (joined.text[0])
        return pv_say("unknown name '%.*s'; %.200s", PV_QUOTED(name), joined.text);
    if (nearest)
        return pv_say("unknown name '%.*s'; did you mean '%s'?", PV_QUOTED(name), nearest);
    return pv_say("unknown name '%.*s'; define it in parameters", PV_QUOTED(name));
}

bool pv_is_decimal_comma(const pv_token *previous, const pv_token *comma) {
    return comma->kind == ',' && previous->kind == PV_TOKEN_NUMBER &&
           previous->text + previous->length == comma->text &&
           !memchr(previous->text, '.', (size_t)previous->length) && comma->text[1] >= '0' &&
           comma->text[1] <= '9';
}

static const char *advice_on_sign(int kind) {
    static const struct {
        const char *signs, *advice;
    } SIGNS[] = {
        {"[]", "brackets are round, and the coordinates are x, y and z"},
        {"{}", "write round brackets"},
        {"=", "write == to compare; a formula is the right-hand side alone"},
        {"&", "write && for 'and'"},
        {"|", "write || for 'or', and abs(a) for |a|"},
        {"%", "write a - b*floor(a/b) for a remainder"},
        {"?:", "write if(condition, a, b)"},
        {"\\", "write names without a backslash, as in sin(pi*x)"},
        {"~", "write ! for 'not', and != for 'unequal'"},
        {";", "arguments are separated by commas"},
        {".", "write *, / and ^ without a point, and a number with at most one"},
    };
    for (size_t i = 0; kind < PV_TOKEN_NUMBER && i < sizeof SIGNS / sizeof *SIGNS; i++)
        if (strchr(SIGNS[i].signs, kind))
            return SIGNS[i].advice;
    return NULL;
}

static pv_message advise_on_missing_operator(const pv_token *previous, const pv_token *token) {
    if (pv_token_is(token, "and") || pv_token_is(token, "or"))
        return pv_say("write %s for '%.*s'", token->length == 2 ? "||" : "&&", PV_QUOTED(token));
    if (pv_token_is(token, "if"))
        return pv_say("an operator is missing before 'if'; a choice is written if(condition, a, b)");
    if (previous->kind == PV_TOKEN_NUMBER && token->kind == PV_TOKEN_NUMBER)
        return pv_say(
            "two numbers follow each other; write a number without spaces and with one decimal point");
    return pv_say("an operator is missing; to multiply, write %.*s*%.*s", PV_QUOTED(previous),
                  PV_QUOTED(token));
}

pv_message pv_advise_on_token(const pv_token *previous, const pv_token *token, bool value_expected) {
    if (token->kind == PV_TOKEN_END)
        return previous->kind == PV_TOKEN_END
                   ? pv_say("the formula is empty")
                   : pv_say("the formula ends after '%.*s', where a value must follow", PV_QUOTED(previous));
    if (pv_is_decimal_comma(previous, token)) {
        const pv_token fraction = pv_next_token(token);
        return pv_say("write a decimal point, not a comma: %.*s.%.*s", PV_QUOTED(previous),
                      PV_QUOTED(&fraction));
    }
    if (advice_on_sign(token->kind))
        return pv_say("unexpected '%c'; %s", token->kind, advice_on_sign(token->kind));
    if (token->kind == PV_TOKEN_OTHER || token->kind < ' ') {
        int length;
        const int32_t character = pv_decode_character(token->text, &length);
        if (character < 0)
            return pv_say("this byte is not UTF-8");
        return pv_say("the character '%.*s' (U+%04X) has no meaning in a formula",
                      character < ' ' ? 0 : length, token->text, (unsigned)character);
    }
    if (value_expected)
        return pv_say("a number, a name or '(' must stand before '%.*s'", PV_QUOTED(token));
    if (token->kind == PV_TOKEN_NAME || token->kind == PV_TOKEN_NUMBER || token->kind == '(')
        return advise_on_missing_operator(previous, token);
    return token->kind == ')' ? pv_say("this ')' closes no '('")
                              : pv_say("unexpected '%.*s'", PV_QUOTED(token));
}
