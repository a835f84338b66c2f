/* LU with pivoting, by UMFPACK. */
#ifndef PV_LINEAR_PIVOTED_H
#define PV_LINEAR_PIVOTED_H

#include "linear/sparse.h"

typedef struct pv_pivoted pv_pivoted;

/* Eliminates in the order of the rows, as far as the pivots allow. Keeps the matrix's pattern alone. */
petrov_status pv_pivoted_factor(const pv_sparse *matrix, pv_pivoted **factors, petrov_error *error);

/* For vectors as the caller has them. */
void pv_pivoted_solve(pv_pivoted *lu, const double *b, double *x);
void pv_pivoted_free(pv_pivoted *lu);

#endif
