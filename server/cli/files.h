/* The files that `petrov run` reads: the job, and the mesh that it names. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include <jansson.h>

#include "petrov.h"

/* What messages call the job at `path`, where "-" is standard input. */
const char *cli_job_label(const char *path);

/* NULL after a message. */
json_t *cli_read_job(const char *path);

typedef struct {
    const char *job_path;
    petrov_mesh *mesh; /* the caller frees it */
} cli_mesh_file;

/* A job_setting.find_mesh for a cli_mesh_file. A relative path starts at the job's folder, or for a job from
 * a pipe at the current one. */
petrov_status cli_find_mesh(void *context, const char *name, const petrov_mesh **mesh, petrov_error *error);

#endif
