/* Jobs and their results as the API shows them. Each function returns a new value, or NULL without memory. */
#ifndef JOB_DOCUMENT_H
#define JOB_DOCUMENT_H

#include "job/job.h"

/* The reply to POST /v1/validate, for a job that passed job_check(). */
json_t *job_plan_document(const job_spec *spec);

/* {norm: order} for the norms that a checked job asks for. */
json_t *job_expected_eoc(const job_spec *spec);

/* An entry of `levels`. Without `row` it shows the shape alone, which needs only job_read(). */
json_t *job_row_document(const job_spec *spec, const petrov_row *row);

/* Times are those of clock_now(). */
typedef struct {
    const char *id;
    int64_t created, started, finished;
} job_history;

/* What GET /v1/jobs/ID shows of a job that has ended; `result` is from job_run(). */
json_t *job_document(const job_spec *spec, const job_history *history, const json_t *result);

#endif
