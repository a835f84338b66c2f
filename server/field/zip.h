/* A zip archive written front to back, whose size is known before its contents. Entries are not compressed:
 * doubles shrink little, and slowly. They are framed as deflate's stored blocks all the same, since readers
 * that stream need that to find an entry's end. Zip64 fields appear where a size, offset or count needs them.
 *
 * The libraries that write zip files cannot tell the size in advance, and libarchive would slow every start
 * of the program by loading libxml2 and ICU. */
#ifndef FIELD_ZIP_H
#define FIELD_ZIP_H

#include <stdint.h>

#include "base/buffer.h"

/* Every piece of an entry but the last has this size. */
enum { ZIP_PIECE = 1 << 15 };

/* Starts as {0}. Free `directory` at the end. */
typedef struct {
    uint64_t offset, entries;
    buffer directory;
    const char *name; /* of the open entry */
    uint64_t start, size, left;
    uint32_t checksum;
} zip_writer;

/* Each appends to `out`. `name` is ASCII, and lives until the entry's last piece. */
void zip_begin_entry(zip_writer *zip, buffer *out, const char *name, uint64_t size);

/* Returns true after the entry's last piece. */
bool zip_add_piece(zip_writer *zip, buffer *out, const void *bytes, size_t size);
void zip_finish(zip_writer *zip, buffer *out);

/* Adds an entry without its bytes. After zip_finish(), such a rehearsal's `offset` is the archive's size. */
void zip_rehearse_entry(zip_writer *zip, buffer *out, const char *name, uint64_t size);

#endif
