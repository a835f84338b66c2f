/* The command line of `petrov serve`. */
#ifndef SERVE_OPTIONS_H
#define SERVE_OPTIONS_H

#include "slurm/executor.h"

#include <stdbool.h>

#define DEFAULT_DATA "petrov-data"

enum { MAX_HOSTS = 32 };

/* Sizes are in bytes, and durations in seconds. */
typedef struct {
    const char *listen, *data, *token_file, *executor;
    const char *hosts[MAX_HOSTS + 2]; /* NULL-terminated, with room for the name in `listen` */
    bool allow_anonymous;
    int workers, threads, max_queued, max_waiting;
    double memory, job_memory, job_time, expire, max_body, max_mesh, max_output;
    slurm_options slurm;
} serve_options;

/* False if the program should end with `*status`, after --help or a message about the fault. */
bool serve_options_read(int argc, char **argv, serve_options *options, int *status);

#endif
