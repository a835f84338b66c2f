/* Running a job in its folder, and reading back what it left there. */
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "base/disk.h"
#include "job/document.h"
#include "job/frames.h"
#include "job/run.h"
#include "job/series_stream.h"
#include "support/allocations.h"

#define SMALL                                                                                                \
    "\"exact\": \"t + x\", \"p\": 1, \"r\": 1, \"steps\": 2, \"levels\": 2, \"probes\": {\"a\": [0.5, 0.5]}"
static const char WITH_FIELDS[] = "{" SMALL ", \"output\": {\"times\": [0.25, 1], \"levels\": \"all\"}}";
static const char WITHOUT_FIELDS[] = "{" SMALL ", \"output\": {\"levels\": \"none\"}}";

typedef struct {
    char root[PATH_MAX], folder[PATH_MAX];
} scratch;

static int make_scratch(void **state) {
    scratch *place = *state = malloc(sizeof *place);
    const char *temporary = getenv("TMPDIR");
    if (!place || !mkdtemp(disk_path(place->root, "%s/petrov-job-XXXXXX", temporary ? temporary : "/tmp")))
        return -1;
    disk_path(place->folder, "%s/job", place->root);
    return 0;
}

static int remove_scratch(void **state) {
    const bool removed = disk_remove(((scratch *)*state)->root);
    free(*state);
    return removed ? 0 : -1;
}

static json_t *run(const char *text, job_run_options options) {
    json_t *input = json_loads(text, 0, NULL);
    job_spec spec;
    job_read(&spec, input, NULL);
    json_t *result = job_run(&spec, &options);
    job_free(&spec);
    json_decref(input);
    assert_non_null(result);
    return result;
}

