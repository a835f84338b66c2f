/* Request bodies. A small one stays in memory. A large one is spooled to a nameless file, so that slow
 * uploads cost no memory, and then waits its turn, since what is parsed from it takes many times its size. */
#include "http/internal.h"

#include "base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    SMALL_BODY = 128 << 10,
    HUGE_BODY = 4 << 20,      /* huge bodies take turns among themselves, and hold up no smaller one */
    BYTES_AT_ONCE = 64 << 20, /* of either kind; a larger body is worked on alone */
};

static uint64_t limit_of(const struct request *request) {
    return request->server->options.body_limits[request->route->body];
}

static uint64_t announced_length(const struct request *request) {
    const char *length = request_header(request, "Content-Length");
    return length ? strtoull(length, NULL, 10) : 0;
}

bool body_is_coming(const struct request *request) {
    return announced_length(request) > 0 || request_header(request, "Transfer-Encoding");
}

static void refuse_size(struct request *request) {
    static const char *const advice[] = {
        [BODY_NONE] = "it reads none",
        [BODY_JSON] = "--max-body; upload a large mesh to /v1/meshes",
        [BODY_MESH] = "--max-mesh; a binary Gmsh file is smaller",
    };
    reply_problem(request, 413, "the body is larger than the %llu bytes that this route takes (%s)",
                  (unsigned long long)limit_of(request), advice[request->route->body]);
}

static void refuse_spooling(struct request *request) {
    reply_problem(request, disk_is_full(errno) ? 507 : 500, "the service cannot keep the body: %s",
                  strerror(errno));
}

void body_check_length(struct request *request) {
    const char *encoding = request_header(request, "Content-Encoding");
    if (announced_length(request) > limit_of(request))
        refuse_size(request);
    else if (encoding && strcasecmp(encoding, "identity") != 0)
        reply_problem(request, 415, "the body is encoded as \"%.40s\"; send it uncompressed", encoding);
}

static int open_nameless(const char *folder) {
    int file = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (file >= 0 || disk_is_full(errno))
        return file;
    char path[PATH_MAX]; /* network file systems have no O_TMPFILE */
    file = mkostemp(disk_path(path, "%s/upload-XXXXXX", folder), O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    return file;
}

static bool spool(struct request *request, const char *bytes, size_t size) {
    if (request->spool < 0) {
        request->spool = open_nameless(request->server->options.spool);
        if (request->spool < 0 ||
            !disk_write_all(request->spool, request->small_body.data, request->small_body.size))
            return false;
        buffer_free(&request->small_body);
    }
    return disk_write_all(request->spool, bytes, size);
}

void body_receive(struct request *request, const char *bytes, size_t size) {
    request->body_size += size;
    if (request->body_size > limit_of(request)) {
        refuse_size(request);
    } else if (request->body_size <= SMALL_BODY) {
        buffer_append(&request->small_body, bytes, size);
        if (request->small_body.failed)
            reply_json(request, 500, NULL);
    } else if (!spool(request, bytes, size)) {
        refuse_spooling(request);
    }
    if (request->answered) {
        request->refused_at = clock_seconds();
        request_drop_body(request);
    }
}

static uint64_t *bytes_in_work(const struct request *request) {
    return &request->server->body_bytes[request->large_body.size > HUGE_BODY];
}

bool body_open(struct request *request) {
    if (request->spool < 0)
        return true;
    if (!disk_map_descriptor(request->spool, &request->large_body)) {
        refuse_spooling(request);
        return false;
    }
    struct http_server *server = request->server;
    pthread_mutex_lock(&server->mutex);
    uint64_t *in_work = bytes_in_work(request);
    while (*in_work > 0 && *in_work + request->large_body.size > BYTES_AT_ONCE)
        pthread_cond_wait(&server->body_dropped, &server->mutex);
    *in_work += request->large_body.size;
    pthread_mutex_unlock(&server->mutex);
    return true;
}

const char *request_body(const struct request *request, size_t *size) {
    *size = request->large_body.size ? request->large_body.size : request->small_body.size;
    if (request->large_body.size)
        return request->large_body.bytes;
    return request->small_body.data ? request->small_body.data : "";
}

void request_drop_body(struct request *request) {
    struct http_server *server = request->server;
    if (request->large_body.size) {
        pthread_mutex_lock(&server->mutex);
        *bytes_in_work(request) -= request->large_body.size;
        pthread_cond_broadcast(&server->body_dropped);
        pthread_mutex_unlock(&server->mutex);
        disk_unmap(&request->large_body);
    }
    if (request->spool >= 0)
        close(request->spool);
    request->spool = -1;
    buffer_free(&request->small_body);
}
