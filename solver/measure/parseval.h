/* Norms from coefficients, on rectangles and bricks that lie along the axes.
 *
 * On such a cell u, each component of q and div q have orthogonal bases. With P the projection on one of them
 * and U the discrete field, Parseval's identity gives
 *
 *     |u - U|^2  =  sum_i mass_i (P u - U)_i^2  +  |u - P u|^2.
 *
 * If u splits into sum_k a_k(t) b_k(x), then P b_k and the products of the remainders b_k - P b_k are found
 * once, and no step visits a quadrature point. The difference of two nested levels has no remainder. */
#ifndef PV_MEASURE_PARSEVAL_H
#define PV_MEASURE_PARSEVAL_H

#include "measure/tail.h"
#include "space/geometry.h"

/* A field's basis. For a component of q, Legendre polynomials replace the element's along its own axis. */
typedef struct {
    pv_table table;
    double *masses; /* [table.coefficient_count], on the reference cell */
    int first;      /* where its terms' projections begin among a batch's */
} pv_orthogonal_basis;

typedef struct {
    const pv_space *space;
    const pv_tail *tail; /* the exact solution's terms; NULL if there is none */
    pv_orthogonal_basis bases[PV_MAX_FIELDS];
    double to_legendre[(PETROV_MAX_P + 2) * (PETROV_MAX_P + 2)]; /* [p + 2][p + 2] */
    int stride;
    pv_lanes *projections; /* [batch][stride], and in that [field][term][coefficient] */
    pv_term_products remainders;
} pv_parseval;

/* Lives in the space's pool. The fields are u; q and div q if `with_flux`; and du/dt. NULL on other cells, if
 * the projections are too large to keep, or without memory. */
pv_parseval *pv_parseval_create(pv_space *space, const pv_quadrature *quadrature, bool with_flux,
                                const pv_tail *tail);

/* |u - P u|^2 for each field of the exact solution, from its scalars at an instant. */
void pv_parseval_remainders(const pv_parseval *parseval, const double *scalars,
                            double squares[PV_MAX_FIELDS]);

/* A batch at an instant. */
typedef struct {
    const pv_parseval *parseval;
    int batch;
    const pv_point_map *map;
    const double *scalars;
    double weight; /* of the squares */
} pv_parseval_sample;

/* Adds |P u - U|^2, for a field that is given by coefficients like u's. */
#define pv_parseval_add_scalar PV_VARIANT(pv_parseval_add_scalar)
void pv_parseval_add_scalar(const pv_parseval_sample *sample, int field, const pv_lanes *coefficients,
                            pv_lanes *square);

/* The same for q and its divergence. */
#define pv_parseval_add_flux PV_VARIANT(pv_parseval_add_flux)
void pv_parseval_add_flux(const pv_parseval_sample *sample, const pv_lanes *q, pv_lanes *of_q,
                          pv_lanes *of_divergence, pv_scratch scratch);

typedef struct {
    pv_term_filter *project; /* of a pv_parseval: keeps a term's projection, and leaves its remainder */
} pv_parseval_kernels;

PV_DECLARE_VARIANTS(pv_parseval_kernels, pv_parseval_kernel);

#endif
