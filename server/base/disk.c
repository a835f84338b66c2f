#include "base/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

char *disk_path(char path[PATH_MAX], const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(path, PATH_MAX, format, arguments) >= PATH_MAX)
        path[0] = '\0';
    va_end(arguments);
    return path;
}

/* Closes the descriptor and passes `ok` on, with the errno of the first thing that failed. */
static bool close_after(int descriptor, bool ok) {
    int cause = errno;
    if (close(descriptor) != 0 && ok)
        return false;
    errno = cause;
    return ok;
}

static bool make_folders(const char *path, mode_t mode) {
    if (mkdir(path, mode) == 0 || errno == EEXIST)
        return true;
    if (errno != ENOENT || !*path)
        return false;
    char parent[PATH_MAX];
    return disk_make_folders(dirname(disk_path(parent, "%s", path))) &&
           (mkdir(path, mode) == 0 || errno == EEXIST);
}

bool disk_make_folders(const char *path) {
    return make_folders(path, 0777);
}

bool disk_make_private_folder(const char *path) {
    return make_folders(path, 0700);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path) == 0 || errno == ENOENT ? 0 : -1;
}

bool disk_remove(const char *path) {
    return nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT;
}

bool disk_write_all(int descriptor, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? written : 0;
    }
    return true;
}

bool disk_write_file(const char *path, const void *bytes, size_t size) {
    char temporary[PATH_MAX], folder[PATH_MAX];
    int file = open(disk_path(temporary, "%s.tmp", path), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0)
        return false;
    if (close_after(file, disk_write_all(file, bytes, size) && fsync(file) == 0) &&
        rename(temporary, path) == 0)
        return disk_sync(dirname(disk_path(folder, "%s", path)));
    int cause = errno;
    unlink(temporary);
    errno = cause;
    return false;
}

bool disk_sync(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    return file >= 0 && close_after(file, fsync(file) == 0);
}

bool disk_map_descriptor(int descriptor, disk_mapping *mapping) {
    *mapping = (disk_mapping){"", 0};
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return false;
    if (status.st_size == 0)
        return true;
    void *bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (bytes == MAP_FAILED)
        return false;
    *mapping = (disk_mapping){bytes, status.st_size};
    return true;
}

static bool load_descriptor(int descriptor, disk_mapping *mapping) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return false;
    if (status.st_size == 0)
        return true;
    char *bytes = mmap(NULL, status.st_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (bytes == MAP_FAILED)
        return false;
    *mapping = (disk_mapping){bytes, status.st_size};
    for (size_t done = 0; done < mapping->size;) {
        ssize_t size = read(descriptor, bytes + done, mapping->size - done);
        if (size == 0)
            errno = EIO;
        if (size <= 0 && errno != EINTR) {
            disk_unmap(mapping);
            return false;
        }
        done += size > 0 ? size : 0;
    }
    return true;
}

bool disk_load(const char *path, disk_mapping *mapping) {
    *mapping = (disk_mapping){"", 0};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    return file >= 0 && close_after(file, load_descriptor(file, mapping));
}

void disk_unmap(disk_mapping *mapping) {
    if (mapping->size)
        munmap((void *)mapping->bytes, mapping->size);
    *mapping = (disk_mapping){"", 0};
}

bool disk_is_full(int error) {
    return error == ENOSPC || error == EDQUOT || error == EFBIG;
}
