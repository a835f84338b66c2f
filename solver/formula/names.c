#include "formula/names.h"

#include <stdlib.h>
#include <string.h>

const pv_builtin PV_FUNCTIONS[] = {
    {"sin", PV_OP_SIN},     {"cos", PV_OP_COS},
    {"tan", PV_OP_TAN},     {"asin", PV_OP_ASIN},
    {"acos", PV_OP_ACOS},   {"atan", PV_OP_ATAN},
    {"atan2", PV_OP_ATAN2}, {"sinh", PV_OP_SINH},
    {"cosh", PV_OP_COSH},   {"tanh", PV_OP_TANH},
    {"exp", PV_OP_EXP},     {"log", PV_OP_LOG},
    {"ln", PV_OP_LOG},      {"log10", PV_OP_LOG10},
    {"sqrt", PV_OP_SQRT},   {"abs", PV_OP_ABS},
    {"sign", PV_OP_SIGN},   {"floor", PV_OP_FLOOR},
    {"min", PV_OP_MIN},     {"max", PV_OP_MAX},
    {"pow", PV_OP_POW},     {"erf", PV_OP_ERF},
    {"erfc", PV_OP_ERFC},   {"if", PV_OP_IF},
    {"\u221A", PV_OP_SQRT}, {NULL, 0},
};

const pv_builtin PV_VARIABLES[] = {
    {"x", PV_OP_X},
    {"y", PV_OP_Y},
    {"z", PV_OP_Z},
    {"t", PV_OP_T},
    {"u", PV_OP_U},
    {"qx", PV_OP_QX},
    {"qy", PV_OP_QY},
    {"qz", PV_OP_QZ},
    {"pi", PV_OP_NUMBER},
    {"\u03C0", PV_OP_NUMBER},
    {"\U0001D70B", PV_OP_NUMBER},
    {NULL, 0},
};

const pv_builtin *pv_find_builtin(const pv_builtin *builtins, const pv_token *token) {
    for (; builtins->name; builtins++)
        if (pv_token_is(token, builtins->name))
            return builtins;
    return NULL;
}

static int compare_bindings(const void *first, const void *second) {
    const pv_binding *a = first, *b = second;
    const int order = strcmp(a->name, b->name);
    return order ? order : a->index - b->index;
}

void pv_sort_bindings(pv_binding *bindings, int count) {
    qsort(bindings, (size_t)count, sizeof *bindings, compare_bindings);
}

static int compare_token(const void *key, const void *element) {
    const pv_token *token = key;
    const char *name = ((const pv_binding *)element)->name;
    const int order = strncmp(token->text, name, (size_t)token->length);
    return order ? order : -(name[token->length] != '\0');
}

int pv_find_binding(const pv_binding *bindings, int count, const pv_token *token) {
    const pv_binding *found =
        count ? bsearch(token, bindings, (size_t)count, sizeof *bindings, compare_token) : NULL;
    return found ? (int)(found - bindings) : -1;
}

static bool same_letter(char a, char b) {
    return a == b || ((a ^ b) == ('a' ^ 'A') && (a | b) >= 'a' && (a | b) <= 'z');
}

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Insertions, deletions, replacements and swaps of neighbours, whatever the case. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int rows[3][PV_MAX_NAME_BYTES + 1] = {0};
    for (int i = 0; i <= a_length; i++) {
        int *row = rows[i % 3];
        const int *above = rows[(i + 2) % 3], *higher = rows[(i + 1) % 3];
        row[0] = i;
        for (int j = 1; j <= b_length; j++) {
            row[j] = row[j - 1] + 1;
            if (i > 0)
                row[j] = least(row[j], least(above[j] + 1, above[j - 1] + !same_letter(a[i - 1], b[j - 1])));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
                row[j] = least(row[j], higher[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void pv_consider(pv_suggestion *suggestion, const char *candidate) {
    const int length = (int)strnlen(candidate, PV_MAX_NAME_BYTES + 1);
    const int allowed = least(3, (length + suggestion->length) / 5);
    if (length > PV_MAX_NAME_BYTES || abs(length - suggestion->length) > allowed)
        return;
    const int distance = edit_distance(suggestion->word, suggestion->length, candidate, length);
    if (distance <= allowed && (!suggestion->nearest || distance < suggestion->distance)) {
        suggestion->nearest = candidate;
        suggestion->distance = distance;
    }
}
