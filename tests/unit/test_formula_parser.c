/* The language of formulas: what it reads, and what it says of the rest. */
#include <locale.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "support/formulas.h"

typedef struct {
    const char *text;
    double value;
} example;

static void assert_values(const example *examples, size_t count) {
    pv_graph *graph = unit_graph();
    for (size_t i = 0; i < count; i++) {
        const double found =
                         value_at(graph, parsed(graph, examples[i].text), (double[]){0.5, 0.25, 0.125, 0.75}),
                     wanted = examples[i].value;
        if (isnan(wanted) ? !isnan(found) : !(fabs(found - wanted) <= 1e-15 * fabs(wanted)))
            fail_msg("%s is %.17g, not %.17g", examples[i].text, found, wanted);
    }
    pv_graph_free(graph);
}

#define ASSERT_VALUES(...)                                                                                   \
    assert_values((example[]){__VA_ARGS__}, sizeof(example[]){__VA_ARGS__} / sizeof(example))

static void operators_bind_as_in_mathematics(void **state) {
    (void)state;
    ASSERT_VALUES({"-3^2", -9}, {"2^3^2", 512}, {"1/2", 0.5}, {"(-2)^3", -8}, {"2**-1 + 1/2", 1},
                  {"8/4/2", 1}, {"1 - 2 - 3", -4}, {"2*-x", -1}, {"--x", 0.5}, {"+x", 0.5},
                  {"2^-x*2", M_SQRT2}, {"1 + 1 < 3", 1}, {"1 || 1 && 0", 1}, {"!x", 0}, {"x > y == y > z", 1},
                  {"x != 0.5", 0}, {"x && 7", 1}, {"0 < x < 0.4", 0}, {"0 < x <= 0.5 < t", 1},
                  {"3 > 2 > 1", 1}, {"min(3, x, 2)", 0.5}, {"max(0,5)", 5}, {"if(x<0,5,1)", 1},
                  {"ln(exp(2))", 2}, {"sign(0)", 0}, {"floor(-x)", -1}, {"atan2(0 - 0*x, -1)", M_PI});
}

static void numbers_are_read_to_the_last_bit(void **state) {
    (void)state;
    ASSERT_VALUES({"1.5E-1", 0.15}, {".5", 0.5}, {"5.", 5}, {"1e+3", 1000}, {"007", 7}, {"0.000", 0},
                  {"1.e2", 100});
    uint64_t seed = 1;
    for (int i = 0; i < 2000; i++) {
        char text[400];
        double found;
        const double number = ldexp(draw_uniform(&seed), (int)(600 * draw_uniform(&seed)) - 300);
        snprintf(text, sizeof text, i % 2 ? "%.17g" : "%.200f", number);
        assert_int_equal(petrov_formula_value(text, &found, NULL), PETROV_OK);
        assert_true(found == number);
    }
}

static void the_locale_has_no_say(void **state) {
    (void)state;
    if (!setlocale(LC_NUMERIC, "de_DE.UTF-8"))
        skip();
    double found = 0;
    petrov_formula_value("1.25", &found, NULL);
    setlocale(LC_NUMERIC, "C");
    assert_true(found == 1.25);
}

static void pasted_signs_work(void **state) {
    (void)state;
    ASSERT_VALUES({"−x", -0.5}, {"1 – x", 0.5}, {"2×π", 2 * M_PI}, {"2·x⋅y", 0.25}, {"1÷4", 0.25},
                  {"x² + y³", 0.265625}, {"−x²", -0.25}, {"10⁻¹²", 1e-12}, {"1e−3", 1e-3}, {"x ≤ 0.5", 1},
                  {"x ≥ 1", 0}, {"x ≠ y", 1}, {"√(y)", 0.5}, {"\uFEFF1\u00A0+\u2009x\r\n", 1.5},
                  {"sin(π*x)²", 1});
}

static void only_an_untaken_branch_may_be_undefined(void **state) {
    (void)state;
    ASSERT_VALUES({"if(x > 2, sqrt(x - 2), 3)", 3}, {"x > 2 && log(x - 2) < 1", 0},
                  {"x < 2 || log(x - 2) < 1", 1}, {"0*sqrt(x - 2)", NAN}, {"sqrt(x - 2)^0", NAN},
                  {"1^log(-x)", NAN}, {"min(1, log(-x))", NAN}, {"max(log(-x), 1)", NAN},
                  {"log(-x) < 1", NAN}, {"log(-x) != 1", NAN}, {"!log(-x)", NAN}, {"if(log(-x), 1, 1)", NAN},
                  {"sign(log(-x))", NAN}, {"log(-x) - log(-x)", NAN}, {"sqrt(x - 2)^2", NAN},
                  {"0/(x - 0.5)", NAN});
}

static void assert_refused(const pv_scope *scope, const char *text, int column, const char *words) {
    pv_message fault;
    char start[32];
    snprintf(start, sizeof start, "column %d: ", column);
    if (pv_parse(scope, text, &fault) != PV_NO_NODE || strncmp(fault.text, start, strlen(start)) != 0 ||
        !strstr(fault.text, words))
        fail_msg("%.100s gave \"%s\", not \"%s... %s\"", text, fault.text, start, words);
}

