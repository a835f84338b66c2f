/* How the service checks a job, lent to what checks the jobs of studies and models. */
#ifndef STUDY_CHECKER_H
#define STUDY_CHECKER_H

#include "job/job.h"

typedef struct {
    job_setting setting;
    job_status (*check)(void *context, job_spec *spec); /* does what job_check() does */
    void *context;
} job_checker;

#endif
