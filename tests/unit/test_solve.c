/* A run as its caller sees it: physics with known answers, callbacks, faults, cancelling and lack of memory.
 */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "support/allocations.h"
#include "support/results.h"

static const petrov_condition INSULATED = {
    "default", NULL, PETROV_CONDITION_FLUX, {.kind = PETROV_NUMBER}, {0}};

/* The square's solution is the product of two rods'. */
static void damping_stops_the_ringing_of_a_quench(void **state) {
    (void)state;
    double mass = 0, loss = 0;
    for (int k = 1; k < 50; k += 2) {
        mass += 8 / (k * k * M_PI * M_PI) * exp(-0.1 * k * k * M_PI * M_PI);
        loss += 8 * exp(-0.1 * k * k * M_PI * M_PI);
    }
    petrov_problem problem = problem_on(PETROV_QUAD, 12);
    problem.u0 = petrov_number(1);
    problem.T = 0.1;
    const results damped = solve(&problem);
    assert_close(damped.last.final.mass, mass * mass, 1e-4);
    assert_close(damped.last.final.total_outflow, 2 * mass * loss, 1e-3);
    problem.damping = 0;
    assert_true(fabs(solve(&problem).last.final.total_outflow) > 50);
}

static void a_well_counts_once_wherever_it_lies(void **state) {
    (void)state;
    static const double PLACES[][3] = {{0.5, 0.5, 0.5}, {0.5, 0.2, 0.7}, {0, 0, 0}, {0.3, 0.1, 0.9}};
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++)
        for (int k = 0; k < 4; k++) {
            petrov_problem problem = problem_on(shape, 2);
            const petrov_well well = {
                {PLACES[k][0], PLACES[k][1], shape <= PETROV_TRIANGLE ? 0 : PLACES[k][2]},
                petrov_formula("3*t^2*(1+x)")};
            const petrov_named_value moment = {"moment", petrov_formula("u*x")};
            problem.boundary = &INSULATED;
            problem.wells = &well;
            problem.integrals = &moment;
            problem.condition_count = problem.well_count = problem.integral_count = 1;
            problem.D = petrov_number(1e-14);
            problem.form = k % 2 ? PETROV_FORM_EXACT : PETROV_FORM_GAUSS;
            problem.p = 1;
            const results found = solve(&problem);
            assert_close(found.last.final.mass, 1 + well.at[0], 1e-13);
            assert_near(found.integrals[0], well.at[0] * (1 + well.at[0]), 1e-10);
        }
}

static void an_inflow_may_be_infinite_at_the_start(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_QUAD, 2);
    const petrov_condition inflow = {
        "default", NULL, PETROV_CONDITION_FLUX, petrov_formula("-1/sqrt(t)"), {0}};
    problem.boundary = &inflow;
    problem.condition_count = 1;
    problem.steps = (petrov_steps){.count = 40, .growth = 1.3};
    assert_close(solve(&problem).last.final.mass, 8, 2e-3);
}

typedef struct {
    int steps, frames, calls, calls_allowed;
    double fraction;
} witness;

static bool count_call(witness *seen) {
    return ++seen->calls <= seen->calls_allowed;
}

static bool see_step(void *context, int level, const petrov_summary *summary) {
    (void)level;
    witness *seen = context;
    seen->steps++;
    assert_near(summary->mass, summary->t * summary->t, 1e-13);
    return count_call(seen);
}

static bool see_field(void *context, const petrov_field *field) {
    witness *seen = context;
    static petrov_field_cell cell;
    const double t = petrov_field_describe(field).t;
    petrov_field_sample(field, 0, &cell);
    assert_near(cell.u[0], t * t, 1e-13);
    seen->frames++;
    return count_call(seen);
}

static bool see_progress(void *context, const petrov_progress *progress) {
    witness *seen = context;
    assert_true(progress->fraction >= seen->fraction && progress->fraction <= 1);
    seen->fraction = progress->fraction;
    return count_call(seen);
}

static petrov_status watch(witness *seen, bool with_exact) {
    petrov_problem problem = problem_on(PETROV_QUAD, 1);
    problem.f = petrov_formula("2*t");
    problem.exact = with_exact ? petrov_formula("t^2") : (petrov_value){0};
    problem.boundary = &INSULATED;
    problem.condition_count = 1;
    problem.steps.count = 3;
    problem.level_count = 2;
    problem.output = (petrov_output){PETROV_OUTPUT_ALL, 5, (double[]){0, 0.1, 0.11, 1.0 / 3, 1}};
    const petrov_options options = {
        .context = seen, .on_step = see_step, .on_field = see_field, .on_progress = see_progress};
    return petrov_solve(&problem, &options, NULL);
}

static void every_callback_is_served_and_may_cancel(void **state) {
    (void)state;
    for (int with_exact = 0; with_exact < 2; with_exact++) {
        witness whole = {.calls_allowed = INT32_MAX};
        assert_int_equal(watch(&whole, with_exact), PETROV_OK);
        assert_int_equal(whole.steps, 3 + 6);
        assert_int_equal(whole.frames, 2 * 5);
        assert_near(whole.fraction, 1, 1e-12);
        for (int allowed = 0; allowed < whole.calls; allowed++) {
            allocations_start(ALLOCATIONS_NEVER_FAIL);
            assert_int_equal(watch(&(witness){.calls_allowed = allowed}, with_exact), PETROV_CANCELLED);
            assert_int_equal(allocations_stop().live, 0);
        }
    }
}

static void assert_fails(const petrov_problem *problem, const char *pointer, const char *words) {
    const results found = try_to_solve(problem, (petrov_options){0});
    assert_int_equal(found.status, PETROV_INVALID);
    assert_string_equal(found.error.pointer, pointer);
    if (!strstr(found.error.detail, words))
        fail_msg("'%s' lacks '%s'", found.error.detail, words);
}

