/* Nodes of a graph compiled to run over blocks of points, in three parts: what depends on the place alone,
 * what depends on the time alone, and the rest. A program is immutable, so threads may share it. */
#ifndef PV_FORMULA_PROGRAM_H
#define PV_FORMULA_PROGRAM_H

#include "base/pool.h"
#include "base/simd.h"
#include "formula/graph.h"

typedef struct pv_program pv_program;

/* Comparisons, sign, floor and table intervals are decided at `inside`; all else is evaluated at t. The two
 * differ at a step's ends, where data take their limit from inside the step. */
typedef struct {
    double t, inside;
} pv_instant;

/* A block of count * PV_LANES points. An array that no output depends on may be NULL. */
typedef struct {
    int count;
    const pv_lanes *x[3], *normal[3]; /* [count] each */
    const pv_lanes *region;           /* [1]: each lane's entry of mesh->regions */
    const pv_lanes *u, *q[3];         /* [count] each; read by pv_program_run alone */
} pv_points;

typedef struct {
    int outputs;
    int cached;     /* arrays that pv_program_at_points writes */
    int scalars;    /* doubles that pv_program_at_time writes */
    size_t scratch; /* pv_lanes of work space for each thread, whatever the count */
} pv_program_sizes;

/* Lives in `pool` and borrows the nodes' sources (see external.h); NULL without memory. It adds nodes to the
 * graph, so only one thread may compile at a time. */
const pv_program *pv_program_compile(pv_graph *graph, const pv_node *outputs, int count,
                                     petrov_vector_path path, pv_pool *pool);
pv_program_sizes pv_program_size(const pv_program *program);

enum { PV_MAX_TERMS = 4, PV_MAX_SPLIT_TERMS = PV_MAX_TERMS + 1, PV_ARRAY_OF_ONES = -1 };

/* scalars[scalar] * cache[array] */
typedef struct {
    int32_t scalar, array;
} pv_split_term;

/* An output that splits into space and time is a sum of such terms. One that is free of t always does. */
typedef struct {
    int count;
    pv_split_term terms[PV_MAX_SPLIT_TERMS];
} pv_split;

/* Whether all outputs split; splits[outputs] is unchanged if not. */
bool pv_program_splits(const pv_program *program, pv_split *splits);

void pv_program_at_time(const pv_program *program, pv_instant instant, double *scalars);

/* Fills cache[cached * count], which then stands for x, normal and region. */
void pv_program_at_points(const pv_program *program, const pv_points *points, pv_lanes *cache,
                          pv_lanes *scratch);

/* Writes values[outputs][count]. Of `points` it reads count, u and q. */
void pv_program_run(const pv_program *program, const double *scalars, const pv_lanes *cache,
                    const pv_points *points, pv_lanes *values, pv_lanes *scratch);

#endif
