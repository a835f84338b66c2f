#include "job/examples.h"

#include <stdio.h>

#include "embedded/embedded.h"

static json_t *load(const char *name) {
    char path[128];
    snprintf(path, sizeof path, "schema/examples/%s.json", name ? name : "");
    const embedded_file *file = embedded_find(path);
    return file ? json_loadb(file->bytes, file->size, 0, NULL) : NULL;
}

json_t *job_examples_document(void) {
    json_t *document = load("catalogue"), *example;
    size_t index;
    json_array_foreach(json_object_get(document, "examples"), index, example) {
        json_t *job = load(json_string_value(json_object_get(example, "id")));
        const char *mesh = json_string_value(json_object_get(json_object_get(job, "domain"), "mesh"));
        if (json_object_set_new(example, "job", job) != 0 ||
            (mesh && json_object_set_new(example, "mesh", json_sprintf("/v1/examples/%s", mesh)) != 0)) {
            json_decref(document);
            return NULL;
        }
    }
    return document;
}
