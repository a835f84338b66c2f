/* Giving up threads on a crowded machine, with a clock and a scheduler that the test plays. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "job/crowding.h"

static const double STEP = 0.001;

static double now = 100, waited_so_far;

static double waited(void) {
    return waited_so_far;
}

/* The share of the time in which the job used just the free cores. */
static double share_at_best(job_crowding *crowding, int offered, int free_cores, double seconds) {
    const int steps = (int)(seconds / STEP);
    int best = 0;
    for (int step = 0; step < steps; step++) {
        const int threads = job_crowding_threads(crowding, offered, now, waited);
        assert_in_range(threads, 1, offered);
        best += threads == (int)fmin(offered, free_cores);
        waited_so_far += STEP * fmax(threads - free_cores, 0);
        now += STEP;
    }
    return (double)best / steps;
}

static void a_job_shrinks_to_the_free_cores_and_grows_again(void **state) {
    (void)state;
    static const int CASES[][2] = {{2, 1}, {8, 7}, {8, 3}, {64, 1}};
    for (int i = 0; i < 4; i++) {
        job_crowding crowding = {0};
        const int offered = CASES[i][0];
        assert_true(share_at_best(&crowding, offered, offered, 1) == 1);
        assert_true(share_at_best(&crowding, offered, CASES[i][1], 60) > 0.95);
        share_at_best(&crowding, offered, offered, 4.1);
        assert_true(share_at_best(&crowding, offered, offered, 1) == 1);
    }
}

static void a_passing_disturbance_costs_no_thread(void **state) {
    (void)state;
    job_crowding crowding = {0};
    for (int round = 0; round < 20; round++) {
        assert_true(share_at_best(&crowding, 4, 2, 0.015) == 0);
        assert_true(share_at_best(&crowding, 4, 4, 0.1) == 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_shrinks_to_the_free_cores_and_grows_again),
        cmocka_unit_test(a_passing_disturbance_costs_no_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
