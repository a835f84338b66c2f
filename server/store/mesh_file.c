#include "store/mesh_file.h"

#include "base/disk.h"
#include "base/id.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

int64_t mesh_file_checksum(const void *bytes, size_t size) {
    return (int64_t)crc32_z(0, bytes, size);
}

static petrov_status unreadable(petrov_status status, const char *cause, petrov_error *error) {
    *error = (petrov_error){.status = status, .pointer = "/domain/mesh"};
    snprintf(error->detail, sizeof error->detail, "the stored mesh cannot be read (%s); upload it again",
             cause);
    return status;
}

petrov_status mesh_file_read(const char *folder, const char *id, int64_t checksum, petrov_mesh **mesh,
                             petrov_error *error) {
    char path[PATH_MAX];
    disk_mapping file;
    if (!folder || !id_is_valid(id))
        return unreadable(PETROV_IO, "that is not the id of one", error);
    if (!disk_load(disk_path(path, "%s/%s.msh", folder, id), &file))
        return unreadable(PETROV_IO, strerror(errno), error);
    petrov_status status =
        mesh_file_checksum(file.bytes, file.size) == checksum
            ? petrov_mesh_read_gmsh(file.bytes, file.size, mesh, error)
            : unreadable(PETROV_DAMAGED, "its file is damaged: it fails its checksum", error);
    disk_unmap(&file);
    return status;
}
