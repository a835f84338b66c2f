/* A consistent copy of a data folder, whether or not a daemon is serving it. */
#ifndef STORE_BACKUP_H
#define STORE_BACKUP_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t jobs, meshes;
} backup_counts;

/* `target` must be missing or empty. On failure it is left empty, and the log says why. */
bool backup_copy(const char *folder, const char *target, backup_counts *counts);

#endif
