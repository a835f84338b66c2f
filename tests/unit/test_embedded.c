#include "embedded/embedded.h"

#include <glob.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

static void assert_same_as_on_disk(const embedded_file *file) {
    FILE *disk = fopen(file->path, "rb");
    assert_non_null(disk);
    for (size_t i = 0; i < file->size; i++)
        assert_int_equal(fgetc(disk), (unsigned char)file->bytes[i]);
    assert_int_equal(fgetc(disk), EOF);
    assert_int_equal(file->bytes[file->size], 0);
    fclose(disk);
}

static void test_a_folder_is_listed_whole_and_in_order(void **state) {
    (void)state;
    glob_t paths;
    assert_int_equal(glob("schema/examples/*", 0, NULL, &paths), 0);
    size_t count;
    const embedded_file *files = embedded_list("schema/examples/", &count);
    assert_int_equal(count, paths.gl_pathc);
    for (size_t i = 0; i < count; i++) {
        assert_string_equal(files[i].path, paths.gl_pathv[i]);
        assert_ptr_equal(embedded_find(files[i].path), &files[i]);
        assert_same_as_on_disk(&files[i]);
    }
    globfree(&paths);
}

static void test_only_whole_paths_are_found(void **state) {
    (void)state;
    assert_string_equal(embedded_find("web/index.html")->media_type, "text/html; charset=utf-8");
    const char *absent[] = {"", "web", "web/", "web/index.htm", "web/index.html5", "web/../Makefile", "zzz"};
    for (size_t i = 0; i < sizeof absent / sizeof *absent; i++)
        assert_null(embedded_find(absent[i]));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_folder_is_listed_whole_and_in_order),
        cmocka_unit_test(test_only_whole_paths_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
