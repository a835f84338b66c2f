#include "linear/cells.h"

bool pv_cells_build(const pv_linear_layout *layout, pv_pool *pool, pv_cells *cells) {
    const int64_t stride = layout->cell_stride, slots = layout->cell_count * stride;
    *cells = (pv_cells){.layout = layout,
                        .neighbours = PV_TAKE(pool, int32_t, slots),
                        .order = PV_TAKE(pool, int32_t, layout->cell_count),
                        .place = PV_TAKE(pool, int32_t, layout->cell_count + 1)};
    int64_t *seen_after = PV_TAKE(pool, int64_t, layout->block_count); /* its first slot + 1 */
    if (pool->failed)
        return false;
    for (int64_t slot = 0; slot < slots; slot++) {
        const int32_t block = layout->cell_blocks[slot];
        cells->neighbours[slot] = layout->cell_count;
        if (block < 0)
            continue;
        if (seen_after[block]) {
            cells->neighbours[slot] = (seen_after[block] - 1) / stride;
            cells->neighbours[seen_after[block] - 1] = slot / stride;
        }
        seen_after[block] = slot + 1;
    }
    for (int32_t cell = 0; cell < layout->cell_count; cell++)
        pv_cells_put(cells, cell, cell);
    cells->place[layout->cell_count] = -1;
    return true;
}

static void swap_into(pv_cells *cells, int32_t place, int32_t cell) {
    pv_cells_put(cells, cells->place[cell], cells->order[place]);
    pv_cells_put(cells, place, cell);
}

void pv_cells_spread(pv_cells *cells, pv_span span, int32_t start) {
    swap_into(cells, span.begin, start);
    pv_span unreached = span;
    for (int32_t place = span.begin; place < span.end; place++) {
        unreached.begin += unreached.begin == place;
        const int32_t *around = pv_cells_around(cells, cells->order[place]);
        for (int face = 0; face < cells->layout->cell_stride; face++)
            if (pv_cells_within(cells, unreached, around[face]))
                swap_into(cells, unreached.begin++, around[face]);
    }
}
