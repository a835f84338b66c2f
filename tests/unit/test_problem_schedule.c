/* Steps, damping and jumps in the data. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "support/findings.h"
#include "support/formulas.h"

enum { MOST_STEPS = 400 };

static int walk(const petrov_problem *problem, int halvings, pv_step *steps) {
    pv_model model;
    pv_pool pool = {0};
    build_model(&model, problem);
    pv_schedule *schedule = pv_schedule_create(&model, halvings, &pool);
    int count = 0;
    while (count < MOST_STEPS && pv_schedule_next(schedule, steps + count))
        count++;
    pv_pool_free(&pool);
    pv_model_free(&model);
    return count;
}

/* `wanted` has D for a damped step and . for another. */
static void assert_damping(const petrov_problem *problem, int halvings, const char *wanted) {
    pv_step steps[MOST_STEPS];
    char found[MOST_STEPS + 1] = "";
    for (int i = walk(problem, halvings, steps); i-- > 0;)
        found[i] = steps[i].damped ? 'D' : '.';
    assert_string_equal(found, wanted);
}

static void steps_tile_the_run(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 200; trial++) {
        pv_step steps[MOST_STEPS];
        petrov_problem problem = petrov_problem_default();
        problem.T = pow(10, 24 * draw_uniform(&seed) - 12);
        problem.steps = (petrov_steps){1 + (int)(40 * draw_uniform(&seed)),
                                       trial % 3 ? 0.8 + draw_uniform(&seed) : 1, NULL};
        const int halvings = trial % 4, count = walk(&problem, halvings, steps);
        double largest = 0;
        assert_true(count == problem.steps.count << halvings &&
                    count == pv_problem_step_count(&problem, halvings));
        assert_true(steps[0].start.t == 0 && steps[count - 1].end.t == problem.T);
        for (int i = 0; i < count; i++) {
            const pv_step *step = steps + i;
            assert_true(i == 0 || step->start.t == step[-1].end.t);
            assert_true(step->start.t < step->start.inside && step->start.inside < step->end.inside &&
                        step->end.inside < step->end.t);
            assert_true(fabs(step->end.t - step->start.t - step->length) <= 1e-14 * step->end.t);
            assert_true(i < 1 << halvings ||
                        fabs(step->length / step[-(1 << halvings)].length - problem.steps.growth) < 1e-9);
            largest = fmax(largest, step->length);
        }
        assert_true(largest == pv_problem_largest_step(&problem, halvings));
    }
}

static void listed_steps_that_are_equal_have_one_length(void **state) {
    (void)state;
    pv_step steps[MOST_STEPS];
    petrov_problem problem = petrov_problem_default();
    problem.steps = (petrov_steps){.count = 6, .ends = (double[]){0.1, 0.2, 0.3, 0.6, 0.7, 1}};
    assert_int_equal(walk(&problem, 1, steps), 12);
    assert_true(steps[0].length == steps[5].length && steps[0].length == steps[8].length &&
                steps[6].length == steps[11].length);
}

static void a_jump_restarts_the_damping(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    assert_damping(&problem, 0, "DDDD......");
    problem.damping = 2;
    problem.f = petrov_formula("x*(t > 0.1 + 0.2)*(t <= 0.7)");
    assert_damping(&problem, 0, "DD.DD..DD.");
    assert_damping(&problem, 1, "DD....DD......DD....");
    problem.f = petrov_formula("(t > 0.5)*exp(-1e9*((x - 0.3)^2 + (y - 0.3)^2))");
    assert_damping(&problem, 0, "DD...DD...");
    problem.f = petrov_formula("t > if(x < 0.5, 0.4, 0.8)");
    assert_damping(&problem, 0, "DD..DD..DD");
    problem.damping = 0;
    assert_damping(&problem, 0, "..........");
    problem.condition_count = 1;
    problem.boundary = (petrov_condition[]){
        {"default",
         .g = {.kind = PETROV_TABLE, .table = &(petrov_table){3, (double[]){0, 1, 0.2, 1, 0.6, 3}, true}}}};
    assert_damping(&problem, 0, "......D...");
    problem.scheme = PETROV_SCHEME_DG;
    assert_damping(&problem, 0, "..........");
}

static void a_switch_without_a_discontinuity_is_no_jump(void **state) {
    (void)state;
    static const char *const TEXTS[] = {"if(t < s, t, s)",
                                        "if(t < s, t*x, s*x)",
                                        "if(t > s, sqrt(t - s), 0)",
                                        "if(t < s, sin(pi*t/s), 0)",
                                        "if(t < s, 1 + cos(pi*t/s), 0)",
                                        "(t - s)*sign(t - s)",
                                        "t == s",
                                        "if(x < t, t - x, 0)",
                                        "min(t, s)",
                                        "abs(t/s - floor(t/s) - 0.5)"};
    for (size_t i = 0; i < 2 * sizeof TEXTS / sizeof *TEXTS; i++) {
        petrov_problem problem = petrov_problem_default();
        problem.damping = 1;
        problem.parameter_count = 1;
        problem.parameters = (petrov_named_value[]){{"s", petrov_number(i % 2 ? 0.37 : 0.3)}};
        problem.f = petrov_formula(TEXTS[i / 2]);
        ASSERT_CLEAN(&problem);
        assert_damping(&problem, 0, "D.........");
    }
}

static void a_search_that_gives_up_says_so(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    problem.f = petrov_formula("max(t, 0.5) - max(t, 0.5) > 0");
    ASSERT_FINDS(&problem, "jumps_unchecked", "/f after t = 0.5: ");
    problem.well_count = 1;
    problem.wells = (petrov_well[]){{{0.25, 0.25}, petrov_formula("t > 0.33")}};
    ASSERT_FINDS(&problem, "jumps_unchecked", "left the other data out");
}

