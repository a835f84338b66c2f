#include "field/export.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/disk.h"
#include "field/collection.h"
#include "field/source.h"

struct field_export_frame {
    int level, frame;
    double time;
};

static petrov_status cannot_write(const char *path, petrov_error *error) {
    const int cause = errno;
    if (error) {
        *error = (petrov_error){.status = PETROV_IO};
        snprintf(error->detail, sizeof error->detail, "cannot write %.600s: %s", path, strerror(cause));
    }
    errno = cause;
    return PETROV_IO;
}

/* Through a temporary name, so that ParaView never meets half a file. */
static bool write_vtu(petrov_vtu *vtu, const char *path) {
    char temporary[PATH_MAX], piece[2 * FIELD_PIECE];
    const int descriptor =
        open(disk_path(temporary, "%s.tmp", path), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return false;
    bool written = true;
    for (size_t size = sizeof piece; written && size == sizeof piece;) {
        size = petrov_vtu_read(vtu, piece, sizeof piece);
        written = disk_write_all(descriptor, piece, size);
    }
    if (close(descriptor) == 0 && written && rename(temporary, path) == 0)
        return true;
    const int cause = errno;
    unlink(temporary);
    errno = cause;
    return false;
}

petrov_status field_export_add(field_export *files, const petrov_field *field, petrov_error *error) {
    if (files->count == files->capacity) {
        struct field_export_frame *frames =
            reallocarray(files->frames, 2 * files->count + 16, sizeof *frames);
        if (!frames)
            return field_no_memory(error);
        files->frames = frames;
        files->capacity = 2 * files->count + 16;
    }
    const petrov_field_info info = petrov_field_describe(field);
    char path[PATH_MAX];
    disk_path(path, "%s/%s", files->folder, field_frame_name(info.level, info.frame).text);
    petrov_vtu *vtu = NULL;
    petrov_status status = petrov_vtu_open(field, NULL, &vtu, error);
    if (status == PETROV_OK && !write_vtu(vtu, path))
        status = cannot_write(path, error);
    petrov_vtu_close(vtu);
    if (status == PETROV_OK)
        files->frames[files->count++] = (struct field_export_frame){info.level, info.frame, info.t};
    return status;
}

static int by_level_and_frame(const void *left, const void *right) {
    const struct field_export_frame *a = left, *b = right;
    return a->level != b->level ? a->level - b->level : a->frame - b->frame;
}

/* Writes the collection of the level that starts at *next, and moves on to the following level. */
static petrov_status write_collection(const field_export *files, size_t *next, petrov_error *error) {
    const int level = files->frames[*next].level;
    buffer text = {0};
    field_collection_begin(&text);
    for (; *next < files->count && files->frames[*next].level == level; ++*next)
        field_collection_add(&text, level, files->frames[*next].frame, files->frames[*next].time);
    field_collection_end(&text);
    char path[PATH_MAX];
    disk_path(path, "%s/%s", files->folder, field_collection_name(level).text);
    const petrov_status status = text.failed                                   ? field_no_memory(error)
                                 : disk_write_file(path, text.data, text.size) ? PETROV_OK
                                                                               : cannot_write(path, error);
    buffer_free(&text);
    return status;
}

petrov_status field_export_finish(field_export *files, petrov_error *error) {
    petrov_status status = PETROV_OK;
    if (files->count > 0)
        qsort(files->frames, files->count, sizeof *files->frames, by_level_and_frame);
    for (size_t next = 0; status == PETROV_OK && next < files->count;)
        status = write_collection(files, &next, error);
    free(files->frames);
    *files = (field_export){.folder = files->folder};
    return status;
}
