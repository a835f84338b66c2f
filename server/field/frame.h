/* A stored frame, for as long as it is being sent. Its checksums hold when it is loaded, but its files are
 * mapped (field/guard.h), so whatever writes into them later changes the numbers under the download. */
#ifndef FIELD_FRAME_H
#define FIELD_FRAME_H

#include <limits.h>
#include <sys/stat.h>

#include "petrov.h"

typedef struct {
    const char *folder; /* borrowed until it is loaded */
    int level, frame;
    petrov_field *field; /* the caller frees it */
    struct {
        char path[PATH_MAX];
        struct stat loaded;
    } files[2];
} stored_frame;

/* Loads the frame that the first three members name. */
petrov_status stored_frame_load(stored_frame *frame, petrov_error *error);

/* PETROV_DAMAGED if a file was written to since. Ask before sending the last piece, so that wrong numbers
 * never make a whole download. */
petrov_status stored_frame_confirm(const stored_frame *frame, petrov_error *error);

#endif
