/* /v1/meshes */
#include "routes/lists.h"

#include "base/clock.h"
#include "field/mesh_document.h"
#include "queue/janitor.h"
#include "routes/download.h"
#include "routes/mesh_cache.h"
#include "store/meshes.h"

#include <inttypes.h>
#include <string.h>

enum { MAX_NAME = 1000 };

static void reply_missing(struct request *request) {
    reply_problem(request, 404, "no mesh has the id \"%.40s\"", request_part(request, "id"));
}

/* Takes the name. */
static json_t *describe(const char *id, json_t *name, size_t size, const petrov_mesh *mesh) {
    char now[CLOCK_TEXT_SIZE];
    json_t *document = json_pack("{s:s, s:o, s:s, s:I}", "id", id, "name", name, "created",
                                 clock_format(clock_now(), now), "bytes", (json_int_t)size);
    if (json_object_update_new(document, field_mesh_document(mesh)) == 0)
        return document;
    json_decref(document);
    return NULL;
}

static petrov_mesh *parse(struct request *request, const char *bytes, size_t size) {
    const char *media_type = request_header(request, "Content-Type");
    petrov_mesh *mesh = NULL;
    petrov_error error;
    if (petrov_mesh_read_gmsh(bytes, size, &mesh, &error) == PETROV_OK)
        return mesh;
    if (error.status != PETROV_INVALID) {
        service_fail(request, &error);
        return NULL;
    }
    /* curl -d strips line breaks, and curl -F wraps the file in a form. */
    bool mangled =
        size > 0 && (!memchr(bytes, '\n', size) || (media_type && strstr(media_type, "multipart/")));
    json_t *errors =
        json_pack("{s:[{s:s, s:s}]}", "errors", "pointer", error.pointer, "detail", error.detail);
    reply_problem_with(request, 422, errors, "%s%s", error.detail,
                       mangled ? ". Send the file unchanged as the body, as curl --data-binary @FILE does"
                               : "");
    return NULL;
}

static void upload(struct service *service, struct request *request) {
    const char *label = request_query(request, "name");
    json_t *name = !label ? json_null() : strlen(label) <= MAX_NAME ? json_string(label) : NULL;
    if (!name) {
        reply_problem(request, 400, "?name must be UTF-8 text of at most %d bytes", MAX_NAME);
        return;
    }
    size_t size;
    const char *bytes = request_body(request, &size);
    petrov_mesh *mesh = service_admit(service, request, 0, (double)size) ? parse(request, bytes, size) : NULL;
    char id[ID_SIZE];
    id_create(id);
    json_t *document = mesh ? describe(id, json_incref(name), size, mesh) : NULL;
    if (document && service_stored(request, stored_mesh_add(service->store, id, bytes, size, document))) {
        mesh_cache_add(service->meshes, id, mesh);
        reply_json(request, 201, document);
        reply_header(request, "Location", "%s/v1/meshes/%s", request_prefix(request), id);
    } else {
        petrov_mesh_free(mesh);
        json_decref(document);
    }
    json_decref(name);
}

static void list(struct service *service, struct request *request) {
    struct page page;
    if (!service_read_page(request, &page))
        return;
    buffer text = {0};
    buffer_puts(&text, "{\"meshes\":[");
    struct db *db = store_read(service->store);
    sqlite3_stmt *rows =
        db_query(db, "SELECT seq, document FROM meshes WHERE seq < ? ORDER BY seq DESC", "l", page.before);
    int64_t count = 0, last = 0;
    for (; count < page.limit && db_next(db, rows); count++) {
        last = sqlite3_column_int64(rows, 0);
        buffer_printf(&text, "%s%s", count ? "," : "", db_text(rows, 1));
    }
    service_end_page(&text, count == page.limit && db_next(db, rows) ? last : 0);
    if (service_stored(request, store_release(service->store, db)))
        reply_buffer(request, 200, MEDIA_JSON, &text);
    buffer_free(&text);
}

static void show(struct service *service, struct request *request) {
    buffer text = {0};
    struct db *db = store_read(service->store);
    sqlite3_stmt *row =
        db_query(db, "SELECT document FROM meshes WHERE id = ?", "s", request_part(request, "id"));
    bool found = db_next(db, row);
    if (found)
        buffer_printf(&text, "%s\n", db_text(row, 0));
    if (service_stored(request, store_release(service->store, db)) && found)
        reply_buffer(request, 200, MEDIA_JSON, &text);
    else
        reply_missing(request);
    buffer_free(&text);
}

static void give_back(void *cache, const petrov_mesh *mesh) {
    mesh_cache_return(cache, mesh);
}

static void show_surface(struct service *service, struct request *request) {
    struct download *download = download_begin(service, request, 0);
    if (!download)
        return;
    const petrov_mesh *mesh;
    petrov_error error;
    field_stream *stream = NULL;
    petrov_status status = mesh_cache_borrow(service->meshes, request_part(request, "id"), &mesh, &error);
    if (status == PETROV_INVALID)
        reply_missing(request);
    else if (status == PETROV_OK)
        field_open_surface((field_mesh_loan){mesh, give_back, service->meshes}, &stream, &error);
    if (!stream)
        service_fail(request, &error);
    download_send(download, request, MEDIA_JSON, stream);
}

static void delete_mesh(struct service *service, struct request *request) {
    const char *id = request_part(request, "id");
    mesh_users users;
    store_status status = stored_mesh_delete(service->store, id, &users);
    if (status == STORE_REFUSED) {
        reply_missing(request);
    } else if (status == STORE_CONFLICT) {
        reply_problem(request, 409,
                      "the mesh is in use (jobs: %" PRId64 ", studies: %" PRId64 ", models: %" PRId64
                      "); delete those first",
                      users.jobs, users.studies, users.models);
    } else if (service_stored(request, status)) {
        mesh_cache_forget(service->meshes, id);
        janitor_sweep(service->janitor);
        reply_empty(request, 204);
    }
}

const route mesh_routes[] = {
    {"POST", "/v1/meshes", .handle = upload, .body = BODY_MESH},
    {"GET", "/v1/meshes", .handle = list},
    {"GET", "/v1/meshes/{id}", .handle = show},
    {"DELETE", "/v1/meshes/{id}", .handle = delete_mesh},
    {"GET", "/v1/meshes/{id}/surface", .handle = show_surface},
    {0},
};
