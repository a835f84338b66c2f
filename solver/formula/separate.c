/* Separation of variables: each entry is written, if it can be, as
 *
 *     sum_k c_k a_k(t) b_k(x),    with sin(a + b) = sin a cos b + cos a sin b and exp(a + b) = exp a exp b.
 *
 * The b_k are cached, so a travelling wave and all its derivatives cost two multiply-adds each. Three things
 * would lose accuracy, and are not done: multiplying out two differences, as in (x - t)^2; splitting an
 * exponential whose factors could overflow; and splitting a sine that a pole would magnify, as in
 * sin(x - t) / (x - t). */
#include "formula/rewrite.h"
#include "formula/series.h"

/* With more terms, reading the cache costs more than the functions that it saves. */
enum { MOST_TERMS = 4 };

static const double LARGEST_SPLIT_EXPONENT = 150;

typedef struct {
    bool split;   /* it saves a function call per point */
    bool cancels; /* its terms may be much larger than the function ever gets */
    pv_series series;
} separated;

/* Whether the series is time(t) + space(x). */
static bool is_phase(pv_graph *graph, const pv_series *phase, pv_node *time, pv_node *space) {
    *time = *space = PV_ZERO;
    for (const pv_term *p = phase->terms; p < phase->terms + phase->count; p++) {
        if (p->time == PV_ONE)
            *space = pv_plus(graph, *space, pv_scaled(graph, p->number, p->space));
        else if (p->space == PV_ONE)
            *time = pv_plus(graph, *time, pv_scaled(graph, p->number, p->time));
        else
            return false;
    }
    return phase->count > 0;
}

static void append(pv_series *series, double number, pv_node time, pv_node space) {
    series->terms[series->count++] = (pv_term){number, time, space, {PV_ONE, PV_ONE}};
}

static void split(pv_graph *graph, pv_op op, const pv_series *phase, pv_series *result) {
    pv_node time, space;
    if (!is_phase(graph, phase, &time, &space))
        return;
    if (op != PV_OP_EXP) {
        append(result, 1, pv_unary(graph, op, time), pv_unary(graph, PV_OP_COS, space));
        append(result, op == PV_OP_SIN ? 1 : -1,
               pv_unary(graph, op == PV_OP_SIN ? PV_OP_COS : PV_OP_SIN, time),
               pv_unary(graph, PV_OP_SIN, space));
    } else if (pv_range_largest(pv_graph_range(graph, time)) <= LARGEST_SPLIT_EXPONENT &&
               pv_range_largest(pv_graph_range(graph, space)) <= LARGEST_SPLIT_EXPONENT) {
        append(result, 1, pv_unary(graph, op, time), pv_unary(graph, op, space));
    }
}

static void separate_mixed(pv_graph *graph, pv_op op, const separated *a, const separated *b,
                           separated *result) {
    pv_series *series = &result->series;
    if (op == PV_OP_SIN || op == PV_OP_COS || op == PV_OP_EXP) {
        split(graph, op, &a->series, series);
        result->split = series->count > 0;
        return;
    }
    if (op == PV_OP_ADD || op == PV_OP_DIVIDE || (op == PV_OP_MULTIPLY && !(a->cancels && b->cancels)))
        pv_series_combine(graph, op, &a->series, &b->series, series);
    if (series->count > MOST_TERMS)
        series->count = 0;
    const bool lone_term_added = op == PV_OP_ADD && (a->series.count == 1 || b->series.count == 1);
    result->split = series->count > 0 && (a->split || b->split);
    result->cancels = series->count > 1 && (a->cancels || b->cancels || lone_term_added);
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

static void separate_tape(pv_pass *pass, separated *all, bool *verbatim) {
    const pv_tape *tape = &pass->tape;
    mark_magnified(pass, verbatim);
    pv_mark_verbatim(pass->graph, tape, verbatim);
    for (int32_t i = 0; i < tape->count; i++) {
        const pv_expression *entry = tape->entries + i;
        const separated *a = all + entry->operands[0], *b = all + entry->operands[1];
        if (!pv_is_mixed(entry->depends)) {
            pv_series_of_pure(pass, i, &a->series, &b->series, &all[i].series);
        } else if (!verbatim[i]) {
            separate_mixed(pass->graph, entry->op, a, b, all + i);
            const bool pays = all[i].split || all[i].series.count == 1;
            pass->images[i] =
                pays ? pv_series_node(pass->graph, &all[i].series) : pv_pass_rebuild(pass, pass->images, i);
        }
    }
    for (int root = 0; root < tape->root_count; root++) {
        const int32_t i = tape->roots[root];
        if (all[i].series.count > 1)
            pass->images[i] = pv_series_node(pass->graph, &all[i].series);
    }
}

void pv_separate(pv_graph *graph, pv_node *nodes, int count) {
    pv_pass pass;
    if (pv_pass_begin(&pass, graph, nodes, count) && pass.tape.count <= PV_LONGEST_SERIES_TAPE) {
        separated *all = PV_TAKE(&pass.pool, separated, pass.tape.count);
        bool *verbatim = PV_TAKE(&pass.pool, bool, pass.tape.count);
        if (all && verbatim)
            separate_tape(&pass, all, verbatim);
    }
    pv_pass_end(&pass, nodes);
}
