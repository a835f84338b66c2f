#include "formulas.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "formula/tape.h"

pv_graph *unit_graph(void) {
    pv_graph *graph = pv_graph_create(&(pv_extent){.upper = {1, 1, 1}, .T = 1});
    assert_non_null(graph);
    return graph;
}

pv_node parsed(pv_graph *graph, const char *text) {
    pv_message fault;
    const pv_node node =
        pv_parse(&(pv_scope){.graph = graph, .dimension = 3, .solution = true}, text, &fault);
    if (node == PV_NO_NODE)
        fail_msg("%.200s: %s", text, fault.text);
    return node;
}

double value_at(pv_graph *graph, pv_node node, const double *at) {
    pv_pool pool = {0};
    pv_tape tape;
    assert_true(pv_tape_record(&tape, graph, &node, 1, &pool));
    double *values = PV_TAKE(&pool, double, tape.count);
    const double variables[PV_VARIABLE_COUNT] = {at[0], at[1], at[2], at[3], [PV_OP_U] = at[0],
                                                 at[1], at[2], at[0]};
    pv_tape_evaluate(&tape, variables, values);
    const double value = values[tape.roots[0]];
    pv_pool_free(&pool);
    return value;
}

pv_program_sizes run_compiled(pv_graph *graph, const pv_node *nodes, int count, petrov_vector_path path,
                              pv_instant instant, const double (*x)[3], int points, double *values) {
    pv_pool pool = {0};
    const pv_program *program = pv_program_compile(graph, nodes, count, path, &pool);
    assert_non_null(program);
    const pv_program_sizes sizes = pv_program_size(program);
    pv_points block = {.count = (points + PV_LANES - 1) / PV_LANES};
    for (int axis = 0; axis < 3; axis++) {
        pv_lanes *lanes = PV_TAKE(&pool, pv_lanes, block.count);
        for (int i = 0; i < block.count * PV_LANES; i++)
            lanes[i / PV_LANES][i % PV_LANES] = x[i % points][axis];
        block.x[axis] = lanes;
    }
    double *scalars = PV_TAKE(&pool, double, sizes.scalars);
    pv_lanes *cache = PV_TAKE(&pool, pv_lanes, sizes.cached * block.count);
    pv_lanes *scratch = PV_TAKE(&pool, pv_lanes, sizes.scratch),
             *results = PV_TAKE(&pool, pv_lanes, count * block.count);
    pv_program_at_points(program, &block, cache, scratch);
    pv_program_at_time(program, instant, scalars);
    const pv_points solution = {
        .count = block.count, .u = block.x[0], .q = {block.x[1], block.x[2], block.x[0]}};
    pv_program_run(program, scalars, cache, &solution, results, scratch);
    for (int k = 0; k < count; k++)
        memcpy(values + k * points, results + k * block.count, (size_t)points * sizeof *values);
    pv_pool_free(&pool);
    return sizes;
}

double draw_uniform(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) * 0x1p-53;
}

/* The text, with A, B and C for operands, and the same in C. Sums and products are listed often, since it is
 * they that are rewritten. */
// clang-format off
#define SMOOTH_FORMS(F) \
    F("(A + B)", a + b) \
    F("(A - B)", a - b) \
    F("(A*B)", a * b) \
    F("(A + B + C)", a + b + c) \
    F("(A*B - C)", a * b - c) \
    F("(A*B*C)", a * b * c) \
    F("(t*A + x*B)", at[3] * a + at[0] * b) \
    F("(-A)", -a) \
    F("(A/3)", a / 3) \
    F("(A/(1 + t))", a / (1 + at[3])) \
    F("(A/(2 - y))", a / (2 - at[1])) \
    F("(A/(2 + sin(B)))", a / (2 + sinl(b))) \
    F("(A^2)", a * a) \
    F("(A^3/4)", a * a * a / 4) \
    F("((1 + A^2)^-1.5)", powl(1 + a * a, -1.5L)) \
    F("pow(2 + cos(A), sin(B))", powl(2 + cosl(a), sinl(b))) \
    F("sin(A)", sinl(a)) \
    F("cos(A)", cosl(a)) \
    F("sin(3*t - A)", sinl(3 * at[3] - a)) \
    F("cos(x - 2*t + y)", cosl(at[0] - 2 * at[3] + at[1])) \
    F("(exp(-(x - t)^2)*A)", expl(-(at[0] - at[3]) * (at[0] - at[3])) * a) \
    F("exp(z - t)", expl(at[2] - at[3])) \
    F("exp(-A^2)", expl(-a * a)) \
    F("tan(sin(A))", tanl(sinl(a))) \
    F("asin(cos(A)/2)", asinl(cosl(a) / 2)) \
    F("acos(sin(A)/2)", acosl(sinl(a) / 2)) \
    F("atan(A)", atanl(a)) \
    F("atan2(A, 2 + cos(B))", atan2l(a, 2 + cosl(b))) \
    F("sinh(sin(A))", sinhl(sinl(a))) \
    F("cosh(cos(A))", coshl(cosl(a))) \
    F("tanh(A)", tanhl(a)) \
    F("log(1 + A^2)", logl(1 + a * a)) \
    F("log10(2 + sin(A))", log10l(2 + sinl(a))) \
    F("sqrt(1 + A^2)", sqrtl(1 + a * a)) \
    F("erf(A)", erfl(a)) \
    F("erfc(A)", erfcl(a))
