/* A problem that passed its checks, with every datum as a node of one graph and nothing left unset. */
#ifndef PV_PROBLEM_MODEL_H
#define PV_PROBLEM_MODEL_H

#include "formula/program.h"
#include "mesh/mesh.h"
#include "problem/samples.h"

/* `pointer` names the key to blame if the datum is not finite: "/exact" for one derived from it. */
typedef struct {
    pv_node node;
    const char *pointer;
} pv_datum;

typedef struct {
    petrov_condition_kind kind;
    pv_datum g, transfer; /* g may depend on the normal */
} pv_condition;

typedef struct pv_part pv_part;
typedef struct pv_watch pv_watch;

typedef struct {
    pv_pool pool;
    const petrov_problem *problem;
    pv_graph *graph;
    int dimension;
    int damping;       /* with its default filled in */
    int start_damping; /* the same, unless the start needs damping that was not asked for */

    pv_node D[3][3]; /* symmetric */
    pv_node storage, reaction;
    pv_datum f;
    bool steady_start;
    pv_datum u0, q0[3]; /* q0 = -D grad u0; both free of t, and 0 with a steady start or scheme */
    bool has_exact;
    pv_node exact_u, exact_q[3], exact_divergence, exact_dudt;

    int condition_count; /* the problem's, or one for the whole boundary if it gives none */
    pv_condition *conditions;
    pv_datum *rates;     /* [well_count] */
    pv_datum *integrals; /* [integral_count] */

    /* The rest is this folder's own. */
    petrov_mesh *outline;              /* the mesh on which the problem was checked */
    int32_t *outline_conditions;       /* [outline->boundary_count] */
    pv_samples samples, *face_samples; /* in the cells, and for each condition */
    pv_part *parts;                    /* [condition_count] */
    int *group_conditions;             /* for each part of the mesh: its condition, or -1 */
    int watch_count;
    pv_watch *watches;
    const char *mismatch; /* the datum that does not belong to `exact`, or NULL */
    bool jumps_inside_steps;
} pv_model;

/* The checks that need neither a mesh nor a graph: ranges, counts and sizes. After them the domain and the
 * levels may be counted. If they fail, the faults of the data are listed too. Faults go to options->on_fault,
 * and the first to `error`. */
petrov_status pv_problem_check_ranges(const petrov_problem *problem, const petrov_options *options,
                                      petrov_error *error);

/* All other checks, and the warnings known before solving. It may build the first level's mesh, so the caller
 * has seen that this fits. Free the model with pv_model_free, whatever the status. */
petrov_status pv_model_build(pv_model *model, const petrov_problem *problem, const petrov_options *options,
                             petrov_error *error);
void pv_model_free(pv_model *model);

/* Writes the index in model->conditions of each boundary face of a level's mesh. */
petrov_status pv_model_assign_conditions(const pv_model *model, const petrov_mesh *mesh, int32_t *conditions,
                                         petrov_error *error);

/* The level of a row of the table, and how often it halves h and the steps. */
typedef struct {
    int number, space_halvings, time_halvings;
} pv_level_id;

pv_level_id pv_problem_level(const petrov_problem *problem, int row);

/* The steps of a level (0 if steady) and the largest of them, in constant time and memory per step of level
 * 0. */
double pv_problem_step_count(const petrov_problem *problem, int time_halvings);
double pv_problem_largest_step(const petrov_problem *problem, int time_halvings);

typedef struct {
    pv_instant start, end; /* `inside` lies just inside the step */
    double length;         /* the same to the bit for steps that are equal to within rounding */
    bool damped;           /* taken with dG(r) although the scheme is cGP */
} pv_step;

/* Walks through a level's steps in constant memory, and damps after the start and after jumps in the data. */
typedef struct pv_schedule pv_schedule;

/* Lives in `pool`; NULL without memory. */
pv_schedule *pv_schedule_create(const pv_model *model, int time_halvings, pv_pool *pool);

/* False after the last step. */
bool pv_schedule_next(pv_schedule *schedule, pv_step *step);

#endif