static const char *text_at(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

/* In pieces that end anywhere. */
static petrov_status read_series(const char *folder, const char *kept, series_format format, buffer *text) {
    series_stream *stream;
    petrov_error error = {0};
    if (series_open(folder, kept, SERIES_FINEST, format, &stream, &error) != PETROV_OK)
        return error.status;
    char piece[7];
    for (ptrdiff_t size; (size = series_read(stream, piece, sizeof piece, &error)) > 0;)
        buffer_append(text, piece, size);
    series_close(stream);
    return error.status;
}

static void a_small_job_needs_no_folder_and_keeps_the_same_series(void **state) {
    const char *folder = ((scratch *)*state)->folder;
    json_t *kept = run(WITHOUT_FIELDS, (job_run_options){.folder = folder, .series_in_result = 1 << 15});
    /* Unless the machine stalled for so long that the series was put out for readers. */
    assert_int_equal(access(folder, F_OK) == 0, text_at(kept, "series") == NULL);
    buffer from_result = {0}, from_file = {0};
    assert_int_equal(read_series(folder, text_at(kept, "series"), SERIES_JSON, &from_result), PETROV_OK);

    json_t *stored = run(WITHOUT_FIELDS, (job_run_options){.folder = folder, .series_in_result = 100});
    assert_true(json_is_null(json_object_get(stored, "series")));
    assert_int_equal(read_series(folder, NULL, SERIES_JSON, &from_file), PETROV_OK);
    assert_string_equal(from_result.data, from_file.data);
    json_t *series = json_loads(from_file.data, 0, NULL);
    assert_int_equal(json_array_size(json_object_get(series, "rows")), 4);
    json_decref(series);
    json_decref(kept);
    json_decref(stored);
    buffer_free(&from_result);
    buffer_free(&from_file);
}

static void a_series_may_be_unfinished_but_not_damaged(void **state) {
    (void)state;
#define HEADER(format)                                                                                       \
    "{\"series\":" format                                                                                    \
    ",\"dimension\":2,\"levels\":[0,1],\"probes\":[],\"outflow\":[\"total\"],\"integrals\":[]}\n"
    static const struct {
        const char *kept, *csv;
    } CASES[] = {
        {NULL, "t,u_min,u_max,mass\n"},
        {"{\"series\":1,\"dim", "t,u_min,u_max,mass\n"},
        {HEADER("1") "1,0.5,1,2,,4\n0,1,9,9,9,9\n1,1,1,2,3,4.2",
         "t,u_min,u_max,mass,outflow.total\n0.5,1,2,,4\n"},
        {HEADER("1") "1,0.5,1,2,3\n", NULL},
        {HEADER("1") "1,0.5,1,2,3,4,5\n", NULL},
        {HEADER("1") "1,0.5,1,<b>,3,4\n", NULL},
        {HEADER("2"), NULL},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        buffer text = {0};
        assert_int_equal(read_series(NULL, CASES[i].kept, SERIES_CSV, &text),
                         CASES[i].csv ? PETROV_OK : PETROV_DAMAGED);
        if (CASES[i].csv)
            assert_string_equal(text.data, CASES[i].csv);
        buffer_free(&text);
    }
}

static void append_to(const char *folder, const char *name, const char *text) {
    char path[PATH_MAX];
    FILE *file = fopen(disk_path(path, "%s/%s", folder, name), "a");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static void frames_are_listed_once_after_a_second_attempt(void **state) {
    const char *folder = ((scratch *)*state)->folder;
    for (int attempt = 0; attempt < 2; attempt++)
        json_decref(run(WITH_FIELDS, (job_run_options){.folder = folder}));
    append_to(folder, "frames.txt", "1 2 4");
    json_t *list = job_frames_list(folder);
    json_t *expected = json_pack("[{s:i, s:i, s:[ff]}, {s:i, s:i, s:[ff]}]", "level", 0, "cells", 1, "times",
                                 0.25, 1.0, "level", 1, "cells", 4, "times", 0.25, 1.0);
    assert_true(json_equal(list, expected));
    append_to(folder, "frames.txt", " x\n");
    assert_null(job_frames_list(folder));
    assert_int_equal(errno, EILSEQ);
    json_decref(list);
    json_decref(expected);
}

static void count_rows(void *rows, json_t *result) {
    *(size_t *)rows = json_array_size(json_object_get(result, "levels"));
}

static bool until_a_row_arrives(void *rows, const petrov_progress *progress) {
    (void)progress;
    return *(size_t *)rows == 0;
}

static void a_cancelled_job_keeps_its_rows(void **state) {
    (void)state;
    size_t rows = 0;
    json_t *result =
        run(WITHOUT_FIELDS,
            (job_run_options){.context = &rows, .on_progress = until_a_row_arrives, .on_result = count_rows});
    assert_string_equal(text_at(result, "status"), "cancelled");
    assert_int_equal(json_array_size(json_object_get(result, "levels")), 1);
    assert_true(json_is_null(json_object_get(result, "error")));
    json_decref(result);
}

static void a_folder_that_cannot_be_made_fails_the_job_without_its_path(void **state) {
    const scratch *place = *state;
    append_to(place->root, "job", "a file in the way");
    json_t *result = run(WITHOUT_FIELDS, (job_run_options){.folder = place->folder});
    const char *detail = text_at(json_object_get(result, "error"), "detail");
    assert_string_equal(text_at(result, "status"), "failed");
    assert_non_null(strstr(detail, "could not be written"));
    assert_null(strstr(detail, place->root));
    json_decref(result);
}

static petrov_status read_and_plan(void *input) {
    job_spec spec;
    job_read(&spec, input, NULL);
    const job_status status = job_check(&spec);
    json_t *plan = status == JOB_OK ? job_plan_document(&spec) : NULL;
    const bool complete = plan || (status == JOB_REFUSED && json_array_size(spec.faults) == 3);
    assert_true(complete || status != JOB_REFUSED);
    json_decref(plan);
    job_free(&spec);
    return complete ? PETROV_OK : PETROV_NO_MEMORY;
}

static void lack_of_memory_is_never_taken_for_a_fault(void **state) {
    (void)state;
    static const char *const JOBS[] = {
        "{\"domain\": {\"vertices\": [[0, 0], [1, 0], [0, \"1\"]], \"elements\": [[0, 1, 2]]}, \"T\": \"pi\","
        " \"D\": [1, {\"grid\": {\"box\": [[0, 0], [1, 1]], \"cells\": [1, 1], \"values\": [2]}}], "
        "\"norms\": \"all\","
        " \"wells\": [{\"at\": [0, 0], \"rate\": {\"table\": [[0, 1]]}}], \"boundary\": {\"default\": "
        "{\"flux\": 0}}}",
        "{\"levles\": 2, \"scheme\": 1, \"f\": \"1 +\"}",
    };
    for (size_t i = 0; i < sizeof JOBS / sizeof *JOBS; i++) {
        json_t *input = json_loads(JOBS[i], 0, NULL);
        json_set_alloc_funcs(malloc, free); /* the wrapped ones */
        fail_each_allocation_or_recover(read_and_plan, input);
        json_decref(input);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_small_job_needs_no_folder_and_keeps_the_same_series, make_scratch,
                                        remove_scratch),
        cmocka_unit_test(a_series_may_be_unfinished_but_not_damaged),
        cmocka_unit_test_setup_teardown(frames_are_listed_once_after_a_second_attempt, make_scratch,
                                        remove_scratch),
        cmocka_unit_test(a_cancelled_job_keeps_its_rows),
        cmocka_unit_test_setup_teardown(a_folder_that_cannot_be_made_fails_the_job_without_its_path,
                                        make_scratch, remove_scratch),
        cmocka_unit_test(lack_of_memory_is_never_taken_for_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
