/* Open connections. A client that trickles its request never times out, so many of them could take every
 * connection. When connections run short, each new one therefore closes the one that has been idle longest.
 */
#include "http/internal.h"

#include "base/clock.h"

#include <math.h>
#include <stdlib.h>

struct client {
    int socket;
    _Atomic double idle_since; /* infinite while its handler runs, and once it is closed */
    struct client *previous, *next;
};

int clients_socket(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

/* With the mutex held, which keeps the sockets of listed clients open. */
static void close_idlest(struct http_server *server) {
    struct client *idlest = NULL;
    for (struct client *client = server->clients; client; client = client->next)
        if (client->idle_since < (idlest ? idlest->idle_since : INFINITY))
            idlest = client;
    if (idlest) {
        idlest->idle_since = INFINITY;
        shutdown(idlest->socket, SHUT_RDWR);
    }
}

static struct client *add(struct http_server *server, int socket) {
    if (server->client_count >= server->options.max_connections)
        close_idlest(server);
    struct client *client = malloc(sizeof *client);
    if (!client)
        return NULL;
    *client = (struct client){.socket = socket, .idle_since = clock_seconds(), .next = server->clients};
    if (client->next)
        client->next->previous = client;
    server->clients = client;
    server->client_count++;
    return client;
}

static void drop(struct http_server *server, struct client *client) {
    *(client->previous ? &client->previous->next : &server->clients) = client->next;
    if (client->next)
        client->next->previous = client->previous;
    server->client_count--;
    free(client);
}

void clients_notify(void *server, struct MHD_Connection *connection, void **client,
                    enum MHD_ConnectionNotificationCode code) {
    pthread_mutex_t *mutex = &((struct http_server *)server)->mutex;
    pthread_mutex_lock(mutex);
    if (code == MHD_CONNECTION_NOTIFY_STARTED)
        *client = add(server, clients_socket(connection));
    else if (*client)
        drop(server, *client);
    pthread_mutex_unlock(mutex);
}

void clients_set_busy(struct MHD_Connection *connection, bool busy) {
    struct client *client =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (client)
        client->idle_since = busy ? INFINITY : clock_seconds();
}
