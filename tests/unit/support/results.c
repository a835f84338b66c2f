#include "results.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

static bool keep_row(void *context, const petrov_row *row) {
    results *kept = context;
    kept->last = kept->rows[kept->count++] = *row;
    for (int k = 0; k < kept->problem->condition_count; k++)
        kept->outflow[k] = row->final.outflow[k];
    for (int k = 0; k < 4 * kept->problem->probe_count; k++)
        kept->probes[k] = row->final.probes[k];
    for (int k = 0; k < kept->problem->integral_count; k++)
        kept->integrals[k] = row->final.integrals[k];
    return true;
}

static void keep_warning(void *context, const char *code, const char *detail) {
    (void)detail;
    results *kept = context;
    const size_t used = strlen(kept->warnings);
    snprintf(kept->warnings + used, sizeof kept->warnings - used, "%s%s", used ? " " : "", code);
}

results try_to_solve(const petrov_problem *problem, petrov_options options) {
    results kept = {.problem = problem};
    options.context = &kept;
    options.on_row = keep_row;
    options.on_warning = keep_warning;
    kept.status = petrov_solve(problem, &options, &kept.error);
    return kept;
}

results solve_with(const petrov_problem *problem, petrov_options options) {
    const results kept = try_to_solve(problem, options);
    if (kept.status != PETROV_OK)
        fail_msg("not solved: %s: %s", kept.error.pointer, kept.error.detail);
    assert_int_equal(kept.count, problem->level_count);
    return kept;
}

results solve(const petrov_problem *problem) {
    return solve_with(problem, (petrov_options){0});
}

petrov_problem problem_on(petrov_shape shape, int cells) {
    petrov_problem problem = petrov_problem_default();
    problem.domain = (petrov_domain){.dimension = shape == PETROV_HEX || shape == PETROV_TET ? 3 : 2,
                                     .upper = {1, 1, 1},
                                     .cells = {cells, cells, cells},
                                     .simplices = shape == PETROV_TRIANGLE || shape == PETROV_TET,
                                     .seed = 1};
    return problem;
}

void check_near(double found, double expected, double tolerance, const char *text, const char *file,
                int line) {
    if (fabs(found - expected) <= tolerance)
        return;
    print_error("%s is %.17g, not within %g of %.17g\n", text, found, tolerance, expected);
    _fail(file, line);
}
