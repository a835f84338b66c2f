/* The cost of compiled formulas per point, with the cache in the processor's, and of checking a small job. */
#include <stdio.h>
#include <time.h>

#include "formula/code.h"
#include "problem/model.h"

enum { BLOCK = 36, ROUNDS = 15 };

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The least time of one run of the statement, in nanoseconds. */
#define TIME(best, repeats, statement)                                                                       \
    for (int round = 0; round < ROUNDS; round++) {                                                           \
        const double start = cpu_seconds();                                                                  \
        for (int repeat = 0; repeat < (repeats); repeat++)                                                   \
            (statement);                                                                                     \
        (best) = fmin(best, 1e9 * (cpu_seconds() - start) / (repeats));                                      \
    }

static void time_program(const char *name, pv_graph *graph, const pv_node *outputs, int count,
                         petrov_vector_path path) {
    pv_pool pool = {0};
    const pv_program *program = pv_program_compile(graph, outputs, count, path, &pool);
    const pv_program_sizes sizes = program ? pv_program_size(program) : (pv_program_sizes){0};
    pv_lanes *x = PV_TAKE(&pool, pv_lanes, 2 * BLOCK),
             *cache = PV_TAKE(&pool, pv_lanes, sizes.cached * BLOCK);
    pv_lanes *values = PV_TAKE(&pool, pv_lanes, count * BLOCK),
             *scratch = PV_TAKE(&pool, pv_lanes, sizes.scratch);
    double *scalars = PV_TAKE(&pool, double, sizes.scalars), once = INFINITY, each = INFINITY;
    if (program && !pool.failed) {
        for (int i = 0; i < 2 * BLOCK * PV_LANES; i++)
            x[i / PV_LANES][i % PV_LANES] = fmod(0.618 * i, 1);
        const pv_points points = {.count = BLOCK, .x = {x, x + BLOCK}};
        pv_program_at_time(program, (pv_instant){0.3, 0.3}, scalars);
        TIME(once, 100, pv_program_at_points(program, &points, cache, scratch))
        TIME(each, 500, pv_program_run(program, scalars, cache, &points, values, scratch))
        printf("  %-12s %2d cached %2d loops  %6.2f ns a point once, %5.2f at each time\n", name,
               sizes.cached, program->mixed.count, once / (BLOCK * PV_LANES), each / (BLOCK * PV_LANES));
    }
    pv_pool_free(&pool);
}

static bool time_problem(const char *exact, petrov_value D) {
    petrov_problem problem = petrov_problem_default();
    problem.exact = petrov_formula(exact);
    problem.D = D;
    double check = INFINITY;
    TIME(check, 20, petrov_check(&problem, NULL, NULL, NULL))
    printf("%s: checked in %.0f us\n", exact, check / 1000);
    pv_model model;
    const bool built = pv_model_build(&model, &problem, NULL, NULL) == PETROV_OK;
    for (petrov_vector_path path = PETROV_VECTOR_PLAIN; built && path <= pv_vector_path(PETROV_VECTOR_AUTO);
         path++) {
        printf(" %s\n", (const char *[]){"", "plain", "avx2", "avx512"}[path]);
        time_program("f", model.graph, &model.f.node, 1, path);
        time_program("u, q, div q", model.graph,
                     (pv_node[]){model.exact_u, model.exact_q[0], model.exact_q[1], model.exact_divergence},
                     4, path);
    }
    pv_model_free(&model);
    return built;
}

int main(void) {
    const petrov_value tensor[] = {petrov_formula("2 + x"), petrov_formula("0.5*y"), petrov_formula("0.5*y"),
                                   petrov_formula("1 + x*y")};
    return !(time_problem("sin(10*pi*t)*sin(pi*x)*sin(pi*y)", petrov_number(1)) &&
             time_problem("sin(10*pi*t - 3*x - 2*y)*sin(pi*x)*sin(pi*y)", petrov_formula("1 + x*y")) &&
             time_problem("exp(-((x - 0.5 - 0.25*cos(2*pi*t))^2 + (y - 0.5 - 0.25*sin(2*pi*t))^2)/0.02)",
                          (petrov_value){.kind = PETROV_MATRIX, .count = 4, .items = tensor}) &&
             time_problem("exp(-50*((x - t)^2 + (y - t)^2))*sin(pi*x)*sin(pi*y)",
                          (petrov_value){.kind = PETROV_MATRIX, .count = 4, .items = tensor}));
}
