/* Separation of variables: each entry is written, if it can be, as
 *
 *     sum_k c_k a_k(t) b_k(x),    with sin(a + b) = sin a cos b + cos a sin b and exp(a + b) = exp a exp b.
 *
 * The b_k are cached, so a travelling wave and all its derivatives cost two multiply-adds each. Three things
 * would lose accuracy, and are not done: multiplying out two differences, as in (x - t)^2; splitting an
 * exponential whose factors could overflow; and splitting a sine that a pole would magnify, as in
 * sin(x - t) / (x - t). */
#include "formula/rewrite.h"

/* With more terms, reading the cache costs more than the functions that it saves. */
enum { MOST_TERMS = 4, LONGEST_TAPE = 4096 };

static const double LARGEST_SPLIT_EXPONENT = 150;

typedef struct {
    double number;
    pv_node time, space;
} term;

typedef struct {
    int count;    /* 0: it does not separate */
    bool split;   /* it saves a function call per point */
    bool cancels; /* its terms may be much larger than the function ever gets */
    term terms[MOST_TERMS];
} series;

static const series INSEPARABLE = {0};

static pv_node product(pv_graph *graph, pv_node a, pv_node b) {
    return pv_binary(graph, PV_OP_MULTIPLY, a, b);
}

static bool is_moderate(double number) {
    return fabs(number) > 1e-100 && fabs(number) < 1e100;
}

static series as_it_is(const pv_graph *graph, pv_node node) {
    term whole = {1, PV_ONE, PV_ONE};
    double number;
    if (pv_graph_constant(graph, node, &number) && is_moderate(number))
        whole.number = number;
    else if (pv_is_uniform(pv_graph_depends(graph, node)))
        whole.time = node;
    else
        whole.space = node;
    return (series){.count = 1, .terms = {whole}};
}

/* Terms with the same factor in t share one array. False if there is no room. */
static bool collect(pv_graph *graph, series *sum, term added) {
    for (int k = 0; k < sum->count; k++) {
        term *like = sum->terms + k;
        if (like->time != added.time)
            continue;
        if (like->space == added.space) {
            like->number += added.number;
        } else {
            like->space = pv_binary(graph, PV_OP_ADD, pv_scaled(graph, like->number, like->space),
                                    pv_scaled(graph, added.number, added.space));
            like->number = 1;
        }
        return true;
    }
    if (sum->count == MOST_TERMS)
        return false;
    sum->terms[sum->count++] = added;
    return true;
}

static series add(pv_graph *graph, const series *a, const series *b) {
    series sum = *a;
    for (int k = 0; k < b->count; k++)
        if (!collect(graph, &sum, b->terms[k]))
            return INSEPARABLE;
    sum.split = a->split || b->split;
    sum.cancels = sum.count > 1 && (a->cancels || b->cancels || a->count == 1 || b->count == 1);
    return sum;
}

static series multiply(pv_graph *graph, const series *a, const series *b) {
    series result = {.split = a->split || b->split, .cancels = a->cancels || b->cancels};
    if (a->cancels && b->cancels)
        return INSEPARABLE;
    for (const term *p = a->terms; p < a->terms + a->count; p++)
        for (const term *q = b->terms; q < b->terms + b->count; q++) {
            if (!is_moderate(p->number * q->number) || !pv_may_regroup(graph, p->time, q->time) ||
                !pv_may_regroup(graph, p->space, q->space))
                return INSEPARABLE;
            const term both = {p->number * q->number, product(graph, p->time, q->time),
                               product(graph, p->space, q->space)};
            if (!collect(graph, &result, both))
                return INSEPARABLE;
        }
    return result;
}

static bool is_clear_of_zero(const pv_graph *graph, pv_node node) {
    const pv_range range = pv_graph_range(graph, node);
    return range.low > 1e-100 || range.high < -1e-100;
}

static series divide(pv_graph *graph, const series *a, const series *b) {
    const term *divisor = b->terms;
    if (b->count > 1 || !is_clear_of_zero(graph, divisor->time) || !is_clear_of_zero(graph, divisor->space))
        return INSEPARABLE;
    series inverse = *b;
    inverse.terms[0] = (term){1 / divisor->number, pv_binary(graph, PV_OP_DIVIDE, PV_ONE, divisor->time),
                              pv_binary(graph, PV_OP_DIVIDE, PV_ONE, divisor->space)};
    return multiply(graph, a, &inverse);
}

/* Whether the series is time(t) + space(x). */
static bool is_phase(pv_graph *graph, const series *phase, pv_node *time, pv_node *space) {
    *time = *space = PV_ZERO;
    for (const term *p = phase->terms; p < phase->terms + phase->count; p++) {
        if (p->time == PV_ONE)
            *space = pv_plus(graph, *space, pv_scaled(graph, p->number, p->space));
        else if (p->space == PV_ONE)
            *time = pv_plus(graph, *time, pv_scaled(graph, p->number, p->time));
        else
            return false;
    }
    return true;
}

