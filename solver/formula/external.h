/* Data that are looked up or called, not computed: values by region, grids, time tables and callbacks. */
#ifndef PV_FORMULA_EXTERNAL_H
#define PV_FORMULA_EXTERNAL_H

#include "formula/expression.h"

/* An operation reads only the members of its kind. */
struct pv_external {
    double least, greatest;  /* of the values by region or on the grid */
    const double *by_region; /* [1 + region sets]: the first is for cells in no region */
    int region_count;
    const petrov_grid *grid;
    int dimension;
    const petrov_table *table;
    petrov_function function;
    void *context;
    double spacing[4]; /* of a callback's differences in x, y, z and t */
};

double pv_external_value(const pv_expression *expression, const double *operands);

/* The last row whose time is at most t, or -1. */
int64_t pv_table_row(const petrov_table *table, double t);

/* The spacing for differences of a function that varies over `extent`: a power of two, so that the points
 * of a stencil are evenly spaced to the bit. */
double pv_difference_spacing(double extent);

#endif
