#include "routes/openapi.h"

#include "embedded/embedded.h"
#include "petrov.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *file, *name;
} SCHEMAS[] = {{"job.json", "Job"}, {"study.json", "Study"}, {"model.json", "Model"}, {0}};

static json_t *parse(const embedded_file *file) {
    return file ? json_loadb(file->bytes, file->size, 0, NULL) : NULL;
}

/* "job.json#/$defs/value" becomes "#/components/schemas/Job/$defs/value", and so does "#/$defs/value" within
 * the schema named `home`. */
static json_t *relocated(const char *reference, const char *home) {
    size_t file_length = strcspn(reference, "#");
    const char *fragment = reference + file_length + (reference[file_length] == '#');
    const char *name = file_length == 0 ? home : NULL;
    for (int i = 0; SCHEMAS[i].file; i++)
        if (strlen(SCHEMAS[i].file) == file_length && strncmp(reference, SCHEMAS[i].file, file_length) == 0)
            name = SCHEMAS[i].name;
    return name ? json_sprintf("#/components/schemas/%s%s", name, fragment) : json_sprintf("#%s", fragment);
}

/* Returns non-zero on failure, as jansson does. */
static int relocate(json_t *value, const char *home) {
    int failed = 0;
    const char *reference = json_string_value(json_object_get(value, "$ref")), *key;
    if (reference)
        failed |= json_object_set_new(value, "$ref", relocated(reference, home));
    json_t *item;
    json_object_foreach(value, key, item) {
        failed |= relocate(item, home);
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        failed |= relocate(json_array_get(value, i), home);
    return failed;
}

json_t *openapi_document(const char *prefix) {
    json_t *document = parse(embedded_find("schema/openapi.json"));
    size_t count;
    const embedded_file *parts = embedded_list("schema/openapi-", &count);
    int failed = 0;
    for (size_t i = 0; i < count; i++) {
        json_t *part = parse(&parts[i]);
        failed |= json_object_update_recursive(document, part);
        json_decref(part);
    }
    failed |= relocate(document, NULL);

    json_t *schemas = json_object_get(json_object_get(document, "components"), "schemas");
    for (int i = 0; SCHEMAS[i].file; i++) {
        char path[64];
        snprintf(path, sizeof path, "schema/%s", SCHEMAS[i].file);
        json_t *schema = parse(embedded_find(path));
        json_object_del(schema, "$schema");
        json_object_del(schema, "$id");
        failed |= relocate(schema, SCHEMAS[i].name);
        failed |= json_object_set_new(schemas, SCHEMAS[i].name, schema);
    }
    failed |= json_object_set_new(json_object_get(document, "info"), "version", json_string(PETROV_VERSION));
    failed |= json_object_set_new(document, "servers", json_pack("[{s:s}]", "url", *prefix ? prefix : "/"));
    if (!failed)
        return document;
    json_decref(document);
    return NULL;
}
