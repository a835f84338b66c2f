#include "routes/download.h"

#include "base/log.h"

#include <stdlib.h>

enum { MAX_DOWNLOADS = 128 };

struct download {
    struct service *service;
    field_stream *stream;
};

bool download_begin(struct service *service, struct request *request) {
    if (++service->downloads <= MAX_DOWNLOADS)
        return true;
    service->downloads--;
    reply_problem(request, 429, "%d downloads are under way already; try again", MAX_DOWNLOADS);
    reply_header(request, "Retry-After", "2");
    return false;
}

static ssize_t read_download(void *context, char *bytes, size_t size) {
    petrov_error error;
    ssize_t written = field_stream_read(((struct download *)context)->stream, bytes, size, &error);
    if (written < 0)
        log_line("a download was broken off: %s", error.detail);
    return written;
}

static void close_download(void *context) {
    struct download *download = context;
    field_stream_close(download->stream);
    download->service->downloads--;
    free(download);
}

void download_send(struct service *service, struct request *request, const char *media_type,
                   field_stream *stream, const petrov_error *error) {
    struct download *download = stream ? malloc(sizeof *download) : NULL;
    if (download) {
        *download = (struct download){service, stream};
        reply_stream(request, media_type,
                     (reply_source){read_download, close_download, download, field_stream_size(stream)});
        return;
    }
    if (!stream)
        service_fail(request, error);
    field_stream_close(stream);
    service->downloads--;
}
