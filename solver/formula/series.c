#include "formula/series.h"

#include "formula/rewrite.h"

static pv_node product(pv_graph *graph, pv_node a, pv_node b) {
    return pv_binary(graph, PV_OP_MULTIPLY, a, b);
}

static bool is_moderate(double number) {
    return fabs(number) > 1e-100 && fabs(number) < 1e100;
}

void pv_series_of(const pv_graph *graph, pv_node node, pv_series *result) {
    const unsigned depends = pv_graph_depends(graph, node);
    pv_term whole = {1, PV_ONE, PV_ONE, {PV_ONE, PV_ONE}};
    double number;
    if (pv_graph_constant(graph, node, &number) && is_moderate(number))
        whole.number = number;
    else
        *(pv_is_uniform(depends) ? &whole.time : pv_is_mixed(depends) ? whole.atoms : &whole.space) = node;
    result->count = 1;
    result->terms[0] = whole;
}

/* Terms that differ only in x share one cached array. False if there is no room. */
static bool collect(pv_graph *graph, pv_series *sum, pv_term added) {
    for (pv_term *like = sum->terms; like < sum->terms + sum->count; like++) {
        if (like->time != added.time || like->atoms[0] != added.atoms[0] || like->atoms[1] != added.atoms[1])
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
    if (sum->count == PV_MAX_SERIES_TERMS)
        return false;
    sum->terms[sum->count++] = added;
    return true;
}

static bool add(pv_graph *graph, const pv_series *addend, pv_series *sum) {
    for (int k = 0; k < addend->count; k++)
        if (!collect(graph, sum, addend->terms[k]))
            return false;
    return true;
}

static bool add_product(pv_graph *graph, const pv_term *p, const pv_term *q, pv_series *sum) {
    const pv_term *higher = p->atoms[0] > q->atoms[0] ? p : q, *lower = higher == p ? q : p;
    const bool both = lower->atoms[0] != PV_ONE;
    if ((both && (p->atoms[1] != PV_ONE || q->atoms[1] != PV_ONE)) || !is_moderate(p->number * q->number) ||
        !pv_may_regroup(graph, p->time, q->time) || !pv_may_regroup(graph, p->space, q->space))
        return false;
    return collect(graph, sum,
                   (pv_term){p->number * q->number,
                             product(graph, p->time, q->time),
                             product(graph, p->space, q->space),
                             {higher->atoms[0], both ? lower->atoms[0] : higher->atoms[1]}});
}

static bool multiply(pv_graph *graph, const pv_series *a, const pv_term *terms, int count,
                     pv_series *result) {
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < count; j++)
            if (!add_product(graph, a->terms + i, terms + j, result))
                return false;
    return true;
}

static bool divide(pv_graph *graph, const pv_series *a, const pv_series *b, pv_series *result) {
    pv_term inverse = b->terms[0];
    if (b->count > 1 || inverse.atoms[0] != PV_ONE || !pv_may_invert(graph, inverse.time) ||
        !pv_may_invert(graph, inverse.space))
        return false;
    inverse.number = 1 / inverse.number;
    inverse.time = pv_binary(graph, PV_OP_DIVIDE, PV_ONE, inverse.time);
    inverse.space = pv_binary(graph, PV_OP_DIVIDE, PV_ONE, inverse.space);
    return multiply(graph, a, &inverse, 1, result);
}

void pv_series_combine(pv_graph *graph, pv_op op, const pv_series *a, const pv_series *b, pv_series *result) {
    result->count = 0;
    if (a->count == 0 || b->count == 0)
        return;
    const bool done = op == PV_OP_ADD        ? add(graph, a, result) && add(graph, b, result)
                      : op == PV_OP_MULTIPLY ? multiply(graph, a, b->terms, b->count, result)
                                             : divide(graph, a, b, result);
    if (!done)
        result->count = 0;
}

void pv_series_of_pure(const pv_pass *pass, int32_t position, const pv_series *a, const pv_series *b,
                       pv_series *result) {
    const pv_op op = pass->tape.entries[position].op;
    result->count = 0;
    if (op == PV_OP_MULTIPLY ||
        (op == PV_OP_ADD && a->terms->time == b->terms->time && a->terms->space == b->terms->space))
        pv_series_combine(pass->graph, op, a, b, result);
    if (result->count != 1)
        pv_series_of(pass->graph, pass->tape.nodes[position], result);
}

pv_node pv_series_node(pv_graph *graph, const pv_series *series) {
    pv_node sum = PV_ZERO;
    bool taken[PV_MAX_SERIES_TERMS] = {0};
    for (int first = 0; first < series->count; first++) {
        const pv_node atom = series->terms[first].atoms[0];
        pv_node inner = PV_ZERO;
        if (taken[first])
            continue;
        for (int k = first; k < series->count; k++) {
            const pv_term *term = series->terms + k;
            if (term->atoms[0] != atom)
                continue;
            taken[k] = true;
            inner = pv_plus(graph, inner,
                            product(graph, pv_scaled(graph, term->number, term->time),
                                    product(graph, term->space, term->atoms[1])));
        }
        sum = pv_plus(graph, sum, product(graph, atom, inner));
    }
    return sum;
}
