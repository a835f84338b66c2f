#include "linear/bands.h"

#include "linear/cells.h"

#include <string.h>

enum { SMALLEST_BAND = 512 };

bool pv_banded_pattern(const pv_linear_layout *layout, pv_pool *pool, pv_pattern *pattern) {
    pv_pool scratch = {0};
    pv_cells cells;
    int32_t *row_of = PV_TAKE(pool, int32_t, layout->block_count), rows = 0;
    const bool fits = row_of && pv_cells_build(layout, &scratch, &cells);
    if (fits) {
        for (int round = 0; round < 2; round++) /* the first finds an end of the mesh */
            pv_cells_spread(&cells, (pv_span){0, layout->cell_count}, cells.order[layout->cell_count - 1]);
        memset(row_of, -1, layout->block_count * sizeof *row_of);
        for (int32_t place = 0; place < layout->cell_count; place++)
            for (int face = 0; face < layout->cell_stride; face++) {
                const int32_t block =
                    layout->cell_blocks[(int64_t)cells.order[place] * layout->cell_stride + face];
                if (block >= 0 && row_of[block] < 0)
                    row_of[block] = rows++;
            }
    }
    pv_pool_free(&scratch);
    return fits && pv_pattern_build(layout, row_of, pool, pattern);
}

pv_bands pv_bands_cut(int32_t rows, const int32_t *reach, const bool *joined) {
    const int32_t share = rows / PV_MAX_BANDS + 1, least = share > SMALLEST_BAND ? share : SMALLEST_BAND;
    pv_bands bands = {0};
    int32_t owed = 0, reached = 0; /* the last rows coupled to the bands before this one, and to any so far */
    for (int32_t row = 0; row < rows; row++) {
        reached = reach[row] > reached ? reach[row] : reached;
        const bool full = row + 1 - bands.first[bands.count] >= least && row >= owed;
        if (row + 1 == rows || (full && !(joined && joined[row]))) {
            bands.first[++bands.count] = row + 1;
            owed = reached;
        }
    }
    return bands;
}
