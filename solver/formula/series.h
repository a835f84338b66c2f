/* An entry of a tape written as a short sum of products, in which like terms are collected:
 *
 *     sum_k number_k time_k(t) space_k(x) atom_k0 atom_k1
 *
 * The atoms depend on both x and t. An absent factor is PV_ONE. */
#ifndef PV_FORMULA_SERIES_H
#define PV_FORMULA_SERIES_H

#include "formula/tape.h"

enum { PV_MAX_SERIES_TERMS = 16, PV_LONGEST_SERIES_TAPE = 4096 };

typedef struct {
    double number;
    pv_node time, space, atoms[2]; /* atoms[0] >= atoms[1] */
} pv_term;

typedef struct {
    int count; /* 0: the entry has no such form */
    pv_term terms[PV_MAX_SERIES_TERMS];
} pv_series;

/* The node as a single factor. */
void pv_series_of(const pv_graph *graph, pv_node node, pv_series *result);

/* An entry in x or t alone only gives up its numeric factor, so that its multiples are seen to be alike. `a`
 * and `b` belong to its first two operands. */
void pv_series_of_pure(const pv_pass *pass, int32_t position, const pv_series *a, const pv_series *b,
                       pv_series *result);

/* For PV_OP_ADD, _MULTIPLY and _DIVIDE. The result is empty if it would not fit or could overflow. */
void pv_series_combine(pv_graph *graph, pv_op op, const pv_series *a, const pv_series *b, pv_series *result);

/* The sum as a node, by Horner's rule in the atoms. */
pv_node pv_series_node(pv_graph *graph, const pv_series *series);

#endif
