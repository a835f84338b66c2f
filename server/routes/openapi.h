/* The OpenAPI document as it is served: schema/openapi.json, with the paths of every schema/openapi-*.json
 * and the schemas of jobs, studies and models taken in, so that it refers to nothing outside itself. */
#ifndef ROUTES_OPENAPI_H
#define ROUTES_OPENAPI_H

#include <jansson.h>

/* `prefix` is request_prefix(). NULL without memory. */
json_t *openapi_document(const char *prefix);

#endif
