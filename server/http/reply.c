#include "http/internal.h"

#include "base/log.h"
#include "text/json_write.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MEDIA_PROBLEM "application/problem+json"

#define POLICY                                                                                               \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; font-src 'self'; " \
    "connect-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

enum { STREAM_BLOCK = 64 << 10 };

/* Without a response, reply_send() answers 500. */
static void answer(struct request *request, int status, const char *media_type,
                   struct MHD_Response *response) {
    if (request->answered) {
        if (response)
            MHD_destroy_response(response);
        return;
    }
    request->answered = true;
    request->status = status;
    request->response = response;
    if (media_type)
        reply_header(request, "Content-Type", "%s", media_type);
}

void reply_buffer(struct request *request, int status, const char *media_type, buffer *body) {
    struct MHD_Response *response = NULL;
    if (!body->failed)
        response = MHD_create_response_from_buffer_with_free_callback(body->size, body->data, free);
    if (response)
        *body = (buffer){0};
    buffer_free(body);
    answer(request, status, media_type, response);
}

static void reply_json_as(struct request *request, int status, const char *media_type, json_t *body) {
    buffer text = {.failed = !body};
    text_write_json(&text, body);
    buffer_puts(&text, "\n");
    json_decref(body);
    reply_buffer(request, status, media_type, &text);
}

void reply_json(struct request *request, int status, json_t *body) {
    reply_json_as(request, status, MEDIA_JSON, body);
}

void reply_static(struct request *request, const char *media_type, const void *bytes, size_t size,
                  const char *etag) {
    const char *known = request_header(request, "If-None-Match");
    bool unchanged = known && strstr(known, etag);
    /* A 304 is sent without the body, but with its length. */
    answer(request, unchanged ? 304 : 200, media_type,
           MHD_create_response_from_buffer(size, (void *)bytes, MHD_RESPMEM_PERSISTENT));
    reply_header(request, "ETag", "%s", etag);
    reply_header(request, "Cache-Control", "no-cache");
}

void reply_empty(struct request *request, int status) {
    answer(request, status, NULL, MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT));
}

__attribute__((format(printf, 4, 0))) static void problem(struct request *request, int status, json_t *more,
                                                          const char *format, va_list arguments) {
    char detail[1536];
    vsnprintf(detail, sizeof detail, format, arguments);
    json_t *body =
        json_pack("{s:s, s:s, s:i, s:o}", "type", "about:blank", "title", MHD_get_reason_phrase_for(status),
                  "status", status, "detail", text_json_string(detail));
    if (more)
        json_object_update_new(body, more);
    if (request->faults_are_findings && (status == 400 || status == 422)) {
        json_object_set_new(body, "valid", json_false());
        reply_json(request, 200, body);
    } else {
        reply_json_as(request, status, MEDIA_PROBLEM, body);
    }
}

void reply_faults_as_findings(struct request *request) {
    request->faults_are_findings = true;
}

void reply_problem(struct request *request, int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    problem(request, status, NULL, format, arguments);
    va_end(arguments);
}

void reply_problem_with(struct request *request, int status, json_t *more, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    problem(request, status, more, format, arguments);
    va_end(arguments);
}

struct stream {
    reply_source source;
    struct MHD_Connection *connection;
};

static ssize_t read_stream(void *context, uint64_t position, char *bytes, size_t size) {
    (void)position;
    struct stream *stream = context;
    clients_set_busy(stream->connection, true);
    ssize_t written = stream->source.read(stream->source.context, bytes, size);
    clients_set_busy(stream->connection, false);
    return written > 0    ? written
           : written == 0 ? MHD_CONTENT_READER_END_OF_STREAM
                          : MHD_CONTENT_READER_END_WITH_ERROR;
}

static void close_stream(void *context) {
    struct stream *stream = context;
    stream->source.close(stream->source.context);
    free(stream);
}

void reply_stream(struct request *request, const char *media_type, reply_source source) {
    struct MHD_Response *response = NULL;
    struct stream *stream = malloc(sizeof *stream);
    if (stream) {
        *stream = (struct stream){source, request->connection};
        response =
            MHD_create_response_from_callback(source.size, STREAM_BLOCK, read_stream, stream, close_stream);
    }
    if (!response) {
        source.close(source.context);
        free(stream);
    } else if (source.size == STREAM_SIZE_UNKNOWN && strcmp(request->method, "HEAD") == 0) {
        /* libmicrohttpd 0.9.75 would send the last chunk of a body that is not there. */
        MHD_set_response_options(response, MHD_RF_HTTP_VERSION_1_0_ONLY, MHD_RO_END);
    }
    answer(request, 200, media_type, response);
}

void reply_header(struct request *request, const char *name, const char *format, ...) {
    char value[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    if (request->response)
        MHD_add_response_header(request->response, name, value); /* which refuses line breaks */
}

void reply_attachment(struct request *request, const char *format, ...) {
    char name[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    if (request->status == 200)
        reply_header(request, "Content-Disposition", "attachment; filename=\"%s\"", name);
}

static void fall_back(struct request *request) {
    static const char body[] =
        "{\"type\":\"about:blank\",\"title\":\"Internal Server Error\",\"status\":500,"
        "\"detail\":\"the service could not make its answer; it may be short of memory\"}\n";
    request->answered = false;
    answer(request, 500, MEDIA_PROBLEM,
           MHD_create_response_from_buffer(sizeof body - 1, (void *)body, MHD_RESPMEM_PERSISTENT));
}

enum MHD_Result reply_send(struct request *request) {
    if (!request->response)
        fall_back(request);
    struct MHD_Response *response = request->response;
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Security-Policy", POLICY);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Referrer-Policy", "same-origin");
    MHD_add_response_header(response, "Cross-Origin-Resource-Policy", "same-origin");
    if (!MHD_get_response_header(response, "Cache-Control"))
        MHD_add_response_header(response, "Cache-Control", "no-store");
    request->server->replies[request->status]++;
    /* The route's pattern, not the path: what a client sent might hold a token. */
    if (request->status >= 500 && request->route)
        log_line("%s %s was answered with %d", request->route->method, request->route->path, request->status);

    enum MHD_Result result = MHD_queue_response(request->connection, request->status, response);
    MHD_destroy_response(response);
    request->response = NULL;
    return result;
}
