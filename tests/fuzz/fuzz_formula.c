/* The first line is a formula, and the next ones are the parameters a, b and c. It is checked as an exact
 * solution, a source and a `where`; what passes is compiled and run. */
#include <stdlib.h>
#include <string.h>

#include "formula/lexer.h"
#include "problem/model.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void demand_utf8(void *context, const petrov_error *fault) {
    (void)context;
    int length;
    for (const char *text = fault->detail; *text; text += length)
        if (pv_decode_character(text, &length) < 0)
            abort();
    if (fault->pointer[0] != '/' || !fault->detail[0])
        abort();
}

static void run(const pv_model *model, petrov_vector_path path) {
    enum { OUTPUTS = 4, COUNT = 2 };
    pv_pool pool = {0};
    const pv_node outputs[OUTPUTS] = {model->exact_u, model->exact_q[0], model->exact_divergence,
                                      model->exact_dudt};
    const pv_program *program = pv_program_compile(model->graph, outputs, OUTPUTS, path, &pool);
    if (!program)
        abort();
    const pv_program_sizes sizes = pv_program_size(program);
    const pv_lanes x[COUNT + 1] = {{0, 0.1, 0.25, 0.5, 0.6, 0.75, 0.9, 1}, {1, 0.5, 0.3, 0.5}, {0, 1}};
    const pv_points points = {.count = COUNT, .x = {x, x + 1}};
    pv_lanes *cache = PV_TAKE(&pool, pv_lanes, sizes.cached * COUNT),
             *scratch = PV_TAKE(&pool, pv_lanes, sizes.scratch);
    pv_lanes values[OUTPUTS * COUNT];
    double *scalars = PV_TAKE(&pool, double, sizes.scalars);
    pv_schedule *schedule = pv_schedule_create(model, 0, &pool);
    pv_program_at_points(program, &points, cache, scratch);
    for (pv_step step; pv_schedule_next(schedule, &step);) {
        pv_program_at_time(program, step.start, scalars);
        pv_program_run(program, scalars, cache, &points, values, scratch);
    }
    pv_pool_free(&pool);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size), *rest = text;
    petrov_named_value parameters[] = {{.name = "a"}, {.name = "b"}, {.name = "c"}};
    petrov_problem problem = petrov_problem_default();
    problem.steps.count = 2;
    problem.exact = problem.f = petrov_formula(strsep(&rest, "\n"));
    for (problem.parameters = parameters; rest && problem.parameter_count < 3;)
        parameters[problem.parameter_count++].value = petrov_formula(strsep(&rest, "\n"));
    const petrov_condition boundary[] = {{"default", .g = {.kind = PETROV_EXACT}},
                                         {"part", text, .g = petrov_number(0)}};
    problem.boundary = boundary;
    for (problem.condition_count = 1; problem.condition_count <= 2; problem.condition_count++) {
        pv_model model;
        if (pv_model_build(&model, &problem, &(petrov_options){.on_fault = demand_utf8}, NULL) == PETROV_OK)
            run(&model, PETROV_VECTOR_PLAIN + size % 3);
        pv_model_free(&model);
    }
    free(text);
    return 0;
}
