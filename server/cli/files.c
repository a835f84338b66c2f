#include "cli/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/disk.h"
#include "cli/complain.h"
#include "text/json_read.h"

enum { MOST_JOB_MIB = 512 };

static bool is_standard_input(const char *path) {
    return !strcmp(path, "-") || !strcmp(path, "/dev/stdin");
}

const char *cli_job_label(const char *path) {
    return is_standard_input(path) ? "standard input" : path;
}

/* Reads rather than maps, so that pipes serve too. Returns 0 or an errno value. */
static int read_all(int file, buffer *text) {
    char piece[1 << 16];
    for (ssize_t size; (size = read(file, piece, sizeof piece)) != 0;) {
        if (size < 0)
            return errno;
        buffer_append(text, piece, size);
        if (text->failed || text->size > (size_t)MOST_JOB_MIB << 20)
            return text->failed ? ENOMEM : EFBIG;
    }
    return 0;
}

json_t *cli_read_job(const char *path) {
    const int file = is_standard_input(path) ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    buffer text = {0};
    const int cause = file < 0 ? errno : read_all(file, &text);
    if (file >= 0)
        close(file);
    text_fault fault;
    json_t *job = cause ? NULL : text_read_json(text.data, text.size, &fault);
    if (cause == EFBIG)
        cli_complain("%s: a job has at most %d MiB", cli_job_label(path), MOST_JOB_MIB);
    else if (!job)
        cli_complain("%s: %s", cli_job_label(path), cause ? strerror(cause) : fault.detail);
    buffer_free(&text);
    return job;
}

/* A pipe, a device or a folder. */
static bool is_special(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && !S_ISREG(about.st_mode);
}

petrov_status cli_find_mesh(void *context, const char *name, const petrov_mesh **mesh, petrov_error *error) {
    cli_mesh_file *file = context;
    const char *job = file->job_path, *slash = strrchr(job, '/');
    const bool beside_job = *name != '/' && slash && !is_standard_input(job) && !is_special(job);
    char path[PATH_MAX];
    disk_path(path, "%.*s%s", beside_job ? (int)(slash + 1 - job) : 0, job, name);
    disk_mapping bytes;
    const bool special = is_special(path);
    if (special || !disk_load(path, &bytes)) {
        snprintf(error->detail, sizeof error->detail, "the Gmsh file %.500s cannot be read: %s", path,
                 special ? "it is not a plain file" : strerror(errno));
        return PETROV_IO;
    }
    const petrov_status status = petrov_mesh_read_gmsh(bytes.bytes, bytes.size, &file->mesh, error);
    disk_unmap(&bytes);
    *mesh = file->mesh;
    return status;
}
