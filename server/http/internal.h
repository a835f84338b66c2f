/* What the files of the HTTP layer share. */
#ifndef HTTP_INTERNAL_H
#define HTTP_INTERNAL_H

#include "base/buffer.h"
#include "base/disk.h"
#include "http/reply.h"
#include "http/server.h"

#include <microhttpd.h>
#include <pthread.h>
#include <stdatomic.h>

enum { MAX_PARTS = 4, PART_SIZE = 256, PREFIX_SIZE = 128 };

typedef struct {
    struct {
        const char *name; /* within the route's path, up to '}' */
        char text[PART_SIZE];
    } items[MAX_PARTS];
    int count;
} route_parts;

/* The first route for this method and path. Else NULL, and `allow` lists the methods that the path has. */
const route *route_find(const route *const *routes, const char *method, const char *path, route_parts *parts,
                        buffer *allow);

struct http_server {
    http_options options;
    struct MHD_Daemon *daemon;
    int stop_event; /* readable once the server is stopping */
    atomic_bool stopping;
    atomic_int waiting, handling, replying; /* requests; `replying` lasts until the answer is sent */
    _Atomic uint64_t replies[HTTP_STATUS_LIMIT];

    pthread_mutex_t mutex; /* guards what follows */
    pthread_cond_t body_dropped;
    uint64_t body_bytes[2]; /* of the spooled bodies that handlers are working on: large, and huge */
    struct client *clients;
    int client_count;
};

struct request {
    struct http_server *server;
    struct MHD_Connection *connection;
    const char *method, *path;
    const route *route;
    route_parts parts;
    char prefix[PREFIX_SIZE];
    bool waiting; /* holds a place among the waiting clients */

    buffer small_body;
    int spool; /* -1 until the body has outgrown memory */
    disk_mapping large_body;
    uint64_t body_size;
    double refused_at; /* when, in the middle of the body */

    struct MHD_Response *response;
    int status;
    bool handled, answered, unread_body, faults_are_findings;
};

/* Answers 403 or 401, and returns false, unless the request belongs here. */
bool guard_origin(struct request *request);
bool guard_token(struct request *request);

/* Takes a proxy's X-Forwarded-Prefix. */
void guard_read_prefix(struct request *request);

/* Whether a body is announced. */
bool body_is_coming(const struct request *request);

/* Each answers the request if the body is too large or cannot be kept. */
void body_check_length(struct request *request);
void body_receive(struct request *request, const char *bytes, size_t size);

/* Makes the body readable, once it is this request's turn. */
bool body_open(struct request *request);

/* Hands the answer to libmicrohttpd. */
enum MHD_Result reply_send(struct request *request);

/* Keeps the list of connections, and closes the idlest when they run short. */
void clients_notify(void *server, struct MHD_Connection *connection, void **client,
                    enum MHD_ConnectionNotificationCode code);

/* A client is idle unless its handler is running. */
void clients_set_busy(struct MHD_Connection *connection, bool busy);

int clients_socket(struct MHD_Connection *connection);

#endif
