/* One level of a job's series as JSON or CSV, made piece by piece in constant memory. */
#ifndef JOB_SERIES_STREAM_H
#define JOB_SERIES_STREAM_H

#include <stddef.h>

#include "petrov.h"

typedef struct series_stream series_stream;
typedef enum { SERIES_JSON, SERIES_CSV } series_format;

enum { SERIES_FINEST = -1 };

/* Reads a copy of `kept`, the `series` of job_run()'s result, or if that is NULL the file in `folder` as far
 * as it is written. With neither there are no rows. PETROV_INVALID if the job has no such level. */
petrov_status series_open(const char *folder, const char *kept, int level, series_format format,
                          series_stream **stream, petrov_error *error);

/* Returns the bytes written: 0 at the end, and -1 after a failure, which is described in `error`. */
ptrdiff_t series_read(series_stream *stream, void *bytes, size_t size, petrov_error *error);

/* `stream` may be NULL. */
void series_close(series_stream *stream);

#endif