static void bad_data_are_named_with_place_and_time(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_QUAD, 3);
    const struct {
        petrov_value *value;
        const char *formula, *pointer, *words;
    } CASES[] = {
        {&problem.D, "x-0.5", "/D", "positive and finite, but is -"},
        {&problem.storage, "y-0.5", "/storage", "at (0."},
        {&problem.reaction, "-x", "/reaction", "not negative"},
        {&problem.f, "sqrt(0.55-t*x)", "/f", "t = 0.5"},
        {&problem.u0, "log(x-0.5)", "/u0", "not a number at (0."},
    };
    for (size_t k = 0; k < sizeof CASES / sizeof *CASES; k++) {
        problem = problem_on(PETROV_QUAD, 3);
        *CASES[k].value = petrov_formula(CASES[k].formula);
        assert_fails(&problem, CASES[k].pointer, CASES[k].words);
    }
    problem = problem_on(PETROV_QUAD, 3);
    const petrov_value tensor[] = {petrov_number(1), petrov_formula("2*x"), petrov_formula("2*x"),
                                   petrov_number(1)};
    problem.D = (petrov_value){.kind = PETROV_MATRIX, .count = 4, .items = tensor};
    assert_fails(&problem, "/D", "not positive definite at (0.");

    problem = problem_on(PETROV_QUAD, 3);
    petrov_condition condition = {"default", NULL, PETROV_CONDITION_TRANSFER, petrov_formula("sqrt(0.5-t)"),
                                  petrov_number(1)};
    problem.boundary = &condition;
    problem.condition_count = 1;
    assert_fails(&problem, "/boundary/default/ambient", "t = 0.55");
    condition.transfer = petrov_formula("x-0.5");
    assert_fails(&problem, "/boundary/default/transfer", "must be positive");
}

static void a_problem_too_large_names_the_level_that_fits(void **state) {
    (void)state;
    petrov_problem problem = petrov_problem_default();
    problem.level_count = 25;
    petrov_plan plan;
    petrov_error error;
    assert_int_equal(petrov_check(&problem, &(petrov_options){.memory_limit = 1e9}, &plan, &error),
                     PETROV_INVALID);
    assert_string_equal(error.pointer, "/levels");
    const char *number = strrchr(error.detail, ' ');
    assert_non_null(number);
    problem.level_count = 1 + (int)strtol(number, NULL, 10);
    assert_int_equal(petrov_check(&problem, &(petrov_options){.memory_limit = 1e9}, &plan, &error),
                     PETROV_OK);
    problem.level_count++;
    assert_int_equal(petrov_check(&problem, &(petrov_options){.memory_limit = 1e9}, &plan, &error),
                     PETROV_INVALID);
}

static size_t peak_bytes(const petrov_problem *problem) {
    allocations_start(ALLOCATIONS_NEVER_FAIL);
    solve(problem);
    return allocations_stop().peak_bytes;
}

static void more_steps_allocate_no_more(void **state) {
    (void)state;
    petrov_problem problem = problem_on(PETROV_QUAD, 2);
    problem.f = petrov_formula("sin(t)*x");
    problem.level_count = 2;
    const size_t few = peak_bytes(&problem);
    problem.steps.count *= 20;
    assert_true(peak_bytes(&problem) <= few + few / 100);
}

static bool ignore_field(void *context, const petrov_field *field) {
    (void)context;
    return field != NULL;
}

static petrov_status solve_quietly(void *problem) {
    return petrov_solve(problem, &(petrov_options){.on_field = ignore_field}, NULL);
}

static void each_allocation_may_fail(void **state) {
    (void)state;
    const petrov_condition boundary[] = {
        {"xmin", NULL, PETROV_CONDITION_TRANSFER, petrov_formula("t"), petrov_number(2)},
        {"default", NULL, PETROV_CONDITION_FLUX, petrov_formula("x"), {0}}};
    for (int variant = 0; variant < 3; variant++) {
        petrov_problem problem = problem_on(variant == 1 ? PETROV_TRIANGLE : PETROV_QUAD, 1);
        problem.p = 0;
        problem.r = problem.damping = 1;
        problem.steps.count = problem.level_count = 2;
        problem.output = (petrov_output){PETROV_OUTPUT_FINEST, 2, NULL};
        problem.f = petrov_formula("x*t");
        problem.u0 = petrov_formula("x*y");
        problem.form = PETROV_FORM_EXACT;
        problem.domain.distortion = variant == 2 ? 0.1 : 0;
        problem.solver = variant == 2 ? PETROV_SOLVER_ITERATIVE : PETROV_SOLVER_AUTO;
        problem.exact = variant == 0 ? petrov_formula("x*y*cos(t)") : (petrov_value){0};
        problem.boundary = boundary;
        problem.condition_count = 2;
        problem.wells = &(petrov_well){{0.5, 0.5}, petrov_number(1)};
        problem.probes = &(petrov_probe){"a", {0.5, 0.5}};
        problem.integrals = &(petrov_named_value){"square", petrov_formula("u^2*x")};
        problem.well_count = problem.probe_count = problem.integral_count = variant == 1;
        assert_true(fail_each_allocation(solve_quietly, &problem) > 100);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damping_stops_the_ringing_of_a_quench),
        cmocka_unit_test(a_well_counts_once_wherever_it_lies),
        cmocka_unit_test(an_inflow_may_be_infinite_at_the_start),
        cmocka_unit_test(every_callback_is_served_and_may_cancel),
        cmocka_unit_test(bad_data_are_named_with_place_and_time),
        cmocka_unit_test(a_problem_too_large_names_the_level_that_fits),
        cmocka_unit_test(more_steps_allocate_no_more),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
