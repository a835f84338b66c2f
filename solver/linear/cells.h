/* The graph of the cells, which are neighbours if they share a block, and an order of them. */
#ifndef PV_LINEAR_CELLS_H
#define PV_LINEAR_CELLS_H

#include "base/pool.h"
#include "linear/linear.h"

typedef struct {
    const pv_linear_layout *layout;
    int32_t *neighbours; /* like the layout's cell_blocks; `cell_count` stands for none */
    int32_t *order;      /* [place]: the cell there */
    int32_t *place;      /* [cell_count + 1]: the inverse, and -1 for no cell */
} pv_cells;

/* The cells at the places begin .. end. */
typedef struct {
    int32_t begin, end;
} pv_span;

bool pv_cells_build(const pv_linear_layout *layout, pv_pool *pool, pv_cells *cells);

static inline const int32_t *pv_cells_around(const pv_cells *cells, int32_t cell) {
    return cells->neighbours + (int64_t)cell * cells->layout->cell_stride;
}

static inline bool pv_cells_within(const pv_cells *cells, pv_span span, int32_t cell) {
    return (uint32_t)(cells->place[cell] - span.begin) < (uint32_t)(span.end - span.begin);
}

static inline void pv_cells_put(pv_cells *cells, int32_t place, int32_t cell) {
    cells->order[place] = cell;
    cells->place[cell] = place;
}

/* Reorders the span breadth first from its cell `start`; pieces that this does not reach follow one by one.
 */
void pv_cells_spread(pv_cells *cells, pv_span span, int32_t start);

#endif