static series split(pv_graph *graph, pv_op op, const series *phase) {
    pv_node time, space;
    if (!is_phase(graph, phase, &time, &space))
        return INSEPARABLE;
    series result = {.count = 1, .split = true};
    if (op == PV_OP_EXP) {
        if (fmax(pv_range_largest(pv_graph_range(graph, time)),
                 pv_range_largest(pv_graph_range(graph, space))) > LARGEST_SPLIT_EXPONENT)
            return INSEPARABLE;
        result.terms[0] = (term){1, pv_unary(graph, op, time), pv_unary(graph, op, space)};
        return result;
    }
    const pv_op other = op == PV_OP_SIN ? PV_OP_COS : PV_OP_SIN;
    result.count = 2;
    result.terms[0] = (term){1, pv_unary(graph, op, time), pv_unary(graph, PV_OP_COS, space)};
    result.terms[1] =
        (term){op == PV_OP_SIN ? 1 : -1, pv_unary(graph, other, time), pv_unary(graph, PV_OP_SIN, space)};
    return result;
}

static series separate_mixed(pv_graph *graph, const pv_expression *entry, const series *all) {
    for (int k = 0; k < entry->operand_count; k++)
        if (all[entry->operands[k]].count == 0)
            return INSEPARABLE;
    const series *a = all + entry->operands[0], *b = all + entry->operands[1];
    switch (entry->op) {
    case PV_OP_ADD:
        return add(graph, a, b);
    case PV_OP_MULTIPLY:
        return multiply(graph, a, b);
    case PV_OP_DIVIDE:
        return divide(graph, a, b);
    case PV_OP_SIN:
    case PV_OP_COS:
    case PV_OP_EXP:
        return split(graph, entry->op, a);
    default:
        return INSEPARABLE;
    }
}

/* An entry in x or t alone only gives up its numeric factor, so that its multiples are seen to be alike. */
static series separate_pure(const pv_pass *pass, int32_t position, const series *all) {
    const pv_expression *entry = pass->tape.entries + position;
    const series *a = all + entry->operands[0], *b = all + entry->operands[1];
    series result = INSEPARABLE;
    if (entry->op == PV_OP_MULTIPLY)
        result = multiply(pass->graph, a, b);
    else if (entry->op == PV_OP_ADD && a->terms->time == b->terms->time && a->terms->space == b->terms->space)
        result = add(pass->graph, a, b);
    return result.count == 1 ? result : as_it_is(pass->graph, pass->tape.nodes[position]);
}

static pv_node sum_of(pv_graph *graph, const series *whole) {
    pv_node sum = PV_ZERO;
    for (int k = 0; k < whole->count; k++) {
        const term *p = whole->terms + k;
        sum = pv_plus(graph, sum, product(graph, pv_scaled(graph, p->number, p->time), p->space));
    }
    return sum;
}

static bool has_pole(const pv_pass *pass, int32_t position) {
    return pv_is_mixed(pass->tape.entries[position].depends) &&
           !pv_range_is_finite(pv_graph_range(pass->graph, pass->tape.nodes[position]));
}

static void mark_magnified(const pv_pass *pass, bool *verbatim) {
    for (int32_t i = 0; i < pass->tape.count; i++) {
        const pv_expression *entry = pass->tape.entries + i;
        const int32_t a = entry->operands[0], b = entry->operands[1];
        if (entry->op == PV_OP_DIVIDE && pv_is_mixed(pass->tape.entries[b].depends) && has_pole(pass, i))
            verbatim[a] = verbatim[b] = true;
        for (int k = 0; entry->op == PV_OP_MULTIPLY && k < 2; k++) {
            const pv_expression *factor = pass->tape.entries + entry->operands[k];
            if (has_pole(pass, entry->operands[k]) && !(factor->depends & PV_ON_SOLUTION))
                verbatim[entry->operands[1 - k]] |= !has_pole(pass, entry->operands[1 - k]);
        }
    }
}

static void separate_tape(pv_pass *pass, series *all, bool *verbatim) {
    const pv_tape *tape = &pass->tape;
    mark_magnified(pass, verbatim);
    pv_mark_verbatim(pass->graph, tape, verbatim);
    for (int32_t i = 0; i < tape->count; i++) {
        if (!pv_is_mixed(tape->entries[i].depends)) {
            all[i] = separate_pure(pass, i, all);
        } else if (!verbatim[i]) {
            all[i] = separate_mixed(pass->graph, tape->entries + i, all);
            const bool pays = all[i].split || all[i].count == 1;
            pass->images[i] = pays ? sum_of(pass->graph, all + i) : pv_pass_rebuild(pass, pass->images, i);
        }
    }
    for (int root = 0; root < tape->root_count; root++) {
        const int32_t i = tape->roots[root];
        if (all[i].count > 1)
            pass->images[i] = sum_of(pass->graph, all + i);
    }
}

void pv_separate(pv_graph *graph, pv_node *nodes, int count) {
    pv_pass pass;
    if (pv_pass_begin(&pass, graph, nodes, count) && pass.tape.count <= LONGEST_TAPE) {
        series *all = PV_TAKE(&pass.pool, series, pass.tape.count);
        bool *verbatim = PV_TAKE(&pass.pool, bool, pass.tape.count);
        if (all && verbatim)
            separate_tape(&pass, all, verbatim);
    }
    pv_pass_end(&pass, nodes);
}
