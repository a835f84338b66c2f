/* Downloads that are rendered as they are sent. Each holds a field or a mesh in memory, so their number is
 * limited. */
#ifndef ROUTES_DOWNLOAD_H
#define ROUTES_DOWNLOAD_H

#include "field/stream.h"
#include "routes/service.h"

/* Takes a place among the downloads, or answers 429. download_send() must follow. */
bool download_begin(struct service *service, struct request *request);

/* Answers with the stream, or with the error if there is none. */
void download_send(struct service *service, struct request *request, const char *media_type,
                   field_stream *stream, const petrov_error *error);

#endif
