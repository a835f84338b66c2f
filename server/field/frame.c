#include "field/frame.h"

#include "base/disk.h"

petrov_status stored_frame_load(stored_frame *frame, petrov_error *error) {
    disk_path(frame->files[0].path, "%s/level-%d.mesh", frame->folder, frame->level);
    disk_path(frame->files[1].path, "%s/level-%d-%d.field", frame->folder, frame->level, frame->frame);
    for (int i = 0; i < 2; i++)
        stat(frame->files[i].path, &frame->files[i].loaded); /* loading reports what is missing */
    return petrov_field_load(frame->folder, frame->level, frame->frame, &frame->field, error);
}

/* A map keeps the bytes of a file that was removed or replaced. */
static bool was_written_to(const char *path, const struct stat *before) {
    struct stat now;
    return stat(path, &now) == 0 && now.st_ino == before->st_ino &&
           (now.st_size != before->st_size || now.st_mtim.tv_sec != before->st_mtim.tv_sec ||
            now.st_mtim.tv_nsec != before->st_mtim.tv_nsec);
}

petrov_status stored_frame_confirm(const stored_frame *frame, petrov_error *error) {
    for (int i = 0; i < 2; i++)
        if (was_written_to(frame->files[i].path, &frame->files[i].loaded)) {
            *error = (petrov_error){.status = PETROV_DAMAGED,
                                    .detail = "a field file is damaged: it changed while it was being sent"};
            return PETROV_DAMAGED;
        }
    return PETROV_OK;
}
