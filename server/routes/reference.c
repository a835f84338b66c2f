/* What is built into the program: the dashboard, the schemas and the examples. */
#include "routes/lists.h"

#include "base/disk.h"
#include "embedded/embedded.h"
#include "job/examples.h"
#include "routes/openapi.h"
#include "routes/service.h"

#include <string.h>

static void reply_embedded(struct request *request, const char *path) {
    const embedded_file *file = embedded_find(path);
    if (file)
        reply_static(request, file->media_type, file->bytes, file->size, file->etag);
    else
        reply_problem(request, 404, "there is nothing at %.200s", request_path(request));
}

static void dashboard(struct service *service, struct request *request) {
    (void)service;
    reply_embedded(request, "web/index.html");
}

static void asset(struct service *service, struct request *request) {
    (void)service;
    char path[PATH_MAX];
    reply_embedded(request, disk_path(path, "web/assets/%s", request_part(request, "file")));
}

static void openapi(struct service *service, struct request *request) {
    (void)service;
    reply_json(request, 200, openapi_document(request_prefix(request)));
}

static void schema(struct service *service, struct request *request) {
    (void)service;
    char path[PATH_MAX];
    reply_embedded(request, disk_path(path, "schema/%s.json", request_part(request, "name")));
}

static void examples(struct service *service, struct request *request) {
    (void)service;
    json_t *document = job_examples_document(), *entry;
    size_t i;
    json_array_foreach(json_object_get(document, "examples"), i, entry) {
        const char *mesh = json_string_value(json_object_get(entry, "mesh"));
        if (mesh)
            json_object_set_new(entry, "mesh", json_sprintf("%s%s", request_prefix(request), mesh));
    }
    reply_json(request, 200, document);
}

/* An example's id, or the name of a file that goes with one. */
static void example(struct service *service, struct request *request) {
    (void)service;
    char path[PATH_MAX];
    const char *name = request_part(request, "name");
    reply_embedded(request, disk_path(path, "schema/examples/%s%s", name, strchr(name, '.') ? "" : ".json"));
}

const route reference_routes[] = {
    {"GET", "/", .handle = dashboard, .open = true},
    {"GET", "/assets/{file}", .handle = asset, .open = true},
    {"GET", "/v1/openapi.json", .handle = openapi},
    {"GET", "/v1/schema/{name}.json", .handle = schema},
    {"GET", "/v1/examples", .handle = examples},
    {"GET", "/v1/examples/{name}", .handle = example},
    {0},
};