#define ROUGH_FORMS(F) \
    F("abs(A)", fabsl(a)) \
    F("min(A, B)", fminl(a, b)) \
    F("max(A, B, C)", fmaxl(fmaxl(a, b), c)) \
    F("if(A < 0.317, B, C)", a < 0.317 ? b : c) \
    F("(A >= 0.123 && B <= 0.777)", a >= 0.123 && b <= 0.777) \
    F("(A > 0.413 || !(B > 0.219))", a > 0.413 || b <= 0.219) \
    F("sign(A - 0.301)", a > 0.301 ? 1 : -1) \
    F("floor(A + 0.4321)", floorl(a + 0.4321)) \
    F("if(x > t, sqrt(x - t), A)", at[0] > at[3] ? sqrtl(at[0] - at[3]) : a)
// clang-format on

#define TEXT(text, value) text,
static const char *const TEXTS[] = {"x", "y", "z", "t", "N", SMOOTH_FORMS(TEXT) ROUGH_FORMS(TEXT)};
enum {
    NUMBER = 4,
    FORM_COUNT = sizeof TEXTS / sizeof *TEXTS,
    ROUGH_COUNT = sizeof(const char *[]){ROUGH_FORMS(TEXT)} / sizeof *TEXTS
};

static int draw_node(random_formula *formula, uint64_t *seed, int depth, int forms) {
    const int index = formula->count++;
    assert_true(index < TREE_CAPACITY);
    const double pick = draw_uniform(seed), bias = draw_uniform(seed) < 0.4 ? pick * pick * pick : pick;
    const int form = depth == 0 || draw_uniform(seed) < 0.1 ? (int)(pick * (NUMBER + 1))
                                                            : NUMBER + 1 + (int)(bias * (forms - NUMBER - 1));
    formula->nodes[index].form = form;
    formula->nodes[index].number = floor(draw_uniform(seed) * 9) / 4;
    for (const char *c = TEXTS[form]; *c; c++) {
        char *end = formula->text + strlen(formula->text);
        if (*c >= 'A' && *c <= 'C')
            formula->nodes[index].operands[*c - 'A'] = draw_node(formula, seed, depth - 1, forms);
        else if (*c == 'N')
            snprintf(end, 8, "%de-2", (int)(100 * formula->nodes[index].number));
        else
            *end = *c;
    }
    return index;
}

void draw_formula(random_formula *formula, uint64_t *seed, int depth, bool smooth) {
    memset(formula, 0, sizeof *formula);
    draw_node(formula, seed, depth, FORM_COUNT - (smooth ? ROUGH_COUNT : 0));
}

static long double node_value(const random_formula *formula, int index, const long double *at) {
    const int *operands = formula->nodes[index].operands;
    int form = formula->nodes[index].form;
    if (form <= NUMBER)
        return form == NUMBER ? formula->nodes[index].number : at[form];
    const long double a = operands[0] ? node_value(formula, operands[0], at) : 0;
    const long double b = operands[1] ? node_value(formula, operands[1], at) : 0;
    const long double c = operands[2] ? node_value(formula, operands[2], at) : 0;
    long double result = 0;
#define VALUE(text, value) result = --form == NUMBER ? (value) : result;
    SMOOTH_FORMS(VALUE)
    ROUGH_FORMS(VALUE)
    return result;
}

long double tree_value(const random_formula *formula, const long double *at) {
    return node_value(formula, 0, at);
}
