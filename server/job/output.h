/* What a run leaves in its folder: the fields and the series. See job/run.h. */
#ifndef JOB_OUTPUT_H
#define JOB_OUTPUT_H

#include "base/buffer.h"
#include "field/export.h"
#include "job/run.h"

typedef struct {
    const job_spec *spec;
    const job_run_options *options;
    bool has_folder, has_frames;
    field_export exported;
    buffer series;      /* what is not yet in the file */
    int series_file;    /* -1 until it is needed */
    double flushed;     /* when, on clock_seconds() */
    petrov_error error; /* the first failure */
} job_output;

void job_output_start(job_output *output, const job_spec *spec, const job_run_options *options);

/* These return false after a failure. */
bool job_output_step(job_output *output, int level, const petrov_summary *summary);
bool job_output_field(job_output *output, const petrov_field *field);

/* Lets readers see the steps so far, if they have waited a while. */
bool job_output_tick(job_output *output);

/* Completes the files and frees `output`, but for its error. Returns the series if it stayed in memory, or
 * else null; NULL without memory. */
json_t *job_output_finish(job_output *output);

#endif
