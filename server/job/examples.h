/* The example jobs that are built into the program: schema/examples/ID.json, listed in catalogue.json. */
#ifndef JOB_EXAMPLES_H
#define JOB_EXAMPLES_H

#include <jansson.h>

/* The reply to GET /v1/examples: {examples: [{id, title, description, answer, job, mesh if it needs one}]}.
 * NULL without memory. */
json_t *job_examples_document(void);

#endif
