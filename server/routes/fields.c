/* /v1/jobs/ID/fields */
#include "routes/lists.h"

#include "base/disk.h"
#include "base/log.h"
#include "job/frames.h"
#include "routes/download.h"
#include "routes/job_view.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct stored_fields {
    job_state job;
    char folder[PATH_MAX];
    json_t *levels;      /* of job_frames_list() */
    int level;           /* the route's {level} */
    const json_t *times; /* of its frames */
};

static bool find_fields(struct service *service, struct request *request, struct stored_fields *fields) {
    fields->levels = NULL;
    if (!job_view_await(service, request, &fields->job))
        return false;
    fields->levels = job_frames_list(
        disk_path(fields->folder, "%s/jobs/%s", store_folder(service->store), fields->job.id));
    if (!fields->levels) {
        const char *cause = errno == EILSEQ ? "it is damaged" : strerror(errno);
        log_line("job %s: the list of its fields cannot be read: %s", fields->job.id, cause);
        reply_problem(request, 500, "the list of the job's fields cannot be read: %s", cause);
    }
    return fields->levels != NULL;
}

/* Digits as a number, and "last" as `last`; else -1. */
static int index_from(const char *text, int last) {
    if (strcmp(text, "last") == 0)
        return last;
    return text[strspn(text, "0123456789")] || strlen(text) > 9 ? -1 : (int)strtol(text, NULL, 10);
}

static int level_of(const json_t *entry) {
    return entry ? (int)json_number_value(json_object_get(entry, "level")) : -1;
}

static bool find_level(struct service *service, struct request *request, struct stored_fields *fields) {
    if (!find_fields(service, request, fields))
        return false;
    size_t count = json_array_size(fields->levels);
    fields->level =
        index_from(request_part(request, "level"), level_of(json_array_get(fields->levels, count - 1)));
    buffer stored = {0};
    fields->times = NULL;
    for (size_t i = 0; i < count; i++) {
        const json_t *entry = json_array_get(fields->levels, i);
        buffer_printf(&stored, "%s%d", i ? ", " : "", level_of(entry));
        if (level_of(entry) == fields->level)
            fields->times = json_object_get(entry, "times");
    }
    if (!fields->times)
        reply_problem(
            request, 404,
            "the job has no fields of level %.20s%s; the stored levels are: %s (its `output` chooses them)",
            request_part(request, "level"), fields->job.ended ? "" : " yet",
            stored.data ? stored.data : "none");
    buffer_free(&stored);
    return fields->times != NULL;
}

static bool find_frame(struct service *service, struct request *request, struct stored_fields *fields,
                       int *frame) {
    if (!find_level(service, request, fields))
        return false;
    int count = (int)json_array_size(fields->times);
    *frame = index_from(request_part(request, "frame"), count - 1);
    if (*frame >= 0 && *frame < count)
        return true;
    reply_problem(request, 404, "level %d has no frame %.20s; it has 0 to %d, and `last`", fields->level,
                  request_part(request, "frame"), count - 1);
    return false;
}

static bool add_links(json_t *entry, const char *prefix, const char *id) {
    int level = level_of(entry);
    json_t *frames = json_array(), *time;
    size_t frame;
    int failed =
        json_object_set_new(entry, "zip", json_sprintf("%s/v1/jobs/%s/fields/%d.zip", prefix, id, level));
    json_array_foreach(json_object_get(entry, "times"), frame, time) {
        json_t *as_json = json_sprintf("%s/v1/jobs/%s/fields/%d/%zu.json", prefix, id, level, frame);
        json_t *as_vtu = json_sprintf("%s/v1/jobs/%s/fields/%d/%zu.vtu", prefix, id, level, frame);
        failed |= json_array_append_new(frames, json_pack("{s:i, s:O, s:o, s:o}", "frame", (int)frame, "time",
                                                          time, "json", as_json, "vtu", as_vtu));
    }
    return (failed | json_object_set_new(entry, "frames", frames)) == 0;
}

static void list(struct service *service, struct request *request) {
    struct stored_fields fields;
    /* Looking again tells a job without fields from one that was just deleted. */
    bool ok = find_fields(service, request, &fields) && job_view_find(service, request, &fields.job);
    for (size_t i = 0; ok && i < json_array_size(fields.levels); i++)
        ok = add_links(json_array_get(fields.levels, i), request_prefix(request), fields.job.id);
    if (ok)
        reply_json(request, 200, json_pack("{s:O}", "levels", fields.levels));
    json_decref(fields.levels);
}

/* ---- Downloads ---- */

