/* The route table, from which 404, 405, Allow and HEAD follow. */
#ifndef HTTP_ROUTE_H
#define HTTP_ROUTE_H

#include "http/request.h"

struct service;

typedef enum { BODY_NONE, BODY_JSON, BODY_MESH, BODY_KIND_COUNT } route_body;

typedef struct {
    const char *method;
    const char *path; /* as in OpenAPI: "/v1/jobs/{id}/fields/{level}.zip"; a part holds no '/' */
    void (*handle)(struct service *service, struct request *request);
    route_body body; /* picks the limit on its size */
    bool open;       /* needs no token */
} route;             /* a list of them ends with {0} */

#endif
