/* Files of little-endian arrays that open with a signature and a version, and close with a CRC-32 of all
 * before. */
#ifndef PV_OUTPUT_SEALED_H
#define PV_OUTPUT_SEALED_H

#include "output/contents.h"

enum { PV_FILE_VERSION = 1, PV_SIGNATURE_SIZE = 8 };

typedef struct {
    const char *folder, *signature;
    char name[48];
} pv_file_name;

typedef struct {
    const void *items;
    size_t count, width; /* the bytes of an item: 1, 4 or 8 */
} pv_array;

/* The checksum that a file of these arrays closes with. */
uint32_t pv_sealed_checksum(const pv_file_name *name, const pv_array *arrays, int count);

/* Writes a temporary file, flushes it to the disk and renames it. */
petrov_status pv_sealed_write(const pv_file_name *name, const pv_array *arrays, int count,
                              petrov_error *error);

bool pv_sealed_exists(const pv_file_name *name);

/* A place in a mapped file. Reading past the end yields NULL, then and ever after. */
typedef struct {
    char *next;
    size_t left;
    uint32_t checksum;
} pv_cursor;

/* Checks a file and maps it; the caller unmaps `file`. The cursor stands after the version. */
petrov_status pv_sealed_open(const pv_file_name *name, pv_mapped_file *file, pv_cursor *cursor,
                             petrov_error *error);

/* The next array, in place and in this machine's byte order. */
void *pv_cursor_take(pv_cursor *cursor, size_t count, size_t width);

#endif
