/* Solving a problem through the public interface, and keeping what it reports. */
#ifndef TESTS_SUPPORT_RESULTS_H
#define TESTS_SUPPORT_RESULTS_H

#include "petrov.h"

enum { KEPT_ROWS = 8, KEPT_NUMBERS = 16 };

/* The rows' pointers are no longer valid; the last row's arrays are kept beside them. */
typedef struct {
    petrov_status status;
    petrov_error error;
    int count;
    petrov_row rows[KEPT_ROWS], last;
    double outflow[KEPT_NUMBERS], probes[KEPT_NUMBERS], integrals[KEPT_NUMBERS];
    char warnings[256]; /* their codes */
    const petrov_problem *problem;
} results;

/* Of `options`, the context, on_row and on_warning are replaced. */
results try_to_solve(const petrov_problem *problem, petrov_options options);

/* The test fails unless the problem is solved. */
results solve_with(const petrov_problem *problem, petrov_options options);
results solve(const petrov_problem *problem);

/* The default problem on the unit square or cube, with `cells` each way. */
petrov_problem problem_on(petrov_shape shape, int cells);

#define assert_near(found, expected, tolerance)                                                              \
    check_near(found, expected, tolerance, #found, __FILE__, __LINE__)
#define assert_close(found, expected, share) assert_near(found, expected, (share)*fabs((double)(expected)))
void check_near(double found, double expected, double tolerance, const char *text, const char *file,
                int line);

#endif
