/* Where the steps of a level lie. */
#ifndef PV_PROBLEM_STEPS_H
#define PV_PROBLEM_STEPS_H

#include "problem/model.h"

/* How far from t, an end of a step of this length, another time still counts as that end. */
double pv_time_rounding(double t, double length);

/* Any step, in constant time; not yet damped, and with its length as it comes. */
pv_step pv_step_at(const petrov_problem *problem, int time_halvings, int64_t index);

/* Whether every step is long enough to tell its two ends apart. */
bool pv_steps_are_resolved(const petrov_problem *problem, int time_halvings);

#endif
