/* Nested results as columns. */
#ifndef REPORT_FLATTEN_H
#define REPORT_FLATTEN_H

#include <jansson.h>

/* An object of the scalars in `value`, in order, under paths such as "probes.a.q.0". NULL without memory. */
json_t *report_flatten(const json_t *value);

#endif
