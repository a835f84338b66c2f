/* Orders of convergence: those that theory expects, those observed, and what to say when they differ. */
#ifndef PV_PROBLEM_ORDERS_H
#define PV_PROBLEM_ORDERS_H

#include "problem/model.h"

void pv_expected_orders(const petrov_problem *problem, double expected[PETROV_NORM_COUNT]);

/* Fills in row->eoc from the row before (NULL for the first). The caller blanks those at rounding level. */
void pv_observe_orders(petrov_row *row, const petrov_row *before);

/* Gives the last of `count` rows, which has no finer level to compare with, its extrapolated errors and
 * orders. */
void pv_extrapolate_errors(const petrov_problem *problem, petrov_row *rows, int count);

/* Raises `low_order`, with its likely cause, if the last observed order is well short of the expected one. */
petrov_status pv_warn_of_low_order(const pv_model *model, const petrov_row *rows, int count,
                                   const petrov_options *options, petrov_error *error);

#endif
