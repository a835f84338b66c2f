#include "field/zip.h"

#include <string.h>
#include <zlib.h>

enum { BLOCK_HEADER = 5, SIZES_FOLLOW = 8, DEFLATE = 8, VERSION_DEFLATE = 20, VERSION_ZIP64 = 45 };
enum { FIRST_OF_JANUARY_1980 = 0x21, MADE_ON_UNIX = 3 << 8, PLAIN_FILE = 0100644 };

/* A little-endian number of `width` bytes. */
static void put(buffer *out, int width, uint64_t number) {
    unsigned char bytes[8];
    for (int i = 0; i < width; i++)
        bytes[i] = (unsigned char)(number >> 8 * i);
    buffer_append(out, bytes, (size_t)width);
}

static uint64_t capped(uint64_t number, uint64_t most) {
    return number < most ? number : most;
}

static uint64_t framed_size(uint64_t size) {
    return size + BLOCK_HEADER * (size == 0 ? 1 : (size + ZIP_PIECE - 1) / ZIP_PIECE);
}

static bool is_large(const zip_writer *zip) {
    return framed_size(zip->size) >= UINT32_MAX;
}

/* The fields that the local header and the directory share, up to the checksum. */
static void put_method(buffer *out, bool zip64) {
    put(out, 2, zip64 ? VERSION_ZIP64 : VERSION_DEFLATE);
    put(out, 2, SIZES_FOLLOW);
    put(out, 2, DEFLATE);
    put(out, 2, 0);
    put(out, 2, FIRST_OF_JANUARY_1980);
}

void zip_begin_entry(zip_writer *zip, buffer *out, const char *name, uint64_t size) {
    const size_t before = out->size;
    zip->name = name;
    zip->start = zip->offset;
    zip->size = zip->left = size;
    zip->checksum = 0;
    buffer_puts(out, "PK\3\4");
    put_method(out, is_large(zip));
    put(out, 4, 0);
    put(out, 8, is_large(zip) ? UINT64_MAX : 0); /* both sizes */
    put(out, 2, strlen(name));
    put(out, 2, is_large(zip) ? 20 : 0);
    buffer_puts(out, name);
    if (is_large(zip)) { /* an empty Zip64 field announces that the sizes after the data have 8 bytes */
        put(out, 2, 1);
        put(out, 2, 16);
        put(out, 8, 0);
        put(out, 8, 0);
    }
    zip->offset += out->size - before;
}

static void add_to_directory(zip_writer *zip) {
    buffer *out = &zip->directory;
    const bool zip64 = is_large(zip) || zip->start >= UINT32_MAX;
    buffer_puts(out, "PK\1\2");
    put(out, 2, MADE_ON_UNIX | VERSION_ZIP64);
    put_method(out, zip64);
    put(out, 4, zip->checksum);
    put(out, 4, zip64 ? UINT32_MAX : framed_size(zip->size));
    put(out, 4, zip64 ? UINT32_MAX : zip->size);
    put(out, 2, strlen(zip->name));
    put(out, 2, zip64 ? 28 : 0);
    put(out, 6, 0); /* no comment, the first disk, not text */
    put(out, 4, (uint64_t)PLAIN_FILE << 16);
    put(out, 4, zip64 ? UINT32_MAX : zip->start);
    buffer_puts(out, zip->name);
    if (zip64) {
        put(out, 2, 1);
        put(out, 2, 24);
        put(out, 8, zip->size);
        put(out, 8, framed_size(zip->size));
        put(out, 8, zip->start);
    }
    zip->entries++;
}

static void end_entry(zip_writer *zip, buffer *out) {
    const size_t before = out->size;
    buffer_puts(out, "PK\7\10");
    put(out, 4, zip->checksum);
    put(out, is_large(zip) ? 8 : 4, framed_size(zip->size));
    put(out, is_large(zip) ? 8 : 4, zip->size);
    zip->offset += framed_size(zip->size) + out->size - before;
    add_to_directory(zip);
}

bool zip_add_piece(zip_writer *zip, buffer *out, const void *bytes, size_t size) {
    zip->left -= size;
    zip->checksum = (uint32_t)crc32_z(zip->checksum, bytes, size);
    put(out, 1, zip->left == 0);
    put(out, 2, size);
    put(out, 2, ~size);
    buffer_append(out, bytes, size);
    if (zip->left == 0)
        end_entry(zip, out);
    return zip->left == 0;
}

void zip_rehearse_entry(zip_writer *zip, buffer *out, const char *name, uint64_t size) {
    zip_begin_entry(zip, out, name, size);
    end_entry(zip, out);
}

static void put_zip64_end(const zip_writer *zip, buffer *out) {
    buffer_puts(out, "PK\6\6");
    put(out, 8, 44); /* the rest of this record */
    put(out, 2, MADE_ON_UNIX | VERSION_ZIP64);
    put(out, 2, VERSION_ZIP64);
    put(out, 8, 0); /* this disk, and the directory's */
    put(out, 8, zip->entries);
    put(out, 8, zip->entries);
    put(out, 8, zip->directory.size);
    put(out, 8, zip->offset);
    buffer_puts(out, "PK\6\7");
    put(out, 4, 0);
    put(out, 8, zip->offset + zip->directory.size);
    put(out, 4, 1); /* disks */
}

void zip_finish(zip_writer *zip, buffer *out) {
    const size_t before = out->size;
    out->failed |= zip->directory.failed;
    buffer_append(out, zip->directory.data, zip->directory.size);
    if (zip->entries >= UINT16_MAX || zip->offset + zip->directory.size >= UINT32_MAX)
        put_zip64_end(zip, out);
    buffer_puts(out, "PK\5\6");
    put(out, 4, 0); /* this disk, and the directory's */
    put(out, 2, capped(zip->entries, UINT16_MAX));
    put(out, 2, capped(zip->entries, UINT16_MAX));
    put(out, 4, capped(zip->directory.size, UINT32_MAX));
    put(out, 4, capped(zip->offset, UINT32_MAX));
    put(out, 2, 0); /* no comment */
    zip->offset += out->size - before;
}
