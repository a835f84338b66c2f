/* The part of the error that no polynomial in time can follow.
 *
 * Let P project on the polynomials of degree r on a step. The discrete solution U is one of them, so
 *
 *     integral |u - U|^2  =  integral |P u - U|^2  +  integral |u - P u|^2,
 *
 * and r + 1 Gauss points give the first term exactly. If u splits into sum_k a_k(t) b_k(x), then P acts on
 * the a_k alone, and the second term, the tail, needs only the products (b_k, b_l), which are found once. */
#ifndef PV_MEASURE_TAIL_H
#define PV_MEASURE_TAIL_H

#include "space/sampler.h"

enum { PV_MAX_FIELDS = 6 }; /* u, q, div q and du/dt */

/* The lower triangle of the products (b_k, b_l) of each field's terms. */
typedef struct {
    double of[PV_MAX_FIELDS][PV_MAX_SPLIT_TERMS][PV_MAX_SPLIT_TERMS];
} pv_term_products;

typedef struct {
    const pv_sampler *exact;
    pv_line_rule fine, gauss;          /* in a step: the rule of the integrals, and the r + 1 points */
    double (*basis)[PETROV_MAX_R + 1]; /* [fine point]: the Lagrange polynomials of the Gauss points */
    double *scalars;                   /* [fine point][exact->sizes.scalars] */
    pv_split splits[PV_MAX_FIELDS];
    pv_term_products products;
} pv_tail;

/* Lives in the space's pool. NULL if a field does not split, or without memory. */
pv_tail *pv_tail_create(const pv_sampler *exact, pv_space *space, int fine_points);

/* Writes the scalars[gauss point][exact->sizes.scalars] that make the sampler give P u, and the tail of each
 * field. */
void pv_tail_separate(pv_tail *tail, const pv_step *step, double *scalars, double squares[PV_MAX_FIELDS]);

typedef struct {
    int batch, field, number;
} pv_term;

/* May change one b_k, given as its values at a batch's points. */
typedef void pv_term_filter(void *context, pv_term term, pv_lanes *values, pv_scratch scratch);

/* Adds the products of the terms, after the filter unless that is NULL. False without memory. */
bool pv_multiply_terms(const pv_tail *tail, pv_space *space, pv_term_filter *filter, void *context,
                       pv_term_products *products);

/* |sum_k factors[k] b_k|^2 */
double pv_square_of_terms(const pv_term_products *products, int field, int count, const double *factors);

#endif
