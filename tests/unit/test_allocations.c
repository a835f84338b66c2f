/* The other tests trust support/allocations.h to fail what it is told to, and to see every leak. */
#include "support/allocations.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { KINDS = 9 };

/* Volatile, or the compiler drops allocations that nothing reads. */
static petrov_status allocate_each_way(void *context) {
    (void)context;
    const char *volatile word = "word";
    void *volatile nothing = NULL, *aligned = NULL;
    char *printed = NULL;
    void *volatile blocks[KINDS] = {
        malloc(8),
        calloc(2, 8),
        realloc(nothing, 8),
        reallocarray(nothing, 2, 8),
        aligned_alloc(64, 64),
        strdup(word),
        strndup(word, 2),
        posix_memalign(&aligned, 64, 8) == 0 ? aligned : NULL,
        asprintf(&printed, "%s", word) >= 0 ? printed : NULL,
    };
    petrov_status status = PETROV_OK;
    for (int i = 0; i < KINDS; i++) {
        if (!blocks[i])
            status = PETROV_NO_MEMORY;
        free(blocks[i]);
    }
    return status;
}

static void test_every_allocator_can_fail(void **state) {
    (void)state;
    assert_int_equal(fail_each_allocation(allocate_each_way, NULL), KINDS);
}

static void test_a_failed_realloc_leaves_its_block_live(void **state) {
    (void)state;
    void *volatile earlier = malloc(1);
    allocations_start(1);
    void *volatile block = malloc(100);
    void *volatile grown = realloc(block, 200);
    free(earlier);
    allocation_report report = allocations_stop();
    free(grown ? grown : block);
    assert_true(report.failed);
    assert_int_equal(report.live, 1);
    assert_int_equal(report.peak_bytes, 100);
}

static void test_threads_are_counted(void **state) {
    (void)state;
    allocations_start(ALLOCATIONS_NEVER_FAIL);
#pragma omp parallel for num_threads(4)
    for (int i = 0; i < 2000; i++)
        allocate_each_way(NULL);
    allocation_report report = allocations_stop();
    assert_int_equal(report.attempts, 2000 * KINDS);
    assert_int_equal(report.live, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_allocator_can_fail),
        cmocka_unit_test(test_a_failed_realloc_leaves_its_block_live),
        cmocka_unit_test(test_threads_are_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
