#include "problem/steps.h"

#include "problem/limits.h"

pv_level_id pv_problem_level(const petrov_problem *problem, int row) {
    const int number = problem->levels ? problem->levels[row] : row;
    const bool steady = problem->scheme == PETROV_SCHEME_STEADY;
    return (pv_level_id){number, steady || problem->refine != PETROV_REFINE_TIME ? number : 0,
                         !steady && problem->refine != PETROV_REFINE_SPACE ? number : 0};
}

static bool is_even(const petrov_steps *steps) {
    return !steps->ends && steps->growth == 1;
}

/* t_k on level 0. With the growth g it is T (g^k - 1) / (g^n - 1). */
static double coarse_time(const petrov_problem *problem, int64_t k) {
    const petrov_steps *steps = &problem->steps;
    if (k == 0 || k == steps->count)
        return k ? problem->T : 0;
    if (steps->ends)
        return steps->ends[k - 1];
    if (is_even(steps))
        return problem->T * (double)k / (double)steps->count;
    const double rate = log(steps->growth);
    return problem->T * (expm1((double)k * rate) / expm1((double)steps->count * rate));
}

static double coarse_length(const petrov_problem *problem, int64_t k) {
    return is_even(&problem->steps) ? problem->T / (double)problem->steps.count
                                    : coarse_time(problem, k + 1) - coarse_time(problem, k);
}

/* Without a list the lengths are monotone, so the first and the last step are the extreme ones. */
static int64_t next_extreme(const petrov_steps *steps, int64_t k) {
    return steps->ends || k == steps->count - 1 ? k + 1 : steps->count - 1;
}

double pv_problem_step_count(const petrov_problem *problem, int time_halvings) {
    return problem->scheme == PETROV_SCHEME_STEADY ? 0 : ldexp((double)problem->steps.count, time_halvings);
}

double pv_problem_largest_step(const petrov_problem *problem, int time_halvings) {
    double largest = 0;
    for (int64_t k = 0; problem->scheme != PETROV_SCHEME_STEADY && k < problem->steps.count;
         k = next_extreme(&problem->steps, k))
        largest = fmax(largest, coarse_length(problem, k));
    return ldexp(largest, -time_halvings);
}

bool pv_steps_are_resolved(const petrov_problem *problem, int time_halvings) {
    for (int64_t k = 0; k < problem->steps.count; k = next_extreme(&problem->steps, k)) {
        const double length = ldexp(coarse_length(problem, k), -time_halvings);
        if (!(length >= PV_SHORTEST_STEP * coarse_time(problem, k + 1) &&
              length >= PV_LEAST_SCALE * PV_SHORTEST_STEP))
            return false;
    }
    return true;
}

/* Ends that were summed up step by step, or written with twelve digits, are still met. */
double pv_time_rounding(double t, double length) {
    return fmin(fmax(1e-10 * length, 1e-11 * t), length / 64);
}

pv_step pv_step_at(const petrov_problem *problem, int time_halvings, int64_t index) {
    const int64_t k = index >> time_halvings, part = index - (k << time_halvings);
    const double from = coarse_time(problem, k), to = coarse_time(problem, k + 1),
                 whole = coarse_length(problem, k);
    const double length = ldexp(whole, -time_halvings);
    const double start = from + (double)part * length;
    const double end = part + 1 == (int64_t)1 << time_halvings ? to : from + (double)(part + 1) * length;
    const double margin = fmin(pv_time_rounding(to, whole), length / 64);
    return (pv_step){.start = {start, start + margin}, .end = {end, end - margin}, .length = length};
}
