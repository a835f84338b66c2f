/* JSON pointers, and the Latin hypercube. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "study/hypercube.h"
#include "study/member.h"
#include "study/pointer.h"

static json_t *parse(const char *text) {
    json_t *value = json_loads(text, 0, NULL);
    assert_non_null(value);
    return value;
}

static void pointers_follow_rfc_6901(void **state) {
    (void)state;
    json_t *document = parse("{\"a/b\": 1, \"~1\": 2, \"\": {\"\": 3}, \"list\": [4, 5], \"0\": 6}");
    const char *found[] = {"/a~1b", "/~01", "//", "/list/0", "/list/1", "/0"};
    for (int i = 0; i < 6; i++)
        assert_int_equal(json_integer_value(pointer_get(document, found[i])), i + 1);
    const char *missing[] = {"/a/b", "/list/01", "/list/-", "/list/", "/list/2", "/list/18446744073709551616",
                             "/0/0"};
    for (int i = 0; i < 7; i++)
        assert_null(pointer_get(document, missing[i]));
    assert_non_null(pointer_fault("/a~"));
    assert_string_equal(pointer_within("/p/0", "/p"), "/0");
    assert_null(pointer_within("/probes", "/p"));
    json_decref(document);
}

static void a_member_changes_neither_its_job_nor_its_inputs(void **state) {
    (void)state;
    const char *job_text = "{\"a\": {\"list\": [[1, 2], 3]}, \"b\": null}";
    const char *inputs_text = "{\"/a/list/0/1\": 7, \"/a/list/1\": 8, \"/b/c\": {\"d\": 1}, \"/b/c/e\": 9}";
    json_t *values[] = {parse(job_text),
                        parse(job_text),
                        parse(inputs_text),
                        parse(inputs_text),
                        parse("{\"a\": {\"list\": [[1, 7], 8]}, \"b\": {\"c\": {\"d\": 1, \"e\": 9}}}"),
                        NULL};
    values[5] = study_member_job(values[0], values[2]);
    for (int i = 0; i < 6; i += 2)
        assert_true(json_equal(values[i], values[i + 1]));

    const char *misfits[] = {"{\"/a/list/2\": 1}", "{\"/a/list/1/x\": 1}", "{\"/a/list/x/y\": 1}",
                             "{\"a\": 1}"};
    for (int i = 0; i < 4; i++) {
        json_t *inputs = parse(misfits[i]);
        assert_null(study_member_job(values[0], inputs));
        json_decref(inputs);
    }
    for (int i = 0; i < 6; i++)
        json_decref(values[i]);
}

/* Over many seeds, a point is as likely to fall in any square of a grid over two axes as in any other. */
static void hypercubes_are_latin_and_unbiased(void **state) {
    (void)state;
    enum { COUNT = 5, BINS = 2 * COUNT, SEEDS = 20000 };
    int hits[COUNT][BINS][BINS] = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        double x[COUNT], y[COUNT];
        hypercube_axis(seed, 0, COUNT, x);
        hypercube_axis(seed, 1, COUNT, y);
        unsigned slices = 0;
        for (int i = 0; i < COUNT; i++) {
            slices |= 1U << (int)(x[i] * COUNT) | 1U << (COUNT + (int)(y[i] * COUNT));
            hits[i][(int)(x[i] * BINS)][(int)(y[i] * BINS)]++;
        }
        assert_int_equal(slices, (1U << 2 * COUNT) - 1);
    }
    const double expected = (double)SEEDS / (BINS * BINS), freedom = BINS * BINS - 1;
    for (int i = 0; i < COUNT; i++) {
        double chi_square = 0;
        for (int row = 0; row < BINS; row++)
            for (int column = 0; column < BINS; column++)
                chi_square += pow(hits[i][row][column] - expected, 2) / expected;
        assert_true(fabs(chi_square - freedom) < 4 * sqrt(2 * freedom));
    }
}

/* Users repeat published studies from their seeds. */
static void a_seed_keeps_its_points(void **state) {
    (void)state;
    double shares[4];
    hypercube_axis(1, 2, 4, shares);
    const int thousandths[] = {225, 873, 740, 251};
    for (int i = 0; i < 4; i++)
        assert_int_equal((int)(1000 * shares[i]), thousandths[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pointers_follow_rfc_6901),
        cmocka_unit_test(a_member_changes_neither_its_job_nor_its_inputs),
        cmocka_unit_test(hypercubes_are_latin_and_unbiased),
        cmocka_unit_test(a_seed_keeps_its_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
