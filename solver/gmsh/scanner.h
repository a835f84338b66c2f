/* Numbers and lines from a Gmsh file, text or binary. The first fault sticks: after it every number reads as
 * 0, so callers test `status` only to end their loops. */
#ifndef PV_GMSH_SCANNER_H
#define PV_GMSH_SCANNER_H

#include <locale.h>

#include "gmsh/encoding.h"
#include "petrov.h"

#define PV_GMSH_POINTER "/domain/mesh"

typedef struct {
    const char *start, *at, *end;
    const char *record; /* where the current node, element or other line began */
    char section[64];   /* its name without the $ */
    bool binary_file;
    bool binary;    /* numbers are now read as bytes */
    bool swapped;   /* in the other byte order */
    int size_width; /* the bytes of a count or tag */
    locale_t c_locale;
    petrov_status status;
    petrov_error *error;
} pv_scanner;

/* Fails with the line of `place`, or in a binary file its byte. */
__attribute__((format(printf, 3, 4))) void pv_scan_fail(pv_scanner *s, const char *place, const char *format,
                                                        ...);

/* Fails unless an allocation succeeded. */
void pv_scan_allocated(pv_scanner *s, bool succeeded);

/* `what` names the number for a message, as "a node's tag". */
int32_t pv_scan_int(pv_scanner *s, const char *what);
int64_t pv_scan_size(pv_scanner *s, const char *what);
double pv_scan_double(pv_scanner *s, const char *what);

/* The rest of the line, without the blanks round it; moves on to the next line. */
pv_bytes pv_scan_line(pv_scanner *s);

/* In text, a record must end with its line. */
void pv_scan_begin_record(pv_scanner *s);
void pv_scan_end_record(pv_scanner *s, const char *what);

/* Moves into the next section; false if there is none. */
bool pv_scan_next_section(pv_scanner *s);
void pv_scan_end_section(pv_scanner *s);
void pv_scan_skip_section(pv_scanner *s);

#endif
