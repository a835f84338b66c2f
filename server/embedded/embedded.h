/* The files that are built into the program: everything under schema/, as "schema/...", and the dashboard,
 * as "web/...". They are constant, and live as long as the process. */
#ifndef SERVER_EMBEDDED_EMBEDDED_H
#define SERVER_EMBEDDED_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *path;  /* such as "schema/job.json" or "web/index.html" */
    const char *bytes; /* [size], followed by a zero byte */
    size_t size;
    const char *media_type; /* for Content-Type */
    const char *etag;       /* a hash of the bytes in double quotes, for ETag */
} embedded_file;

/* NULL if there is no such file. */
const embedded_file *embedded_find(const char *path);

/* The `count` files whose paths start with `prefix`, such as "schema/examples/", in strcmp's order. */
const embedded_file *embedded_list(const char *prefix, size_t *count);

#endif
