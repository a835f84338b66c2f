/* Stored fields are read through memory maps, so that all their downloads share one copy. A mapped page that
 * cannot be read, because its file was cut short or its disk fails, raises SIGBUS. This makes it an error. */
#ifndef FIELD_GUARD_H
#define FIELD_GUARD_H

#include "field/stream.h"

typedef petrov_status (*field_step)(field_stream *stream, petrov_error *error);

/* Runs the step, or leaves it at the unreadable page with PETROV_DAMAGED. The step must therefore hold no
 * lock, and keep what it allocates in the stream. Calls may be nested. */
petrov_status field_guard(field_step step, field_stream *stream, petrov_error *error);

#endif
