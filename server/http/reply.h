/* Answers. The first one given to a request stands; a handler that gives none has answered 500. */
#ifndef HTTP_REPLY_H
#define HTTP_REPLY_H

#include "base/buffer.h"
#include "http/request.h"

#include <jansson.h>
#include <sys/types.h>

#define MEDIA_JSON "application/json"
#define MEDIA_TEXT "text/plain; charset=utf-8"
#define MEDIA_CSV "text/csv; charset=utf-8"

/* Takes the reference. NULL, as from a failed allocation, gives 500. */
void reply_json(struct request *request, int status, json_t *body);

/* Takes the buffer's memory. */
void reply_buffer(struct request *request, int status, const char *media_type, buffer *body);

/* Bytes that live as long as the program; with an ETag, and 304 for a client that has them. */
void reply_static(struct request *request, const char *media_type, const void *bytes, size_t size,
                  const char *etag);
void reply_empty(struct request *request, int status);

/* application/problem+json. The detail may quote a client's bytes: they are made valid UTF-8. */
void reply_problem(struct request *request, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same, with the members of `more` (such as `errors`), whose reference it takes. */
void reply_problem_with(struct request *request, int status, json_t *more, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* From now on, what would be a 400 or a 422 is a 200 with the same members and `"valid": false`. */
void reply_faults_as_findings(struct request *request);

#define STREAM_SIZE_UNKNOWN UINT64_MAX

/* A body made as it is sent, on the connection's thread. */
typedef struct {
    ssize_t (*read)(void *context, char *bytes, size_t size); /* 0 at the end; -1 breaks the connection */
    void (*close)(void *context);                             /* always called, once */
    void *context;
    uint64_t size;
} reply_source;

void reply_stream(struct request *request, const char *media_type, reply_source source);

/* Add to the answer that was just given. The file name must be made of ids, numbers and fixed words. */
void reply_header(struct request *request, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void reply_attachment(struct request *request, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
