/* How the service is reached: its socket and its token. Both say on standard error why they fail. */
#ifndef SERVE_ACCESS_H
#define SERVE_ACCESS_H

#include <netdb.h>
#include <stdbool.h>

enum { TOKEN_SIZE = 1024 };

/* The file holds the token on one line. */
bool token_read(const char *path, char token[TOKEN_SIZE]);

typedef struct {
    char host[NI_MAXHOST]; /* as it was given, and as a URL has it */
    struct sockaddr_storage address;
    socklen_t address_size;
    bool loopback;
    int socket, port; /* listener_open() sets the socket, and replaces port 0 */
} listener;

/* From HOST:PORT, [IPV6]:PORT, :PORT (every address) or PORT (loopback). */
bool listener_resolve(const char *text, listener *place);
bool listener_open(listener *place);

#endif
