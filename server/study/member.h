/* A member of a study, or an evaluation of a model, is a job with inputs put in. */
#ifndef STUDY_MEMBER_H
#define STUDY_MEMBER_H

#include <jansson.h>

/* `inputs` is {pointer: value}, or NULL for none. The new job shares values with both arguments, so change
 * none of the three. NULL if a pointer does not fit the job, or without memory. */
json_t *study_member_job(const json_t *job, const json_t *inputs);

#endif
