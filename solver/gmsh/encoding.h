/* Text as editors and shells save it. */
#ifndef PV_GMSH_ENCODING_H
#define PV_GMSH_ENCODING_H

#include "base/pool.h"

typedef struct {
    const char *bytes;
    size_t size;
} pv_bytes;

/* Drops a byte order mark, and turns UTF-16 into UTF-8 in `pool`. Other bytes are left as they are. */
pv_bytes pv_decode_file(pv_bytes file, pv_pool *pool);

/* A name as a string of valid UTF-8 without control characters, in `pool`. One that is not UTF-8 is read as
 * Windows-1252. */
char *pv_decode_name(pv_bytes name, pv_pool *pool);

#endif
