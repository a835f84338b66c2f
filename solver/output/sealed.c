#include "output/sealed.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/error.h"

enum { CHUNK = 1 << 15, WORD = 4, OPENING = PV_SIGNATURE_SIZE + WORD };
static const bool BIG_ENDIAN_HOST = __BYTE_ORDER == __BIG_ENDIAN;

static void reverse_items(char *bytes, size_t size, size_t width) {
    for (char *item = bytes; item < bytes + size; item += width)
        for (size_t i = 0; i < width / 2; i++) {
            const char kept = item[i];
            item[i] = item[width - 1 - i];
            item[width - 1 - i] = kept;
        }
}

/* A path that is too long becomes "", which names no file. */
static void path_of(const pv_file_name *name, const char *suffix, char path[PATH_MAX]) {
    if (snprintf(path, PATH_MAX, "%s/%s%s", name->folder, name->name, suffix) >= PATH_MAX)
        path[0] = '\0';
}

/* The message names no folder, since a service passes it on to its clients. */
static petrov_status fail_with_errno(int cause, const char *verb, const pv_file_name *name,
                                     petrov_error *error) {
    char text[128];
    pv_error_set(error, PETROV_IO, "", "cannot %s the field file %s: %s", verb, name->name,
                 strerror_r(cause, text, sizeof text));
    errno = cause;
    return PETROV_IO;
}

/* Gathers small arrays into one write. With no descriptor (-1) it only sums. */
typedef struct {
    int descriptor, failure; /* failure: an errno value, or 0 */
    uint32_t checksum;
    size_t held;
    char bytes[CHUNK];
} writer;

static void write_bytes(writer *w, const char *bytes, size_t size) {
    while (w->descriptor >= 0 && !w->failure && size > 0) {
        const ssize_t written = write(w->descriptor, bytes, size);
        if (written >= 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno != EINTR) {
            w->failure = errno;
        }
    }
}

static void flush(writer *w) {
    write_bytes(w, w->bytes, w->held);
    w->held = 0;
}

static void put(writer *w, pv_array array) {
    const char *next = array.items;
    for (size_t left = array.count * array.width; left > 0;) {
        const bool direct = left > CHUNK && !BIG_ENDIAN_HOST;
        const size_t size = direct || left < CHUNK ? left : CHUNK;
        const char *ordered = next;
        if (w->held + size > CHUNK)
            flush(w);
        if (direct) {
            write_bytes(w, next, size);
        } else {
            ordered = memcpy(w->bytes + w->held, next, size);
            if (BIG_ENDIAN_HOST)
                reverse_items(w->bytes + w->held, size, array.width);
            w->held += size;
        }
        w->checksum = (uint32_t)crc32_z(w->checksum, (const Bytef *)ordered, size);
        next += size;
        left -= size;
    }
}

static void put_contents(writer *w, const pv_file_name *name, const pv_array *arrays, int count) {
    put(w, (pv_array){name->signature, PV_SIGNATURE_SIZE, 1});
    put(w, (pv_array){&(uint32_t){PV_FILE_VERSION}, 1, WORD});
    for (int i = 0; i < count; i++)
        put(w, arrays[i]);
}

uint32_t pv_sealed_checksum(const pv_file_name *name, const pv_array *arrays, int count) {
    writer w = {.descriptor = -1};
    put_contents(&w, name, arrays, count);
    return w.checksum;
}

petrov_status pv_sealed_write(const pv_file_name *name, const pv_array *arrays, int count,
                              petrov_error *error) {
    char path[PATH_MAX], temporary[PATH_MAX];
    path_of(name, "", path);
    path_of(name, ".tmp", temporary);
    writer w = {.descriptor = open(temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)};
    if (w.descriptor < 0)
        return fail_with_errno(errno, "write", name, error);
    put_contents(&w, name, arrays, count);
    put(&w, (pv_array){&(uint32_t){w.checksum}, 1, WORD});
    flush(&w);
    if (!w.failure && fdatasync(w.descriptor) != 0)
        w.failure = errno;
    if (close(w.descriptor) != 0 && !w.failure)
        w.failure = errno;
    if (!w.failure && rename(temporary, path) != 0)
        w.failure = errno;
    if (!w.failure)
        return PETROV_OK;
    unlink(temporary);
    return fail_with_errno(w.failure, "write", name, error);
}

