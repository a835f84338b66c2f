/* What to write instead, for formulas typed in the habits of paper, Python, MATLAB or Mathematica. */
#ifndef PV_FORMULA_ADVICE_H
#define PV_FORMULA_ADVICE_H

#include "formula/parser.h"

/* For a name that is neither a variable nor a parameter, or is called but is no function. */
pv_message pv_advise_on_name(const pv_scope *scope, const pv_token *name);

/* For a token that cannot follow `previous`, whose kind is PV_TOKEN_END at the start. */
pv_message pv_advise_on_token(const pv_token *previous, const pv_token *token, bool value_expected);

/* Whether the comma stands right between two digits. */
bool pv_is_decimal_comma(const pv_token *previous, const pv_token *comma);

__attribute__((format(printf, 1, 2))) pv_message pv_say(const char *format, ...);

/* The arguments of "%.*s" for a token. */
#define PV_QUOTED(token)                                                                                     \
    ((token)->length < PV_MAX_NAME_BYTES ? (token)->length : PV_MAX_NAME_BYTES), (token)->text

#endif
