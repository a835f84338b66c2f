/* The limits on a problem, all far above real use. docs/formulas.md lists them. Those on a formula's length
 * and depth and on a parameter's name belong to the parser. */
#ifndef PV_PROBLEM_LIMITS_H
#define PV_PROBLEM_LIMITS_H

#include "formula/parser.h"

enum {
    PV_MAX_STEPS = 10000000,         /* on level 0 */
    PV_MAX_LEVEL_STEPS = 1000000000, /* on any level */
    PV_MAX_FRAMES = 10000,
    PV_MAX_PARAMETERS = 10000,
    PV_MAX_CONDITIONS = 1000,
    PV_MAX_WELLS = 10000,
    PV_MAX_PROBES = 10000,
    PV_MAX_INTEGRALS = 1000,
    PV_MAX_REGION_VALUES = 10000,
    PV_MAX_TABLE_ROWS = 10000000,
    PV_MAX_GRID_VALUES = 100000000,
    PV_MAX_VALUE_DEPTH = 8,     /* regions within regions */
    PV_MAX_OPERATIONS = 500000, /* distinct ones, in all formulas and their derivatives */
    PV_MAX_EXPANSION = 5000000, /* with shared ones counted again in each datum and derivative */
};

/* Beyond these, the squares and volumes of lengths and times leave double precision. */
#define PV_LEAST_SCALE 1e-60
#define PV_GREATEST_SCALE 1e60

/* As a share of the time at which it ends. */
#define PV_SHORTEST_STEP 1e-12

#endif
