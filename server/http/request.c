#include "http/internal.h"

#include "base/clock.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

const char *request_part(const struct request *request, const char *name) {
    size_t length = strlen(name);
    for (int i = 0; i < request->parts.count; i++)
        if (strncmp(request->parts.items[i].name, name, length) == 0 &&
            request->parts.items[i].name[length] == '}')
            return request->parts.items[i].text;
    return "";
}

const char *request_query(const struct request *request, const char *name) {
    const char *value = NULL;
    if (MHD_lookup_connection_value_n(request->connection, MHD_GET_ARGUMENT_KIND, name, strlen(name), &value,
                                      NULL) != MHD_YES)
        return NULL;
    return value ? value : "";
}

const char *request_header(const struct request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

bool request_query_integer(struct request *request, const char *name, int64_t least, int64_t most,
                           int64_t *value) {
    const char *text = request_query(request, name);
    if (!text)
        return true;
    char *end;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    if (end == text || *end || errno || number < least || number > most) {
        reply_problem(request, 400,
                      "?%s must be a whole number from %" PRId64 " to %" PRId64 ", not \"%.40s\"", name,
                      least, most, text);
        return false;
    }
    *value = number;
    return true;
}

bool request_query_choice(struct request *request, const char *name, const char *const *choices, int *index) {
    const char *text = request_query(request, name);
    if (!text)
        return true;
    for (int i = 0; choices[i]; i++)
        if (strcmp(text, choices[i]) == 0) {
            *index = i;
            return true;
        }
    buffer list = {0};
    for (int i = 0; choices[i]; i++)
        buffer_printf(&list, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    reply_problem(request, 400, "?%s must be %s, not \"%.40s\"", name, list.data ? list.data : "another word",
                  text);
    buffer_free(&list);
    return false;
}

const char *request_path(const struct request *request) {
    return request->path;
}

bool request_is_post(const struct request *request) {
    return strcmp(request->method, "POST") == 0;
}

const char *request_prefix(const struct request *request) {
    return request->prefix;
}

bool request_reserve_wait(struct request *request) {
    struct http_server *server = request->server;
    if (request->waiting)
        return true;
    if (++server->waiting <= server->options.max_waiting)
        return request->waiting = true;
    server->waiting--;
    reply_problem(request, 429,
                  "%d clients are waiting already (--max-waiting); try again, or leave ?wait out",
                  server->options.max_waiting);
    reply_header(request, "Retry-After", "5");
    return false;
}

wait_result request_wait(struct request *request, int descriptor, double deadline) {
    if (!request_reserve_wait(request))
        return WAIT_REFUSED;
    struct pollfd polled[] = {{.fd = descriptor, .events = POLLIN},
                              {.fd = request->server->stop_event, .events = POLLIN},
                              {.fd = clients_socket(request->connection), .events = POLLRDHUP}};
    for (double left; (left = deadline - clock_seconds()) > 0;) {
        int ready = poll(polled, 3, (int)ceil(1000 * fmin(left, 3600)));
        if (ready > 0)
            return polled[1].revents || polled[2].revents ? WAIT_OVER : WAIT_READY;
        if (ready < 0 && errno != EINTR)
            break;
    }
    return WAIT_OVER;
}

bool request_is_abandoned(const struct request *request) {
    return request->server->stopping;
}
