#include "report/flatten.h"

#include "base/buffer.h"

static void add_leaves(json_t *flat, buffer *path, json_t *value) {
    const size_t length = path->size;
    const char *key, *dot = length ? "." : "";
    size_t index;
    json_t *member;
    json_object_foreach(value, key, member) {
        buffer_printf(path, "%s%s", dot, key);
        add_leaves(flat, path, member);
        path->size = length;
    }
    json_array_foreach(value, index, member) {
        buffer_printf(path, "%s%zu", dot, index);
        add_leaves(flat, path, member);
        path->size = length;
    }
    if (value && !json_is_object(value) && !json_is_array(value) && !path->failed)
        path->failed = json_object_set(flat, path->data, value) != 0;
}

json_t *report_flatten(const json_t *value) {
    json_t *flat = json_object();
    buffer path = {0};
    add_leaves(flat, &path, (json_t *)value);
    if (path.failed) {
        json_decref(flat);
        flat = NULL;
    }
    buffer_free(&path);
    return flat;
}