static void faults_name_the_column_and_what_to_write(void **state) {
    (void)state;
    static const struct {
        const char *text;
        int column;
        const char *words;
    } FAULTS[] = {
        {"", 1, "empty"},
        {"1 +", 4, "ends after '+'"},
        {"2x", 2, "2*x"},
        {"2 pi", 3, "2*pi"},
        {"sin(2πx)", 6, "2*π"},
        {"(x)(y)", 4, ")*("},
        {"x(1-x)", 1, "x*("},
        {"np.sin(x)", 1, "write sin"},
        {"1+math.pi", 3, "write pi"},
        {"Sin[x]", 1, "sin(...), with round"},
        {"sin[x]", 1, "round brackets"},
        {"sin x", 1, "sin(...)"},
        {"sin^2(x)", 1, "sin(...)^2"},
        {"sinx", 1, "sin(x)"},
        {"xy", 1, "x*y"},
        {"0,5*x", 2, "0.5"},
        {"sin(0,5)", 6, "decimal point"},
        {"max(x,0,5)", 8, "decimal point"},
        {"if(x>0,5, 1, 2)", 7, "decimal point"},
        {"(1,5+x)", 3, "1.5"},
        {"1 000", 3, "without spaces"},
        {"1.2.3", 4, "one decimal point"},
        {"π×π − omgea", 7, "'omega'"},
        {"sin(x", 4, "never closed"},
        {"x)", 2, "closes no"},
        {"x = 1", 3, "=="},
        {"x<1 & y<1", 5, "&&"},
        {"x<1 and y<1", 5, "&&"},
        {"|x|", 1, "abs("},
        {"x % 2", 3, "floor"},
        {"x>0 ? 1 : 2", 5, "if("},
        {"e^x", 1, "exp("},
        {"arctan(x)", 1, "atan("},
        {"x[0]", 2, "x, y and z"},
        {"\\pi", 1, "backslash"},
        {"x.^2", 2, "without a point"},
        {"PI", 1, "'pi'"},
        {"t/T", 3, "final time"},
        {"foo", 1, "define it"},
        {"foo(x)", 1, "there are sin"},
        {"atan2(x)", 1, "takes 2"},
        {"log(x, 2)", 1, "log(a)/log(b)"},
        {"sin()", 5, "must stand before"},
        {"1e999", 1, "double precision"},
        {"1e-999", 1, "double precision"},
        {"x*z", 3, "2D"},
        {"1 + u", 5, "integrals"},
        {"x == y == 1", 8, "&&"},
        {"x + ∞", 5, "U+221E"},
        {"x + \xff", 5, "UTF-8"},
        {"x\x01", 2, "U+0001"},
    };
    pv_graph *graph = unit_graph();
    const pv_binding bindings[] = {{"omega", parsed(graph, "2*t"), 0}};
    pv_scope scope = {.graph = graph, .dimension = 2, .bindings = bindings, .binding_count = 1};
    for (size_t i = 0; i < sizeof FAULTS / sizeof *FAULTS; i++)
        assert_refused(&scope, FAULTS[i].text, FAULTS[i].column, FAULTS[i].words);
    scope.timeless = "D";
    assert_refused(&scope, "1 + t", 5, "D must not depend on t");
    assert_refused(&scope, "1 + omega", 5, "'omega' does");
    pv_graph_free(graph);
}

static char *nested(const char *open, int count, const char *close) {
    char *text = malloc((strlen(open) + strlen(close)) * (size_t)count + 2), *end = text;
    for (int i = 0; i < count; i++)
        end = stpcpy(end, open);
    end = stpcpy(end, "x");
    for (int i = 0; i < count; i++)
        end = stpcpy(end, close);
    return text;
}

static void depth_and_length_have_limits(void **state) {
    (void)state;
    static const char *const NESTS[][2] = {{"(", ")"}, {"-", ""}, {"1^", ""}, {"abs(", ")"}};
    pv_graph *graph = unit_graph();
    const pv_scope scope = {.graph = graph, .dimension = 2};
    for (size_t i = 0; i < sizeof NESTS / sizeof *NESTS; i++) {
        char *fitting = nested(NESTS[i][0], PV_MAX_FORMULA_DEPTH, NESTS[i][1]),
             *deep = nested(NESTS[i][0], 15000, NESTS[i][1]);
        parsed(graph, fitting);
        assert_refused(&scope, deep, (PV_MAX_FORMULA_DEPTH + 1) * (int)strlen(NESTS[i][0]) + 1, "nested");
        free(fitting);
        free(deep);
    }
    char *longest = nested("t+", PV_MAX_FORMULA_BYTES / 2 - 1, ""),
         *longer = nested("t+", PV_MAX_FORMULA_BYTES / 2, "");
    pv_message fault;
    assert_true(value_at(graph, parsed(graph, longest), (double[]){1, 1, 1, 1}) ==
                PV_MAX_FORMULA_BYTES / 2.0);
    assert_int_equal(pv_parse(&scope, longer, &fault), PV_NO_NODE);
    assert_non_null(strstr(fault.text, "longer than"));
    free(longest);
    free(longer);
    pv_graph_free(graph);
}

static void a_constant_has_no_variables(void **state) {
    (void)state;
    double value;
    petrov_error error;
    assert_int_equal(petrov_formula_value("2*π", &value, &error), PETROV_OK);
    assert_true(value == 2 * M_PI);
    assert_int_equal(petrov_formula_value("2*x", &value, &error), PETROV_INVALID);
    assert_int_equal(petrov_formula_value("1/0", &value, NULL), PETROV_INVALID);
    assert_int_equal(petrov_formula_value("1,5", &value, &error), PETROV_INVALID);
    assert_non_null(strstr(error.detail, "1.5"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(numbers_are_read_to_the_last_bit),
        cmocka_unit_test(the_locale_has_no_say),
        cmocka_unit_test(pasted_signs_work),
        cmocka_unit_test(only_an_untaken_branch_may_be_undefined),
        cmocka_unit_test(faults_name_the_column_and_what_to_write),
        cmocka_unit_test(depth_and_length_have_limits),
        cmocka_unit_test(a_constant_has_no_variables),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
