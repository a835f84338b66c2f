/* Time steps: eliminate the cells, solve a face system for each shift, and recover the cells.
 *
 * Marching needs only u's modes. The flux and the observers need far more of each cell's data, so steps are
 * taken in a window: all are marched first, and then each batch is expanded to u and q and observed for all
 * of them while its data are in the cache.
 *
 * Where rounding shows in the mass balance, as it does next to a coefficient that jumps by 1e8, steps are
 * taken one at a time, and the same phases run again on the residual to correct each. */
#ifndef PV_HYBRID_STEP_H
#define PV_HYBRID_STEP_H

#include "hybrid/load.h"
#include "hybrid/systems.h"
#include "time/solution.h"

enum { PV_MAX_WINDOW = 8 };

/* The terms of the mass balance over a step. */
typedef struct {
    double defect;
    double moved; /* the absolute values of the changes of mass, the sources, the decay and the outflow */
    double held;  /* the absolute masses at both ends */
} pv_balance;

/* Of one batch and step. */
typedef struct {
    pv_balance balance;
    double source, absolute_source; /* per unit of time */
    double mass, u, u_squared;      /* at the end; u and its square as means over the batch */
} pv_tally;

/* One step of the window. */
typedef struct {
    pv_solution solution; /* a slot holds u and then q; the steps of a window share the stages' slots */
    pv_blend to_end;
    pv_lanes *
        record; /* [batch][record_size]: the modes at the end, the start and the stages; the stages' traces */
    pv_tally *tallies; /* [batch] */
} pv_window_step;

/* Called, on any thread, for each batch and each step of the window in turn, while the batch's slots hold
 * that step. */
typedef struct {
    void (*see)(void *context, int step, int batch, pv_scratch scratch);
    void *context;
} pv_observer;

typedef struct {
    const pv_space *space;
    pv_boundary boundary;
    pv_load source;
    pv_operators operators;
    pv_systems systems;
    pv_solution solution; /* of the last step taken */
    pv_lanes *last_modes; /* [batch][record_size]: u's modes at that step's end */

    int capacity, reach; /* the most steps in a window, and how many to try next */
    int wait;            /* sound single steps before the window opens again */
    int count, current;  /* the steps in the window, and the one being eliminated */
    int record_size;
    pv_window_step window[PV_MAX_WINDOW];
    pv_observer observer;

    bool correcting;
    pv_lanes *partial_outflow;           /* [channel][batch][trace_size]: C q, were the unknowns 0 */
    double *right, *traces, *correction; /* [channel][unknown] */

    double tolerance; /* of the defect, as a share of what moved */
    double defects, terms;
    int64_t solves, iterations;
} pv_stepper;

/* Lives in the space's pool; pv_stepper_free releases the rest, whatever the status. The caller creates the
 * operators, and sets the systems' method and capacity. */
petrov_status pv_stepper_create(pv_stepper *stepper, pv_space *space, double steps, int most_stages,
                                petrov_error *error);
void pv_stepper_free(pv_stepper *stepper);

/* The numbers a cell that one step of the window records, and the steps that a window can hold. */
int pv_record_size(int most_stages, int u_size, int trace_size);
int pv_window_capacity(double cells, int record_size, double steps);

/* Appends a step to the window, which holds fewer than `reach`. */
const pv_solution *pv_stepper_queue(pv_stepper *stepper, const pv_scheme *scheme, const pv_step *step);

/* Takes the window's steps and empties it. If one of several needs correction, none is `taken`, and `reach`
 * is 1 for the next try. With `careful` a single step is corrected whatever its defect. */
petrov_status pv_stepper_run(pv_stepper *stepper, pv_observer observer, bool careful, bool *taken,
                             petrov_error *error);

/* The flux out through a side of the cell in `lane`, from the coefficients in a slot. */
PV_INLINE double pv_side_outflow(const pv_element *element, const pv_lanes *slot, int side, int lane) {
    double outflow = 0;
    for (int k = 0; k < element->face_size; k++) /* the face's basis sums to 1 */
        outflow += slot[element->u_size + element->face_moments[side * element->face_size + k]][lane];
    return outflow;
}

#endif
