/* The HTTP server: a thread for each connection, the guards that stand before every route, and the limits. */
#ifndef HTTP_SERVER_H
#define HTTP_SERVER_H

#include "http/route.h"

/* Everything is borrowed until the server is freed. */
typedef struct {
    int socket; /* listening; the server takes it */
    const route *const *routes;
    struct service *service;
    const char *token;        /* NULL: none is asked for */
    const char *const *hosts; /* its names besides loopback's, as NAME or NAME:PORT; ends with NULL */
    const char *spool;        /* the folder that holds large bodies while they arrive */
    uint64_t body_limits[BODY_KIND_COUNT];
    int max_connections, max_waiting;
} http_options;

struct http_server;

/* Sets `*server` before any handler runs; to NULL on failure. */
bool http_start(const http_options *options, struct http_server **server);

/* Refuses new requests and ends every wait. Returns whether all handlers have returned within `seconds`. */
bool http_drain(struct http_server *server, double seconds);

/* Only after http_drain() has returned true. */
void http_free(struct http_server *server);

enum { HTTP_STATUS_LIMIT = 600 };

typedef struct {
    int connections, waiting;
    uint64_t replies[HTTP_STATUS_LIMIT]; /* by status */
} http_counters;

void http_count(struct http_server *server, http_counters *counters);

#endif
