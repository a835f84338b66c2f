/* Files and folders. A function that returns false leaves the cause in errno. */
#ifndef BASE_DISK_H
#define BASE_DISK_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* Formats a path. One that is too long becomes "", which names no file. Returns `path`. */
char *disk_path(char path[PATH_MAX], const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Makes a folder and its parents, unless they exist. */
bool disk_make_folders(const char *path);

/* Likewise, but the last folder, if it is new, is for its owner alone. */
bool disk_make_private_folder(const char *path);

/* Removes a file, or a folder with all that it holds. Links are not followed; a missing path is no fault. */
bool disk_remove(const char *path);

bool disk_write_all(int descriptor, const void *bytes, size_t size);

/* Writes a file whole or not at all, through PATH.tmp, and returns once it would survive a power cut. */
bool disk_write_file(const char *path, const void *bytes, size_t size);

/* Makes a file's bytes, or a folder's entries, durable. */
bool disk_sync(const char *path);

typedef struct {
    const void *bytes;
    size_t size;
} disk_mapping;

/* Only for a file that nobody else can reach: one that is cut short under its map raises a signal. */
bool disk_map_descriptor(int descriptor, disk_mapping *mapping);

/* A copy of a file's bytes. */
bool disk_load(const char *path, disk_mapping *mapping);
void disk_unmap(disk_mapping *mapping);

/* Whether an errno value means that there is no room: on the disk, in a quota or under a file size limit. */
bool disk_is_full(int error);

#endif
