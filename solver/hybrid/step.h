/* One time step: eliminate the cells, solve a face system for each shift, and recover the cells.
 *
 * Where rounding shows in the mass balance, as it does next to a coefficient that jumps by 1e8, the same
 * three phases run again on the residual and correct the step. */
#ifndef PV_HYBRID_STEP_H
#define PV_HYBRID_STEP_H

#include "hybrid/load.h"
#include "hybrid/systems.h"
#include "time/solution.h"

/* A slot of the solution holds u, then q, then u's modes. */
PV_INLINE int pv_modes_offset(const pv_element *element) {
    return element->u_size + element->q_size;
}

/* The terms of the mass balance over a step. */
typedef struct {
    double defect;
    double moved; /* the absolute values of the changes of mass, the sources, the decay and the outflow */
    double held;  /* the absolute masses at both ends */
} pv_balance;

typedef struct {
    pv_balance balance;
    double source, absolute_source; /* per unit of time */
    double u, u_squared;            /* the means of both over the batch, at the end */
} pv_tally;

typedef struct {
    const pv_space *space;
    pv_boundary boundary;
    pv_load source;
    pv_operators operators;
    pv_systems systems;
    pv_solution solution;

    pv_blend to_end;
    bool correcting;
    pv_lanes *partial_modes;   /* [batch][channel][u_size]: the modes that zero unknowns would give */
    pv_lanes *partial_outflow; /* [channel][batch][trace_size]: likewise the face moments of q */
    double *right, *traces, *correction; /* [channel][unknown] */
    pv_tally *tallies;                   /* [batch] */

    bool careful;     /* correct every step once, whatever its defect */
    double tolerance; /* of the defect, as a share of what moved */
    double defects, terms;
    int64_t solves, iterations;
} pv_stepper;

/* Lives in the space's pool; pv_stepper_free releases the rest, whatever the status. */
petrov_status pv_stepper_create(pv_stepper *stepper, pv_space *space, double steps, int most_stages,
                                petrov_error *error);
void pv_stepper_free(pv_stepper *stepper);

petrov_status pv_step_forward(pv_stepper *stepper, const pv_scheme *scheme, const pv_step *step,
                              petrov_error *error);

/* The flux out through a boundary face in one slot of the solution. */
double pv_face_outflow(const pv_stepper *stepper, int32_t face, int slot);

typedef struct {
    pv_task *eliminate, *recover; /* of a pv_stepper, for each batch */
} pv_step_kernels;

PV_DECLARE_VARIANTS(pv_step_kernels, pv_step_kernel);

#endif
