/* Formulas for tests: parsed, evaluated at points, and drawn at random with a value of their own. */
#ifndef TESTS_SUPPORT_FORMULAS_H
#define TESTS_SUPPORT_FORMULAS_H

#include "formula/parser.h"
#include "formula/program.h"

/* On the unit cube, from t = 0 to 1. */
pv_graph *unit_graph(void);

/* Fails the test at a fault. u and q are known. */
pv_node parsed(pv_graph *graph, const char *text);

/* Node by node, at[4] being x, y, z and t. */
double value_at(pv_graph *graph, pv_node node, const double *at);

/* Compiles the nodes, and writes values[node][point] for x[point][3].
 * u, qx, qy and qz are given the values of x, y, z and x. */
pv_program_sizes run_compiled(pv_graph *graph, const pv_node *nodes, int count, petrov_vector_path path,
                              pv_instant instant, const double (*x)[3], int points, double *values);

/* In [0, 1). */
double draw_uniform(uint64_t *seed);

enum { TREE_CAPACITY = 256 };

typedef struct {
    int count; /* the root comes first */
    struct {
        int form, operands[3];
        double number;
    } nodes[TREE_CAPACITY];
    char text[32 * TREE_CAPACITY];
} random_formula;

/* Finite and of moderate size on the unit cube; with `smooth`, also free of kinks and jumps. */
void draw_formula(random_formula *formula, uint64_t *seed, int depth, bool smooth);

/* Shares no code with the library. */
long double tree_value(const random_formula *formula, const long double *at);

#endif
