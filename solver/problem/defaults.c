/* The small functions of petrov.h with which a problem is set up. */
#include "base/error.h"
#include "problem/faults.h"
#include "problem/limits.h"

petrov_problem petrov_problem_default(void) {
    return (petrov_problem){
        .domain = {.dimension = 2, .upper = {1, 1, 1}, .cells = {1, 1, 1}, .seed = 1},
        .T = 1,
        .steps = {.count = 10, .growth = 1},
        .r = 2,
        .p = 2,
        .level_count = 1,
        .damping = -1,
        .norms = 1U << PETROV_U_L2L2 | 1U << PETROV_Q_L2L2 | 1U << PETROV_Q_L2V,
        .output = {.levels = PETROV_OUTPUT_NONE, .count = 11},
    };
}

petrov_value petrov_number(double number) {
    return (petrov_value){.kind = PETROV_NUMBER, .number = number};
}

petrov_value petrov_formula(const char *formula) {
    return (petrov_value){.kind = PETROV_FORMULA, .formula = formula};
}

petrov_value petrov_callback(petrov_function function, void *context) {
    return (petrov_value){.kind = PETROV_CALLBACK, .function = function, .context = context};
}

const char *petrov_norm_name(petrov_norm norm) {
    static const char *const NAMES[PETROV_NORM_COUNT] = {"u_L2L2",  "q_L2L2",  "q_L2V",      "dtu_L2L2",
                                                         "natural", "u_nodes", "q_gauss_L2", "q_gauss_V"};
    return (unsigned)norm < PETROV_NORM_COUNT ? NAMES[norm] : NULL;
}

petrov_status petrov_formula_value(const char *formula, double *value, petrov_error *error) {
    const pv_scope scope = {.graph = pv_graph_create(&(pv_extent){.upper = {1, 1, 1}, .T = 1}),
                            .dimension = 3};
    if (!scope.graph)
        return pv_no_memory(error);
    pv_faults faults = {.first = error};
    pv_message message;
    const pv_node node = pv_parse(&scope, formula, &message);
    if (node == PV_NO_NODE)
        pv_fault(&faults, "", "%s", message.text);
    else if (!pv_graph_constant(scope.graph, node, value))
        pv_fault(&faults, "", "this must be a constant, without x, y, z or t");
    else if (!isfinite(*value))
        pv_fault(&faults, "", "this is not a finite number");
    const petrov_status status =
        pv_graph_status(scope.graph) == PETROV_OK ? pv_faults_status(&faults) : pv_no_memory(error);
    pv_graph_free(scope.graph);
    return status;
}
