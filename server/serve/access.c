#include "serve/access.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Editors and shells add byte order marks and line ends, and PowerShell writes UTF-16. A token is ASCII, so
 * dropping the mark and the zero bytes decodes every one of them. */
static size_t decode(unsigned char *bytes, size_t size) {
    bool utf16 = size >= 2 && bytes[0] >= 0xfe && bytes[1] >= 0xfe;
    size_t length = 0, mark = utf16 ? 2 : size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    for (size_t i = mark; i < size; i++)
        if (bytes[i] != 0 && (length > 0 || bytes[i] > ' '))
            bytes[length++] = bytes[i];
    while (length > 0 && bytes[length - 1] <= ' ')
        length--;
    return length;
}

bool token_read(const char *path, char token[TOKEN_SIZE]) {
    unsigned char bytes[4 * TOKEN_SIZE];
    FILE *file = fopen(path, "rbe");
    size_t size = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    bool unreadable = !file || ferror(file);
    if (unreadable)
        fprintf(stderr, "petrov serve: cannot read the token file %s: %s\n", path, strerror(errno));
    if (file)
        fclose(file);
    if (unreadable)
        return false;

    size_t length = decode(bytes, size);
    bool ok = length > 0 && length < TOKEN_SIZE;
    for (size_t i = 0; i < length; i++)
        ok = ok && bytes[i] >= ' ' && bytes[i] < 0x7f;
    if (ok)
        snprintf(token, TOKEN_SIZE, "%.*s", (int)length, (const char *)bytes);
    else
        fprintf(stderr,
                "petrov serve: the token file %s must hold one line of 1 to %d ASCII characters, "
                "such as the output of `openssl rand -hex 32`\n",
                path, TOKEN_SIZE - 1);
    return ok;
}

static bool is_loopback(const struct sockaddr_storage *address) {
    if (address->ss_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == 127;
    return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
}

bool listener_resolve(const char *text, listener *place) {
    const char *colon = strrchr(text, ':'), *port = colon ? colon + 1 : text;
    *place = (listener){.socket = -1};
    if (colon && colon > text)
        snprintf(place->host, sizeof place->host, "%.*s", (int)(colon - text), text);
    else
        snprintf(place->host, sizeof place->host, "%s", colon ? "0.0.0.0" : "127.0.0.1");
    char name[NI_MAXHOST];
    bool bracketed = place->host[0] == '[';
    snprintf(name, sizeof name, "%.*s", (int)strcspn(place->host + bracketed, "]"), place->host + bracketed);
    if (!*port || port[strspn(port, "0123456789")] || strtol(port, NULL, 10) > 65535 ||
        (!bracketed && strchr(name, ':'))) {
        fprintf(stderr,
                "petrov serve: --listen takes HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080, not \"%s\"\n",
                text);
        return false;
    }

    struct addrinfo *found, wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int error = getaddrinfo(name, port, &wanted, &found);
    if (error) {
        fprintf(stderr, "petrov serve: cannot listen on %s: %s\n", text, gai_strerror(error));
        return false;
    }
    /* Of a name's addresses, IPv4 is the one that every client tries. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next)
        chosen = chosen->ai_next;
    memcpy(&place->address, chosen->ai_addr, chosen->ai_addrlen);
    place->address_size = chosen->ai_addrlen;
    place->loopback = is_loopback(&place->address);
    place->port = (int)strtol(port, NULL, 10);
    freeaddrinfo(found);
    return true;
}

bool listener_open(listener *place) {
    struct sockaddr *address = (struct sockaddr *)&place->address;
    place->socket = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    char port[NI_MAXSERV];
    if (place->socket >= 0 &&
        setsockopt(place->socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(place->socket, address, place->address_size) == 0 && listen(place->socket, SOMAXCONN) == 0 &&
        getsockname(place->socket, address, &place->address_size) == 0 &&
        getnameinfo(address, place->address_size, NULL, 0, port, sizeof port, NI_NUMERICSERV) == 0) {
        place->port = (int)strtol(port, NULL, 10);
        return true;
    }
    fprintf(stderr, "petrov serve: cannot listen on %s:%d: %s%s\n", place->host, place->port, strerror(errno),
            errno == EADDRINUSE ? "; choose another port with --listen" : "");
    if (place->socket >= 0)
        close(place->socket);
    return false;
}
