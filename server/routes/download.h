/* Downloads that are rendered as they are sent. Each holds a field or a mesh in memory, so their number is
 * limited. */
#ifndef ROUTES_DOWNLOAD_H
#define ROUTES_DOWNLOAD_H

#include "field/stream.h"
#include "routes/service.h"

struct download;

/* Takes a place among the downloads, or answers 429. If `job` is not 0, its files stay while they are read,
 * should it be deleted from now on. download_send() must follow. */
struct download *download_begin(struct service *service, struct request *request, int64_t job);

/* Answers with the stream. Without one it only gives the place back. */
void download_send(struct download *download, struct request *request, const char *media_type,
                   field_stream *stream);

#endif
