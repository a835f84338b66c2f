/* Downloads that are made piece by piece as they are read, in memory that does not grow with their size. A
 * stream serves one thread at a time.
 *
 * `folder` holds the files of petrov_field_save(). Opening fails with errno ENOENT if a file is not
 * there, and with PETROV_DAMAGED if one fails its checksum. So does reading, if one changes meanwhile. */
#ifndef FIELD_STREAM_H
#define FIELD_STREAM_H

#include "petrov.h"

typedef struct field_stream field_stream;

#define FIELD_SIZE_UNKNOWN UINT64_MAX

/* One frame as a VTK file, of known size. `format` may be NULL. */
petrov_status field_open_vtu(const char *folder, int level, int frame, const petrov_vtu_format *format,
                             field_stream **stream, petrov_error *error);

/* One frame as JSON. */
petrov_status field_open_json(const char *folder, int level, int frame, field_stream **stream,
                              petrov_error *error);

/* A level as a zip of a .pvd and its frames, of known size. times[frame_count] is copied. The frames of a
 * large level are not all checked beforehand, so reading may still fail. */
petrov_status field_open_zip(const char *folder, int level, int frame_count, const double *times,
                             field_stream **stream, petrov_error *error);

/* A borrowed mesh, and how to give it back. */
typedef struct {
    const petrov_mesh *mesh;
    void (*give_back)(void *lender, const petrov_mesh *mesh);
    void *lender;
} field_mesh_loan;

/* What a preview of a mesh draws, as JSON. Gives the mesh back on closing, or on failing to open. */
petrov_status field_open_surface(field_mesh_loan loan, field_stream **stream, petrov_error *error);

uint64_t field_stream_size(const field_stream *stream);

/* Returns the bytes written: 0 at the end, and -1 after a failure, which is described in `error`. */
ptrdiff_t field_stream_read(field_stream *stream, void *bytes, size_t size, petrov_error *error);

/* `stream` may be NULL. */
void field_stream_close(field_stream *stream);

#endif
