/* Rows cut into bands, each coupled only to the one before and the one after. The even bands can then be
 * worked on side by side, and after them the odd ones, with the same result for any number of threads. */
#ifndef PV_LINEAR_BANDS_H
#define PV_LINEAR_BANDS_H

#include "base/threads.h"
#include "linear/sparse.h"

enum { PV_MAX_BANDS = 32 };

typedef struct {
    int count;
    int32_t first[PV_MAX_BANDS + 1];
} pv_bands;

/* Builds the pattern with the faces in breadth-first order, which keeps coupled rows close. */
bool pv_banded_pattern(const pv_linear_layout *layout, pv_pool *pool, pv_pattern *pattern);

/* reach[i] is the last row that row i is coupled to. No band ends at a row i that is `joined[i]` to the
 * next; `joined` may be NULL. */
pv_bands pv_bands_cut(int32_t rows, const int32_t *reach, const bool *joined);

/* Whether the band is this member's: those whose middles lie in its share of the rows. */
static inline bool pv_band_is_own(const pv_bands *bands, int band, pv_member member) {
    const int64_t middle = ((int64_t)bands->first[band] + bands->first[band + 1]) / 2;
    return middle * member.size / bands->first[bands->count] == member.index;
}

#endif
