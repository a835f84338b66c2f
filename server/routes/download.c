#include "routes/download.h"

#include "base/log.h"
#include "queue/janitor.h"

#include <stdlib.h>

enum { MAX_DOWNLOADS = 128 };

struct download {
    struct service *service;
    field_stream *stream;
    uint64_t made; /* bytes */
    janitor_hold files;
};

struct download *download_begin(struct service *service, struct request *request, int64_t job) {
    struct download *download = NULL;
    if (++service->downloads <= MAX_DOWNLOADS) {
        download = malloc(sizeof *download);
    } else {
        reply_problem(request, 429, "%d downloads are under way already; try again", MAX_DOWNLOADS);
        reply_header(request, "Retry-After", "2");
    }
    if (!download) {
        service->downloads--;
        return NULL;
    }
    *download = (struct download){.service = service};
    janitor_hold_files(service->janitor, &download->files, job);
    return download;
}

static ssize_t read_download(void *context, char *bytes, size_t size) {
    struct download *download = context;
    petrov_error error;
    ssize_t written = field_stream_read(download->stream, bytes, size, &error);
    if (written < 0)
        log_line("a download was broken off: %s", error.detail);
    else
        download->made += (uint64_t)written;
    /* Before the client has the end, so that its next request can remove the files. */
    if (written <= 0 || download->made == field_stream_size(download->stream))
        janitor_release_files(download->service->janitor, &download->files);
    return written;
}

static void close_download(void *context) {
    struct download *download = context;
    field_stream_close(download->stream);
    janitor_release_files(download->service->janitor, &download->files);
    download->service->downloads--;
    free(download);
}

void download_send(struct download *download, struct request *request, const char *media_type,
                   field_stream *stream) {
    download->stream = stream;
    if (stream)
        reply_stream(request, media_type,
                     (reply_source){read_download, close_download, download, field_stream_size(stream)});
    else
        close_download(download);
}
