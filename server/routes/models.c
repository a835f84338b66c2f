/* /v1/models */
#include "routes/lists.h"

#include "base/clock.h"
#include "routes/study_submit.h"
#include "store/models.h"
#include "study/model.h"
#include "study/pointer.h"
#include "text/json_write.h"

#include <string.h>

enum { MAX_NAME = 100 };

struct model_change {
    const char *name, *mesh, *document;
    int64_t time;
    bool is_new;
};

static void reply_missing(struct request *request) {
    reply_problem(request, 404, "no model has the name \"%.100s\"", request_part(request, "name"));
}

/* With the object left open. */
static void append_heading(buffer *text, const char *name, int64_t created) {
    char time[CLOCK_TEXT_SIZE];
    buffer_printf(text, "{\"name\":\"%s\",\"created\":\"%s\"", name, clock_format(created, time));
}

static void reply_model(struct request *request, int status, int64_t created, const json_t *model) {
    buffer text = {0};
    append_heading(&text, request_part(request, "name"), created);
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)model, key, value) {
        buffer_printf(&text, ",\"%s\":", key);
        text_write_json(&text, value);
    }
    buffer_puts(&text, "}\n");
    reply_buffer(request, status, MEDIA_JSON, &text);
}

/* Such a name needs no escaping in a link or in JSON. */
static bool check_name(struct request *request, const char *name) {
    size_t size = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.");
    if (!name[size] && size <= MAX_NAME && name[0] != '.')
        return true;
    reply_problem(
        request, 400,
        "a model's name has at most %d ASCII letters, digits, '_', '-' and '.', and starts with no '.'",
        MAX_NAME);
    return false;
}

static json_t *read_model(struct service *service, struct request *request) {
    json_t *posted = service_read_json(request);
    if (!posted)
        return NULL;
    mesh_loan loan = {.service = service};
    job_checker checker = study_checker(&loan);
    json_t *faults = json_array(), *model = model_read(posted, &checker, faults);
    service_end_loan(&loan);
    if (!model)
        study_refuse(request, faults);
    json_decref(faults);
    json_decref(posted);
    return model;
}

static bool put_row(struct db *db, void *context) {
    struct model_change *change = context;
    change->is_new = models_put(db, change->name, change->mesh, change->document, change->time);
    return true;
}

static void put(struct service *service, struct request *request) {
    const char *name = request_part(request, "name");
    json_t *model = check_name(request, name) ? read_model(service, request) : NULL;
    if (!model)
        return;
    buffer text = {0};
    text_write_json(&text, model);
    struct model_change change = {.name = name,
                                  .mesh = json_string_value(pointer_get(model, "/job/domain/mesh")),
                                  .document = text.data,
                                  .time = clock_now()};
    if (!text.failed && service_admit(service, request, 0, 2 * (double)text.size) &&
        service_stored(request, store_write(service->store, put_row, &change))) {
        reply_model(request, change.is_new ? 201 : 200, change.time, model);
        if (change.is_new)
            reply_header(request, "Location", "%s/v1/models/%s", request_prefix(request), name);
    }
    buffer_free(&text);
    json_decref(model);
}

static void show(struct service *service, struct request *request) {
    int64_t created = 0;
    struct db *db = store_read(service->store);
    json_t *model = models_find(db, request_part(request, "name"), &created);
    if (service_stored(request, store_release(service->store, db)) && model)
        reply_model(request, 200, created, model);
    else
        reply_missing(request);
    json_decref(model);
}

static void list(struct service *service, struct request *request) {
    struct page page;
    if (!service_read_page(request, &page))
        return;
    buffer text = {0};
    buffer_puts(&text, "{\"models\":[");
    struct db *db = store_read(service->store);
    sqlite3_stmt *rows = db_query(db,
                                  "SELECT seq, name, created, document -> 'inputs', document -> 'outputs' "
                                  "FROM models WHERE seq < ? ORDER BY seq DESC",
                                  "l", page.before);
    int64_t count = 0, last = 0;
    for (; count < page.limit && db_next(db, rows); count++) {
        buffer_puts(&text, count ? "," : "");
        append_heading(&text, db_text(rows, 1), sqlite3_column_int64(rows, 2));
        buffer_printf(&text, ",\"inputs\":%s,\"outputs\":%s}", db_text(rows, 3), db_text(rows, 4));
        last = sqlite3_column_int64(rows, 0);
    }
    service_end_page(&text, count == page.limit && db_next(db, rows) ? last : 0);
    if (service_stored(request, store_release(service->store, db)))
        reply_buffer(request, 200, MEDIA_JSON, &text);
    buffer_free(&text);
}

static bool delete_row(struct db *db, void *context) {
    return models_delete(db, ((const struct model_change *)context)->name);
}

static void delete_model(struct service *service, struct request *request) {
    store_status status = store_write(service->store, delete_row,
                                      &(struct model_change){.name = request_part(request, "name")});
    if (status == STORE_REFUSED)
        reply_missing(request);
    else if (service_stored(request, status))
        reply_empty(request, 204);
}

const route model_routes[] = {
    {"GET", "/v1/models", .handle = list},
    {"PUT", "/v1/models/{name}", .handle = put, .body = BODY_JSON},
    {"GET", "/v1/models/{name}", .handle = show},
    {"DELETE", "/v1/models/{name}", .handle = delete_model},
    {0},
};
