/* Solving a job. `petrov run`, local workers and Slurm tasks all come through here.
 *
 * A job's folder, which is made when the first file is due, holds
 *
 *     level-L.mesh, level-L-F.field   the fields, for petrov_field_load()
 *     frames.txt                      a line for each stored frame (job/frames.h)
 *     series.txt                      a line for each step (job/series.h)
 *
 * The two lists only grow, and may be read meanwhile: readers pass over an unfinished last line. */
#ifndef JOB_RUN_H
#define JOB_RUN_H

#include "job/job.h"

/* Every member may be zero. Callbacks run on the calling thread. */
typedef struct {
    const char *folder;      /* NULL: no work is spent on fields or series */
    bool for_viewing;        /* write .vtu, .pvd and .csv files in place of the above */
    size_t series_in_result; /* a series of at most so many bytes goes into the result instead of a file */
    int threads;
    void *context;
    bool (*on_progress)(void *context, const petrov_progress *progress); /* every step; false cancels */
    void (*on_result)(void *context, json_t *result); /* at the start, and after each row or warning */
    int (*idle_threads)(void *context);
} job_run_options;

/* Checks a job that job_read() has seen, unless job_check() has, and solves it. on_result borrows
 * {expected_eoc, warnings, levels}. The result adds `status` (done, failed or cancelled), `error` (null or
 * {pointer, detail}; a refused job fails with its first fault) and `series` (text or null). When it is done,
 * its files are durable. NULL without memory. The environment's PETROV_VECTOR caps the vector path. */
json_t *job_run(job_spec *spec, const job_run_options *options);

#endif
