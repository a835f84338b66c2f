/* A model: a job as a function from numbers to numbers. As stored it is {job, inputs, outputs}. */
#ifndef STUDY_MODEL_H
#define STUDY_MODEL_H

#include "study/checker.h"

/* Checks a posted model and returns it as it is stored. NULL with no fault added: memory ran out. */
json_t *model_read(const json_t *posted, const job_checker *checker, json_t *faults);

/* The job that evaluates a model at `values`, a list with a number for each input. NULL without memory. */
json_t *model_job(const json_t *model, const char *name, const json_t *values);

/* The list of a model's outputs in a level's row. NULL, with `missing` set to its pointer, if one is not a
 * number; NULL without memory. */
json_t *model_outputs(const json_t *model, const json_t *row, const char **missing);

#endif