static void a_steep_front_is_no_jump(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    problem.exact = petrov_formula("1/(1 + exp(2000*(x - t)))");
    ASSERT_CLEAN(&problem);
}

static void jumps_inside_steps_are_found_with_their_times(void **state) {
    (void)state;
    static const char *const EXAMPLES[][2] = {
        {"if(t > 0.503 && t < 0.513, 100, 0)", "t = 0.503, 0.513, inside"},
        {"abs(t - 0.77) < 1e-9", "t = 0.769999999, 0.770000001,"},
        {"floor(4*t)", "t = 0.25, 0.75, inside"},
        {"1e-30*x*sign(sin(2e6*pi*t))", "t = 5e-07, 1e-06, 1.5e-06, 2e-06, ..."},
        {"if(t > 0.5, sqrt(t - 0.5) > 0.2, 0)", "t = 0.54,"},
        {"abs(x - t) < 0.1", "at the point"}};
    petrov_problem problem = petrov_problem_default();
    for (size_t i = 0; i < sizeof EXAMPLES / sizeof *EXAMPLES; i++) {
        problem.f = petrov_formula(EXAMPLES[i][0]);
        ASSERT_FINDS(&problem, "jump_inside_step", EXAMPLES[i][1]);
    }
    problem.f = petrov_formula("floor(20*t)");
    problem.level_count = 2;
    ASSERT_FINDS(&problem, "jump_inside_step", "level 0");
    problem.levels = (int[]){1, 2};
    ASSERT_CLEAN(&problem);
    problem.condition_count = 2;
    problem.boundary = (petrov_condition[]){{"xmin", .g = petrov_formula("x*(t > 0.33)")},
                                            {"default", .g = petrov_formula("x*(t > 0.44)")}};
    problem.well_count = 1;
    problem.wells = (petrov_well[]){{{0.25, 0.25}, petrov_formula("t > x/2")}};
    ASSERT_FINDS(&problem, "jump_inside_step", "/boundary/default/value jumps at t = 0.44,",
                 "jump_inside_step", "/wells/0/rate jumps at t = 0.125,");
}

static void a_pulse_inside_a_step_is_found_without_a_jump(void **state) {
    (void)state;
    static const char *const PULSES[] = {"max(0, 1 - abs(t - 0.53)/1e-6)", "x*y*exp(-((t - 0.53)/0.002)^2)",
                                         "1e7 + t/100 - if(0.52 < t < 0.54, sin(pi*(t - 0.52)/0.02), 0)"};
    static const char *const OTHERS[] = {"sin(10*pi*t)",
                                         "x*sin(10*pi*t)^4",
                                         "cos(977*t - x)",
                                         "t*exp(-50*t)",
                                         "max(0, 1 - abs(t - 0.55)/0.2)",
                                         "tanh(1e4*(t - 0.55))",
                                         "max(0, sin(10*pi*t/3))"};
    petrov_problem problem = petrov_problem_default();
    for (size_t i = 0; i < sizeof PULSES / sizeof *PULSES; i++) {
        problem.f = petrov_formula(PULSES[i]);
        ASSERT_FINDS(&problem, "jump_inside_step", "/f has a pulse near t = 0.5");
    }
    for (size_t i = 0; i < sizeof OTHERS / sizeof *OTHERS; i++) {
        problem.f = petrov_formula(OTHERS[i]);
        ASSERT_CLEAN(&problem);
    }
    problem.f = petrov_formula("t*exp(-1000*t)");
    ASSERT_FINDS(&problem, "jump_inside_step", "the one from 0 to 0.1");
    problem.f = petrov_number(0);
    const petrov_table spike = {3, (double[]){0.703, 0, 0.708, 100, 0.713, 0}, false};
    problem.well_count = 1;
    problem.wells = (petrov_well[]){{{0.25, 0.25}, {.kind = PETROV_TABLE, .table = &spike}}};
    ASSERT_FINDS(&problem, "jump_inside_step", "/wells/0/rate has a pulse near t = 0.7");
    problem.steps.count = 1000;
    ASSERT_CLEAN(&problem);
}

static void one_misplaced_row_of_a_long_table_is_found(void **state) {
    (void)state;
    enum { ROWS = 50000 };
    static double rows[ROWS][2];
    for (int i = 0; i < ROWS; i++) {
        rows[i][0] = 3600.0 * i + (i == ROWS - 2);
        rows[i][1] = i % 7;
    }
    petrov_problem problem = petrov_problem_default();
    problem.T = 3600.0 * ROWS;
    problem.steps.count = ROWS;
    problem.f = (petrov_value){.kind = PETROV_TABLE, .table = &(petrov_table){ROWS, rows[0], true}};
    ASSERT_FINDS(&problem, "jump_inside_step", "t = 179992801,");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_tile_the_run),
        cmocka_unit_test(listed_steps_that_are_equal_have_one_length),
        cmocka_unit_test(a_jump_restarts_the_damping),
        cmocka_unit_test(a_switch_without_a_discontinuity_is_no_jump),
        cmocka_unit_test(a_search_that_gives_up_says_so),
        cmocka_unit_test(a_steep_front_is_no_jump),
        cmocka_unit_test(jumps_inside_steps_are_found_with_their_times),
        cmocka_unit_test(a_pulse_inside_a_step_is_found_without_a_jump),
        cmocka_unit_test(one_misplaced_row_of_a_long_table_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
