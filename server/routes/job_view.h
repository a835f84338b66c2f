/* Stored jobs as the API shows them. The database holds their parts as JSON text, which is joined without
 * being parsed, so that reading costs little more than copying. */
#ifndef ROUTES_JOB_VIEW_H
#define ROUTES_JOB_VIEW_H

#include "routes/service.h"

/* Finds the job of the route's {id}, or answers 404. */
bool job_view_find(struct service *service, struct request *request, job_state *state);

/* Likewise, and then waits as ?wait asks. */
bool job_view_await(struct service *service, struct request *request, job_state *state);

/* Appends the job's document, or answers the request if the job is gone. */
bool job_view_document(struct service *service, struct request *request, const job_state *state,
                       buffer *text);

typedef struct {
    const char *status, *name; /* NULL: any. A part of the name is enough */
    bool by_lane;
    int64_t lane;
} job_filter;

/* Appends a page of jobs, newest first. */
store_status job_view_page(struct service *service, const job_filter *filter, struct page page, buffer *text);

#endif
