/* Who is let in.
 *
 * A page from elsewhere gives itself away by its Origin. One that has pointed its own name at this machine
 * (DNS rebinding) gives itself away by its Host, or, where a token is asked for, by not having it. */
#include "http/internal.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { NAME_SIZE = 256 };

static bool same(const char *a, const char *b) {
    return a && b && strcasecmp(a, b) == 0;
}

/* "name" of "name:8080", and "::1" of "[::1]:8080". Empty if the text is neither. */
static char *name_of(const char *authority, char name[NAME_SIZE]) {
    bool bracketed = authority[0] == '[';
    size_t length = strcspn(authority + bracketed, bracketed ? "]" : ":");
    const char *rest = authority + bracketed + length;
    rest += *rest == ']';
    if (*rest == ':')
        rest += 1 + strspn(rest + 1, "0123456789");
    snprintf(name, NAME_SIZE, "%.*s", *rest || length >= NAME_SIZE ? 0 : (int)length, authority + bracketed);
    return name;
}

static bool is_loopback(const char *name) {
    struct in_addr v4;
    struct in6_addr v6;
    return same(name, "localhost") || (inet_pton(AF_INET, name, &v4) == 1 && ntohl(v4.s_addr) >> 24 == 127) ||
           (inet_pton(AF_INET6, name, &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6));
}

static bool is_address_in_use(const struct request *request, const char *name) {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } local = {.v6 = {0}};
    socklen_t size = sizeof local;
    char text[INET6_ADDRSTRLEN];
    if (getsockname(clients_socket(request->connection), &local.any, &size) != 0)
        return false;
    if (local.any.sa_family == AF_INET)
        return same(name, inet_ntop(AF_INET, &local.v4.sin_addr, text, sizeof text));
    if (IN6_IS_ADDR_V4MAPPED(&local.v6.sin6_addr))
        return same(name, inet_ntop(AF_INET, &local.v6.sin6_addr.s6_addr[12], text, sizeof text));
    return same(name, inet_ntop(AF_INET6, &local.v6.sin6_addr, text, sizeof text));
}

/* The port is left out of it, since tunnels and proxies change the port. */
static bool is_own_host(const struct request *request, const char *host) {
    char name[NAME_SIZE], allowed[NAME_SIZE];
    if (!*name_of(host, name))
        return false;
    for (const char *const *entry = request->server->options.hosts; *entry; entry++)
        if (same(name, name_of(*entry, allowed)))
            return true;
    return is_loopback(name) || is_address_in_use(request, name);
}

/* Here the port counts: another program on the same machine is another origin. */
static bool is_own_origin(const struct request *request, const char *origin, const char *host) {
    const char *authority = strncmp(origin, "http://", 7) == 0    ? origin + 7
                            : strncmp(origin, "https://", 8) == 0 ? origin + 8
                                                                  : NULL;
    for (const char *const *entry = request->server->options.hosts; *entry; entry++)
        if (same(authority, *entry))
            return true;
    return same(authority, host);
}

/* Images and scripts are fetched without an Origin, but browsers say where they are for. */
static bool is_embedded_elsewhere(const struct request *request) {
    const char *site = request_header(request, "Sec-Fetch-Site");
    return (same(site, "cross-site") || same(site, "same-site")) &&
           !same(request_header(request, "Sec-Fetch-Mode"), "navigate");
}

bool guard_origin(struct request *request) {
    const char *host = request_header(request, "Host"), *origin = request_header(request, "Origin");
    if (host && !request->server->options.token && !is_own_host(request, host))
        reply_problem(request, 403,
                      "this service does not go by the name \"%.100s\"; if it should, start it with "
                      "--allow-host or --token-file",
                      host);
    else if (origin ? !is_own_origin(request, origin, host) : is_embedded_elsewhere(request))
        reply_problem(request, 403, "a web page from %.100s may not use this service",
                      origin ? origin : "elsewhere");
    return !request->answered;
}

/* The time depends on the length of `given` alone. */
static bool is_token(const char *given, const char *token) {
    size_t given_length = strlen(given), token_length = strlen(token);
    volatile unsigned difference = given_length != token_length;
    for (size_t i = 0; i < given_length; i++)
        difference |= (unsigned char)(given[i] ^ token[i % token_length]);
    return difference == 0;
}

static bool has_token(const struct request *request, const char *token) {
    const char *authorization = request_header(request, "Authorization");
    if (authorization && strncasecmp(authorization, "Bearer ", 7) == 0)
        return is_token(authorization + 7 + strspn(authorization + 7, " "), token);

    /* Clients that take only a URL, as UM-Bridge's do, send http://user:TOKEN@host as Basic. */
    char *password = NULL, *user = MHD_basic_auth_get_username_password(request->connection, &password);
    bool ok = password && is_token(password, token);
    MHD_free(user);
    MHD_free(password);
    return ok;
}

bool guard_token(struct request *request) {
    const char *token = request->server->options.token;
    if (!token || (request->route && request->route->open) || has_token(request, token))
        return true;
    reply_problem(request, 401,
                  request_header(request, "Authorization")
                      ? "the token is not this service's"
                      : "this service needs its token: send the header \"Authorization: Bearer TOKEN\"");
    reply_header(request, "WWW-Authenticate", "Bearer realm=\"Petrov\"");
    return false;
}

void guard_read_prefix(struct request *request) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~/%";
    const char *prefix = request_header(request, "X-Forwarded-Prefix");
    /* "//name" would lead to another host. */
    if (!prefix || prefix[0] != '/' || strstr(prefix, "//") || prefix[strspn(prefix, plain)])
        return;
    size_t length = strlen(prefix);
    length -= prefix[length - 1] == '/';
    if (length < PREFIX_SIZE)
        memcpy(request->prefix, prefix, length);
}
