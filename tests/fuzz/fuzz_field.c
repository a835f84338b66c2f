/* The input is a mesh file followed by the file of its frame 1. Their checksums are put right, so that the
 * decoder is reached. They are reported as damaged, or give a VTK file of the size that was promised. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/disk.h"
#include "petrov.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

enum { MESH_CHECKSUM_IN_FRAME = 28 };

static char folder[PATH_MAX];

static void remove_folder(void) {
    disk_remove(folder);
}

static void put_word(uint8_t *place, uLong word) {
    for (int i = 0; i < 4; i++)
        place[i] = (uint8_t)(word >> 8 * i);
}

/* Returns the checksum. */
static uLong write_sealed(const char *name, uint8_t *bytes, size_t size) {
    const uLong checksum = size >= 4 ? crc32_z(0, bytes, size - 4) : 0;
    if (size >= 4)
        put_word(bytes + size - 4, checksum);
    char path[PATH_MAX];
    remove(disk_path(path, "%s/%s", folder, name));
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        abort();
    return checksum;
}

static void write_files(const uint8_t *bytes, size_t size) {
    if (!folder[0] &&
        (!mkdtemp(disk_path(folder, "%s/petrov-fuzz-XXXXXX", P_tmpdir)) || atexit(remove_folder) != 0))
        abort();
    uint8_t *copy = memcpy(malloc(size + 1), bytes, size), *frame = memmem(copy, size, "PETROV-F", 8);
    const size_t mesh_size = frame ? (size_t)(frame - copy) : size / 2;
    const uLong checksum = write_sealed("level-0.mesh", copy, mesh_size);
    if (size - mesh_size >= MESH_CHECKSUM_IN_FRAME + 4)
        put_word(copy + mesh_size + MESH_CHECKSUM_IN_FRAME, checksum);
    write_sealed("level-0-1.field", copy + mesh_size, size - mesh_size);
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    write_files(bytes, size);
    petrov_field *field;
    petrov_vtu *vtu;
    const petrov_status status = petrov_field_load(folder, 0, 1, &field, NULL);
    if (status == PETROV_DAMAGED)
        return 0;
    const petrov_vtu_format format = {.raw = size > 80 && bytes[64] & 1,
                                      .single = size > 80 && bytes[64] & 2};
    if (status != PETROV_OK || petrov_vtu_open(field, &format, &vtu, NULL) != PETROV_OK)
        abort();
    char piece[1000];
    uint64_t total = 0;
    for (size_t got; (got = petrov_vtu_read(vtu, piece, sizeof piece)) > 0;)
        total += got;
    if (total != petrov_vtu_size(vtu))
        abort();
    petrov_vtu_close(vtu);
    petrov_field_free(field);
    return 0;
}