/* NULL once it has answered, as when the job was deleted since it was found. */
static struct download *begin(struct service *service, struct request *request,
                              const struct stored_fields *fields) {
    struct download *download = download_begin(service, request, fields->job.seq);
    job_state again;
    if (download && !job_view_find(service, request, &again)) {
        download_send(download, request, NULL, NULL);
        return NULL;
    }
    errno = 0; /* for send_opened() */
    return download;
}

/* Only a job that is done is sure to keep its files. A cancel or a worker's death removes them at once. */
static void send_opened(struct download *download, struct request *request,
                        const struct stored_fields *fields, const char *media_type, field_stream *stream,
                        const petrov_error *error) {
    if (!stream && errno == ENOENT && !fields->job.done)
        reply_problem(request, 404, "the job was interrupted, and its fields are gone");
    else if (!stream)
        service_fail(request, error);
    download_send(download, request, media_type, stream);
}

static void frame_json(struct service *service, struct request *request) {
    struct stored_fields fields;
    int frame;
    struct download *download =
        find_frame(service, request, &fields, &frame) ? begin(service, request, &fields) : NULL;
    if (download) {
        field_stream *stream = NULL;
        petrov_error error;
        field_open_json(fields.folder, fields.level, frame, &stream, &error);
        send_opened(download, request, &fields, MEDIA_JSON, stream, &error);
    }
    json_decref(fields.levels);
}

static bool read_arrays(struct request *request, unsigned *omit) {
    static const struct {
        const char *name;
        unsigned bit;
    } arrays[] = {{"mesh", PETROV_ARRAY_MESH},
                  {"u", PETROV_ARRAY_U},
                  {"q", PETROV_ARRAY_Q},
                  {"error", PETROV_ARRAY_ERROR}};
    const char *names = request_query(request, "arrays");
    *omit = names ? PETROV_ARRAY_MESH | PETROV_ARRAY_U | PETROV_ARRAY_Q | PETROV_ARRAY_ERROR : 0;
    while (names && *names) {
        size_t length = strcspn(names, ",");
        unsigned bit = 0;
        for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
            if (strlen(arrays[i].name) == length && strncmp(names, arrays[i].name, length) == 0)
                bit = arrays[i].bit;
        if (!bit) {
            reply_problem(request, 400, "?arrays takes mesh, u, q and error, joined by commas, not \"%.40s\"",
                          names);
            return false;
        }
        *omit &= ~bit;
        names += length + (names[length] == ',');
    }
    return true;
}

static bool read_format(struct request *request, petrov_vtu_format *format) {
    int raw = 0, single = 0;
    bool ok =
        request_query_choice(request, "encoding", (const char *const[]){"base64", "raw", NULL}, &raw) &&
        request_query_choice(request, "precision", (const char *const[]){"double", "single", NULL}, &single);
    *format = (petrov_vtu_format){.raw = raw, .single = single};
    return ok && read_arrays(request, &format->omit);
}

static void frame_vtu(struct service *service, struct request *request) {
    petrov_vtu_format format;
    struct stored_fields fields;
    int frame;
    if (!read_format(request, &format))
        return;
    struct download *download =
        find_frame(service, request, &fields, &frame) ? begin(service, request, &fields) : NULL;
    if (download) {
        field_stream *stream = NULL;
        petrov_error error;
        field_open_vtu(fields.folder, fields.level, frame, &format, &stream, &error);
        send_opened(download, request, &fields, "application/octet-stream", stream, &error);
        reply_attachment(request, "petrov-%s-level-%d-%d.vtu", fields.job.id, fields.level, frame);
    }
    json_decref(fields.levels);
}

static void level_zip(struct service *service, struct request *request) {
    struct stored_fields fields;
    int count = find_level(service, request, &fields) ? (int)json_array_size(fields.times) : 0;
    double *times = count ? malloc(count * sizeof *times) : NULL;
    struct download *download = times ? begin(service, request, &fields) : NULL;
    if (download) {
        for (int frame = 0; frame < count; frame++)
            times[frame] = json_number_value(json_array_get(fields.times, frame));
        field_stream *stream = NULL;
        petrov_error error;
        field_open_zip(fields.folder, fields.level, count, times, &stream, &error);
        send_opened(download, request, &fields, "application/zip", stream, &error);
        reply_attachment(request, "petrov-%s-level-%d.zip", fields.job.id, fields.level);
    }
    free(times);
    json_decref(fields.levels);
}

const route field_routes[] = {
    {"GET", "/v1/jobs/{id}/fields", .handle = list},
    {"GET", "/v1/jobs/{id}/fields/{level}/{frame}.json", .handle = frame_json},
    {"GET", "/v1/jobs/{id}/fields/{level}/{frame}.vtu", .handle = frame_vtu},
    {"GET", "/v1/jobs/{id}/fields/{level}.zip", .handle = level_zip},
    {0},
};
