/* The list of a job's stored frames: frames.txt, with the line "level frame cells time" for each. */
#ifndef JOB_FRAMES_H
#define JOB_FRAMES_H

#include <jansson.h>

#include "petrov.h"

/* Appends a frame whose files are in place; the `first` starts the list afresh. False leaves the cause in
 * errno. */
bool job_frames_add(const char *folder, const petrov_field_info *frame, bool first);

/* Makes the list durable. */
bool job_frames_sync(const char *folder);

/* [{level, cells, times: [by frame]}] by rising level, and empty if there is no list or no folder. NULL if
 * the list cannot be read, with the cause in errno: EILSEQ if it is damaged. */
json_t *job_frames_list(const char *folder);

#endif
