/* A request, as a route's handler sees it.
 *
 * Every connection has its own thread, so a handler may block or compute without holding up other clients. It
 * runs once the whole body has arrived, and answers with one call from http/reply.h. */
#ifndef HTTP_REQUEST_H
#define HTTP_REQUEST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct request;

/* The text that matched {name} in the route's path. */
const char *request_part(const struct request *request, const char *name);

/* NULL if absent. Neither need be valid UTF-8. */
const char *request_query(const struct request *request, const char *name);
const char *request_header(const struct request *request, const char *name);

/* Reads a query parameter, leaving `value` alone if it is absent. A bad one is answered with 400: false. */
bool request_query_integer(struct request *request, const char *name, int64_t least, int64_t most,
                           int64_t *value);

/* Likewise, for one of the NULL-terminated `choices`; gives its index. */
bool request_query_choice(struct request *request, const char *name, const char *const *choices, int *index);

const char *request_path(const struct request *request);
bool request_is_post(const struct request *request);

/* The body is not NUL-terminated. Large ones take turns: drop it before waiting for anything. */
const char *request_body(const struct request *request, size_t *size);
void request_drop_body(struct request *request);

/* What goes before "/v1/..." in a link: "", or a proxy's path prefix such as "/petrov". Needs no escaping. */
const char *request_prefix(const struct request *request);

typedef enum { WAIT_READY, WAIT_OVER, WAIT_REFUSED } wait_result;

/* Blocks until `descriptor` is readable. The wait is over at `deadline` (clock_seconds()), when the client
 * leaves and when the service stops. If too many are waiting, answers 429: WAIT_REFUSED. */
wait_result request_wait(struct request *request, int descriptor, double deadline);

/* Takes a place among the waiting clients before work is stored, so that a refusal leaves nothing behind. */
bool request_reserve_wait(struct request *request);

/* Whether long work should be given up, because the service is stopping. */
bool request_is_abandoned(const struct request *request);

#endif
