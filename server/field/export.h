/* Fields written into a folder for ParaView: level-L.pvd, and level-L-FRAME.vtu for each of its frames. */
#ifndef FIELD_EXPORT_H
#define FIELD_EXPORT_H

#include "petrov.h"

/* Starts as {.folder = an existing folder}. */
typedef struct {
    const char *folder;
    struct field_export_frame *frames;
    size_t count, capacity;
} field_export;

/* Writes the frame's .vtu. Levels may interleave. */
petrov_status field_export_add(field_export *files, const petrov_field *field, petrov_error *error);

/* Writes a .pvd for each level that has frames, and frees what `files` holds. Call it after a failure too. */
petrov_status field_export_finish(field_export *files, petrov_error *error);

#endif
