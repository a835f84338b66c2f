/* The route table against the OpenAPI document, and the matching of paths. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <ctype.h>
#include <string.h>

#include "http/internal.h"
#include "routes/openapi.h"
#include "routes/service.h"

static void the_document_lists_exactly_the_route_table(void **state) {
    (void)state;
    json_t *document = openapi_document(""), *paths = json_object_get(document, "paths"), *item;
    for (const route *const *list = service_routes; *list; list++)
        for (const route *entry = *list; entry->method; entry++) {
            char method[8] = "";
            for (int i = 0; entry->method[i]; i++)
                method[i] = (char)tolower(entry->method[i]);
            item = json_object_get(paths, entry->path);
            const json_t *operation = json_object_get(item, method),
                         *security = json_object_get(operation, "security");
            if (!operation)
                fail_msg("%s %s is not described", entry->method, entry->path);
            assert_int_equal(entry->open, security && json_array_size(security) == 0);
            if (json_object_get(operation, "requestBody"))
                assert_int_not_equal(entry->body, BODY_NONE);
            json_object_del(item, method);
        }
    const char *path;
    json_object_foreach(paths, path, item) {
        json_object_del(item, "parameters");
        if (json_object_size(item) > 0)
            fail_msg("%s is described with a method that is not served", path);
    }
    json_decref(document);
}

static void no_route_is_hidden_by_an_earlier_one(void **state) {
    (void)state;
    for (const route *const *list = service_routes; *list; list++)
        for (const route *entry = *list; entry->method; entry++) {
            route_parts parts;
            buffer allow = {0};
            assert_ptr_equal(route_find(service_routes, entry->method, entry->path, &parts, &allow), entry);
            buffer_free(&allow);
        }
}

static void a_part_is_a_whole_segment_less_its_suffix(void **state) {
    (void)state;
    const route routes[] = {{"GET", .path = "/a/{x}/{y}.vtu"}, {0}}, *const table[] = {routes, NULL};
    route_parts parts;
    buffer allow = {0};
    assert_non_null(route_find(table, "HEAD", "/a/1/b.vtu.vtu", &parts, &allow));
    assert_string_equal(parts.items[0].text, "1");
    assert_string_equal(parts.items[1].text, "b.vtu");
    const char *const others[] = {"",          "/a/1",         "/a/1/",       "/a//b.vtu",
                                  "/a/1/.vtu", "/a/1/2/b.vtu", "/a/1/b.vtu/", "/a/1/b.json"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        assert_null(route_find(table, "GET", others[i], &parts, &allow));
    assert_null(allow.data);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_document_lists_exactly_the_route_table),
        cmocka_unit_test(no_route_is_hidden_by_an_earlier_one),
        cmocka_unit_test(a_part_is_a_whole_segment_less_its_suffix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