bool pv_sealed_exists(const pv_file_name *name) {
    char path[PATH_MAX];
    path_of(name, "", path);
    return access(path, F_OK) == 0;
}

static bool read_at(int descriptor, void *bytes, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        const ssize_t got = pread(descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got == 0)
            errno = ENODATA;
        if (got <= 0 && errno != EINTR)
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static petrov_status cut_short(const pv_file_name *name, petrov_error *error) {
    return PV_FAIL(error, PETROV_DAMAGED, "", "the field file %s is damaged: it is cut short", name->name);
}

/* After read_at() has failed. */
static petrov_status unreadable(const pv_file_name *name, petrov_error *error) {
    return errno == ENODATA ? cut_short(name, error) : fail_with_errno(errno, "read", name, error);
}

static uint32_t word_at(const unsigned char *bytes) {
    uint32_t word;
    memcpy(&word, bytes, WORD);
    return le32toh(word);
}

/* Reads rather than maps, so that a bad disk gives an error and not a signal. */
static petrov_status verify(int descriptor, size_t size, const pv_file_name *name, uint32_t *checksum,
                            petrov_error *error) {
    unsigned char chunk[CHUNK], opening[OPENING], closing[WORD];
    if (size < OPENING + WORD)
        return cut_short(name, error);
    if (!read_at(descriptor, opening, OPENING, 0) || !read_at(descriptor, closing, WORD, size - WORD))
        return unreadable(name, error);
    *checksum = 0;
    for (size_t offset = 0; offset < size - WORD; offset += CHUNK) {
        const size_t part = size - WORD - offset < CHUNK ? size - WORD - offset : CHUNK;
        if (!read_at(descriptor, chunk, part, offset))
            return unreadable(name, error);
        *checksum = (uint32_t)crc32_z(*checksum, chunk, part);
    }
    const uint32_t version = word_at(opening + PV_SIGNATURE_SIZE);
    if (*checksum != word_at(closing))
        return PV_FAIL(error, PETROV_DAMAGED, "", "the field file %s is damaged: it fails its checksum",
                       name->name);
    if (memcmp(opening, name->signature, PV_SIGNATURE_SIZE) != 0 || version == 0)
        return PV_FAIL(error, PETROV_DAMAGED, "", "the field file %s is damaged: it is another kind of file",
                       name->name);
    if (version > PV_FILE_VERSION)
        return PV_FAIL(
            error, PETROV_DAMAGED, "",
            "the field file %s is from a newer Petrov: it has version %u, and this one reads up to %d",
            name->name, version, PV_FILE_VERSION);
    return PETROV_OK;
}

static petrov_status map_verified(int descriptor, const pv_file_name *name, pv_mapped_file *file,
                                  pv_cursor *cursor, petrov_error *error) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return fail_with_errno(errno, "read", name, error);
    const size_t size = (size_t)status.st_size;
    PV_TRY(verify(descriptor, size, name, &cursor->checksum, error));
    char *bytes =
        mmap(NULL, size, PROT_READ | (BIG_ENDIAN_HOST ? PROT_WRITE : 0), MAP_PRIVATE, descriptor, 0);
    if (bytes == MAP_FAILED)
        return errno == ENOMEM ? pv_no_memory(error) : fail_with_errno(errno, "read", name, error);
    *file = (pv_mapped_file){bytes, size};
    cursor->next = bytes + OPENING;
    cursor->left = size - OPENING - WORD;
    return PETROV_OK;
}

petrov_status pv_sealed_open(const pv_file_name *name, pv_mapped_file *file, pv_cursor *cursor,
                             petrov_error *error) {
    char path[PATH_MAX];
    path_of(name, "", path);
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_with_errno(errno, "read", name, error);
    const petrov_status status = map_verified(descriptor, name, file, cursor, error);
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return status;
}

void *pv_cursor_take(pv_cursor *cursor, size_t count, size_t width) {
    char *items = cursor->next;
    if (!items || count > cursor->left / width)
        return cursor->next = NULL;
    if (BIG_ENDIAN_HOST)
        reverse_items(items, count * width, width);
    cursor->next += count * width;
    cursor->left -= count * width;
    return items;
}
