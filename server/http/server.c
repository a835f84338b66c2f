/* A request's life. libmicrohttpd calls handle() once for the headers, once for each piece of the body, and
 * once more at its end, all on the connection's own thread. */
#include "http/internal.h"

#include "base/clock.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    IDLE_SECONDS = 60,
    DISCARD_SECONDS = 10,   /* for reading the rest of a refused body, so that its sender gets the answer */
    SPARE_CONNECTIONS = 64, /* for those that were closed to make room, until their threads end */
    STACK_BYTES = 1 << 20,
};

static void admit(struct request *request) {
    buffer allow = {0};
    guard_read_prefix(request);
    request->route =
        route_find(request->server->options.routes, request->method, request->path, &request->parts, &allow);
    if (guard_origin(request) && guard_token(request)) {
        if (request->route) {
            body_check_length(request);
        } else if (allow.data) {
            reply_problem(request, 405, "%.200s takes %s, not %.20s", request->path, allow.data,
                          request->method);
            reply_header(request, "Allow", "%s", allow.data);
        } else {
            reply_problem(request, 404, "there is nothing at %.200s; %s/v1/openapi.json lists the routes",
                          request->path, request->prefix);
        }
    }
    buffer_free(&allow);
}

static enum MHD_Result begin(struct http_server *server, struct MHD_Connection *connection, const char *path,
                             const char *method, void **state) {
    struct request *request = malloc(sizeof *request);
    if (!request)
        return MHD_NO;
    *request = (struct request){
        .server = server, .connection = connection, .method = method, .path = path, .spool = -1};
    *state = request;
    admit(request);
    /* An answer at this point closes the connection, which is right only if it spares a body. */
    request->unread_body = request->answered && body_is_coming(request);
    return request->unread_body ? reply_send(request) : MHD_YES;
}

static void run_handler(struct request *request) {
    struct http_server *server = request->server;
    /* The time spent here is not the client's silence. */
    MHD_set_connection_option(request->connection, MHD_CONNECTION_OPTION_TIMEOUT, 0U);
    clients_set_busy(request->connection, true);
    server->handling++;
    server->replying++;
    request->handled = true;
    if (server->stopping) {
        reply_problem(request, 503, "the service is stopping");
        reply_header(request, "Retry-After", "5");
    } else if (body_open(request)) {
        request->route->handle(server->options.service, request);
    }
    request_drop_body(request);
    server->waiting -= request->waiting;
    server->handling--;
    clients_set_busy(request->connection, false);
    MHD_set_connection_option(request->connection, MHD_CONNECTION_OPTION_TIMEOUT, (unsigned)IDLE_SECONDS);
}

static enum MHD_Result handle(void *server, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *bytes, size_t *size,
                              void **state) {
    (void)version;
    struct request *request = *state;
    if (!request)
        return begin(server, connection, path, method, state);
    if (*size > 0) {
        /* No answer can be sent in the middle of a body. */
        if (!request->answered)
            body_receive(request, bytes, *size);
        else if (clock_seconds() > request->refused_at + DISCARD_SECONDS)
            return MHD_NO;
        *size = 0;
        return MHD_YES;
    }
    if (!request->answered)
        run_handler(request);
    return reply_send(request);
}

/* Closing with bytes unread would reset the connection, and many clients read nothing until they have sent
 * all. */
static void discard_body(struct request *request) {
    struct pollfd polled[] = {{.fd = clients_socket(request->connection), .events = POLLIN},
                              {.fd = request->server->stop_event, .events = POLLIN}};
    char bytes[65536];
    shutdown(polled[0].fd, SHUT_WR);
    for (double left, deadline = clock_seconds() + DISCARD_SECONDS; (left = deadline - clock_seconds()) > 0;)
        if (poll(polled, 2, (int)(1000 * left)) <= 0 || polled[1].revents ||
            recv(polled[0].fd, bytes, sizeof bytes, MSG_DONTWAIT) <= 0)
            return;
}

static void finish(void *server, struct MHD_Connection *connection, void **state,
                   enum MHD_RequestTerminationCode why) {
    (void)server, (void)connection;
    struct request *request = *state;
    if (!request)
        return;
    if (request->unread_body && why == MHD_REQUEST_TERMINATED_COMPLETED_OK)
        discard_body(request);
    request_drop_body(request);
    if (request->response)
        MHD_destroy_response(request->response);
    request->server->replying -= request->handled;
    free(request);
    *state = NULL;
}

bool http_start(const http_options *options, struct http_server **server) {
    struct http_server *self = *server = malloc(sizeof *self);
    if (!self)
        return false;
    *self = (struct http_server){.options = *options,
                                 .stop_event = eventfd(0, EFD_CLOEXEC),
                                 .mutex = PTHREAD_MUTEX_INITIALIZER,
                                 .body_dropped = PTHREAD_COND_INITIALIZER};
    struct MHD_OptionItem settings[] = {
        {MHD_OPTION_LISTEN_SOCKET, options->socket, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, options->max_connections + SPARE_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL},
        {MHD_OPTION_THREAD_STACK_SIZE, STACK_BYTES, NULL},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)finish, self},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)clients_notify, self},
        {MHD_OPTION_END, 0, NULL},
    };
    if (self->stop_event >= 0)
        self->daemon =
            MHD_start_daemon(MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC, 0,
                             NULL, NULL, handle, self, MHD_OPTION_ARRAY, settings, MHD_OPTION_END);
    if (self->daemon)
        return true;
    http_free(self);
    *server = NULL;
    return false;
}

bool http_drain(struct http_server *server, double seconds) {
    server->stopping = true;
    eventfd_write(server->stop_event, 1);
    for (double deadline = clock_seconds() + seconds; server->replying > 0 && clock_seconds() < deadline;)
        usleep(2000);
    return server->handling == 0;
}

void http_free(struct http_server *server) {
    if (!server)
        return;
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    if (server->stop_event >= 0)
        close(server->stop_event);
    free(server);
}

void http_count(struct http_server *server, http_counters *counters) {
    pthread_mutex_lock(&server->mutex);
    counters->connections = server->client_count;
    pthread_mutex_unlock(&server->mutex);
    counters->waiting = server->waiting;
    for (int status = 0; status < HTTP_STATUS_LIMIT; status++)
        counters->replies[status] = server->replies[status];
}
