/* Discontinuities in t of the source, the rates and the boundary data. Interval arithmetic finds the times at
 * which a switch changes, however short the pulse; it is a jump only if the datum differs on its two sides.
 */
#ifndef PV_PROBLEM_JUMPS_H
#define PV_PROBLEM_JUMPS_H

#include "problem/model.h"

enum { PV_SEARCH_BUDGET = 20000000 }; /* operations: half a second, spent only on data that never settle */

/* A datum that has a switch in t. */
struct pv_watch {
    pv_tape tape;
    const pv_samples *samples;
    const char *pointer;
    bool on_boundary;
    bool moving; /* the time of a switch depends on the place */
};

/* Lists the model's watches; false without memory. */
bool pv_watch_data(pv_model *model);

typedef struct {
    double *values;
    pv_range *ranges;
} pv_jump_work;

bool pv_jump_work_create(pv_jump_work *work, const pv_model *model, pv_pool *pool);

/* For two times that are within rounding of each other. */
bool pv_jumps_between(const pv_watch *watch, double before, double after, const pv_jump_work *work);

/* Raises jump_inside_step, and notes it in the model; or jumps_unchecked, if the search gives up. False
 * without memory. */
bool pv_warn_of_jumps(pv_model *model, const petrov_options *options);

/* pulses.c: the same for the first pulse that has no jump, unless a jump was found. Lack of memory shows in
 * the graph. */
void pv_warn_of_pulses(pv_model *model, const petrov_options *options);

#endif
