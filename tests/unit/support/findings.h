/* The faults and warnings of a problem, collected for tests. */
#ifndef TESTS_SUPPORT_FINDINGS_H
#define TESTS_SUPPORT_FINDINGS_H

#include "problem/model.h"

/* One line for each: "pointer: detail" or "code: detail". */
typedef struct {
    int count;
    char text[8192];
} findings;

void note_finding(void *context, const char *key, const char *detail);

/* Options that write into `found`. */
petrov_options collecting(findings *found);

/* `wanted` lists, up to a NULL, the pointer or code of each finding and then words of its detail. There must
 * be no others. */
void assert_lines(const findings *found, const char *const *wanted);
void assert_check_finds(const petrov_problem *problem, const char *const *wanted);
#define ASSERT_FINDS(problem, ...) assert_check_finds(problem, (const char *[]){__VA_ARGS__, NULL})
#define ASSERT_CLEAN(problem) ASSERT_FINDS(problem, NULL)

/* Fails the test at a fault. */
void build_model(pv_model *model, const petrov_problem *problem);

/* Three unit squares in a row, in the regions "sand" (tag 1), "clay" (2) and 7. The parts are "inlet" (11) at
 * x = 0, 12 at x = 3, and "seam" (13) inside at x = 1. */
petrov_mesh *three_squares(void);

#endif
