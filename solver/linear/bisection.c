/* Several orders of the cells are tried, each cut at its best place:
 *   - along each axis, which finds the planes of a box however it is graded or distorted;
 *   - along the face normals of a middle cell, which finds them in a rotated or sheared box;
 *   - breadth first, which follows a bent domain and keeps its pieces apart.
 * Then cells change sides while that shortens the cut (Fiduccia and Mattheyses). */
#include "linear/bisection.h"

#include "linear/sort.h"

#include <math.h>
#include <string.h>

enum {
    SEARCH_FROM = 100, /* cells; smaller sets try the axes alone */
    REFINE_FROM = 12,
    MAX_PASSES = 6,
    MAX_GAIN = 6, /* the faces of a cell */
    GAINS = 2 * MAX_GAIN + 1,
};

static const double SMALLEST_SHARE = 0.3;

/* A cell during refinement. Those that may move are listed by side and gain. */
typedef struct {
    int32_t next, previous;
    int8_t side, gain; /* the gain is by how many faces its move would shorten the cut */
    bool listed, moved;
} mover;

struct pv_bisection {
    pv_cells *cells;
    pv_keyed *keyed, *spare;
    int32_t *best_order, *moves;
    mover *movers;
    int32_t heads[2][GAINS];
};

typedef struct {
    int32_t faces, sizes[2];
} cut;

pv_bisection *pv_bisection_create(pv_cells *cells, pv_pool *pool) {
    const int32_t count = cells->layout->cell_count;
    const pv_bisection filled = {.cells = cells,
                                 .keyed = PV_TAKE(pool, pv_keyed, count),
                                 .spare = PV_TAKE(pool, pv_keyed, count),
                                 .best_order = PV_TAKE(pool, int32_t, count),
                                 .moves = PV_TAKE(pool, int32_t, count),
                                 .movers = PV_TAKE(pool, mover, count)};
    pv_bisection *work = PV_TAKE(pool, pv_bisection, 1);
    if (pool->failed)
        return NULL;
    *work = filled;
    return work;
}

static bool balanced(cut c) {
    return (c.sizes[0] < c.sizes[1] ? c.sizes[0] : c.sizes[1]) >= SMALLEST_SHARE * (c.sizes[0] + c.sizes[1]);
}

/* Compares faces / (product of the sizes)^2, which favours even parts. */
static bool better(cut a, cut b) {
    const double a_product = (double)a.sizes[0] * a.sizes[1], b_product = (double)b.sizes[0] * b.sizes[1];
    return (a.faces + 0.1) * b_product * b_product < (b.faces + 0.1) * a_product * a_product;
}

/* ---- Orders ---- */

/* Keeps the present order if one of its cuts beats `best`. */
static void try_order(pv_bisection *work, pv_span span, cut *best) {
    const pv_cells *cells = work->cells;
    const int32_t count = span.end - span.begin;
    cut moving = {0, {0, count}};
    bool improved = false;
    for (int32_t place = span.begin; moving.sizes[1] - 1 >= SMALLEST_SHARE * count; place++) {
        const int32_t *around = pv_cells_around(cells, cells->order[place]);
        for (int face = 0; face < cells->layout->cell_stride; face++)
            moving.faces += pv_cells_within(cells, (pv_span){place, span.end}, around[face]) -
                            pv_cells_within(cells, (pv_span){span.begin, place}, around[face]);
        moving.sizes[0]++;
        moving.sizes[1]--;
        if (balanced(moving) && (best->sizes[0] == 0 || better(moving, *best))) {
            *best = moving;
            improved = true;
        }
    }
    if (improved)
        memcpy(work->best_order, cells->order + span.begin, count * sizeof *cells->order);
}

static void order_along(pv_bisection *work, pv_span span, const double direction[3]) {
    pv_cells *cells = work->cells;
    const int32_t count = span.end - span.begin;
    const double *centres = cells->layout->cell_centres;
    const double *origin = centres + 3 * (int64_t)cells->order[span.begin + count / 2];
    for (int32_t i = 0; i < count; i++) {
        const int32_t cell = cells->order[span.begin + i];
        double height = 0;
        for (int axis = 0; axis < 3; axis++)
            height += direction[axis] * (centres[3 * (int64_t)cell + axis] - origin[axis]);
        work->keyed[i] = (pv_keyed){pv_sort_key((float)height), cell};
    }
    pv_sort(work->keyed, work->spare, count);
    for (int32_t i = 0; i < count; i++)
        pv_cells_put(cells, span.begin + i, work->keyed[i].item);
}

/* Scaled to a largest component of 1. False if it lies along an axis. */
static bool oblique_normal(const pv_linear_layout *layout, int32_t block, double normal[3]) {
    const int32_t *corners = layout->block_corners + (int64_t)block * layout->corner_count;
    double edges[2][3] = {{0}, {0, 0, 1}}, largest = 0, sum = 0;
    for (int edge = 0; edge < layout->dimension - 1; edge++)
        for (int axis = 0; axis < 3; axis++)
            edges[edge][axis] = layout->vertices[3 * (int64_t)corners[edge + 1] + axis] -
                                layout->vertices[3 * (int64_t)corners[0] + axis];
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        normal[axis] = edges[0][next] * edges[1][last] - edges[0][last] * edges[1][next];
        largest = fmax(largest, fabs(normal[axis]));
        sum += fabs(normal[axis]);
    }
    if (sum <= largest)
        return false;
    for (int axis = 0; axis < 3; axis++)
        normal[axis] /= largest;
    return true;
}

static cut best_order(pv_bisection *work, pv_span span) {
    pv_cells *cells = work->cells;
    const pv_linear_layout *layout = cells->layout;
    const int32_t count = span.end - span.begin;
    cut best = {0};
    for (int axis = 0; axis < layout->dimension; axis++) {
        order_along(work, span, (double[3]){axis == 0, axis == 1, axis == 2});
        try_order(work, span, &best);
    }
    if (count >= SEARCH_FROM) {
        const int64_t middle = cells->order[span.begin + count / 2];
        for (int face = 0; face < layout->cell_stride; face++) {
            const int32_t block = layout->cell_blocks[middle * layout->cell_stride + face];
            double normal[3];
            if (block >= 0 && oblique_normal(layout, block, normal)) {
                order_along(work, span, normal);
                try_order(work, span, &best);
            }
        }
        for (int round = 0; round < 2; round++) /* the first finds an end of the set */
            pv_cells_spread(cells, span, cells->order[span.end - 1]);
        try_order(work, span, &best);
    }
    for (int32_t i = 0; i < count; i++)
        pv_cells_put(cells, span.begin + i, work->best_order[i]);
    return best;
}

/* ---- Refinement ---- */

static void unlist(pv_bisection *work, int32_t cell) {
    mover *m = &work->movers[cell];
    if (!m->listed)
        return;
    m->listed = false;
    if (m->next >= 0)
        work->movers[m->next].previous = m->previous;
    if (m->previous >= 0)
        work->movers[m->previous].next = m->next;
    else
        work->heads[m->side][m->gain + MAX_GAIN] = m->next;
}

/* Lists a cell under its present gain, if it touches the cut. */
static void relist(pv_bisection *work, pv_span span, int32_t cell) {
    mover *m = &work->movers[cell];
    const int32_t *around = pv_cells_around(work->cells, cell);
    int sides[2] = {0, 0};
    for (int face = 0; face < work->cells->layout->cell_stride; face++)
        if (pv_cells_within(work->cells, span, around[face]))
            sides[work->movers[around[face]].side]++;
    unlist(work, cell);
    if (sides[!m->side] == 0)
        return;
    m->gain = (int8_t)(sides[!m->side] - sides[m->side]);
    int32_t *head = &work->heads[m->side][m->gain + MAX_GAIN];
    m->listed = true;
    m->previous = -1;
    m->next = *head;
    if (*head >= 0)
        work->movers[*head].previous = cell;
    *head = cell;
}

static cut after_move(cut c, const mover *m) {
    c.faces -= m->gain;
    c.sizes[m->side]--;
    c.sizes[!m->side]++;
    return c;
}

/* The cell of the greatest gain, from the larger side if there is a tie; or -1. */
static int32_t next_move(const pv_bisection *work, cut present) {
    const int larger = present.sizes[1] > present.sizes[0];
    for (int gain = GAINS - 1; gain >= 0; gain--)
        for (int turn = 0; turn < 2; turn++) {
            const int32_t cell = work->heads[larger ^ turn][gain];
            if (cell >= 0 && balanced(after_move(present, &work->movers[cell])))
                return cell;
        }
    return -1;
}

/* Moves each cell at most once, uphill too, and goes back to the best cut on the way. */
static bool refine_once(pv_bisection *work, pv_span span, cut *best) {
    const pv_cells *cells = work->cells;
    memset(work->heads, -1, sizeof work->heads);
    for (int32_t place = span.begin; place < span.end; place++) {
        mover *m = &work->movers[cells->order[place]];
        m->listed = m->moved = false;
        relist(work, span, cells->order[place]);
    }
    const int32_t patience = 2 + best->faces;
    cut present = *best;
    int32_t made = 0, kept = 0;
    for (int32_t cell; made - kept < patience && (cell = next_move(work, present)) >= 0;) {
        mover *m = &work->movers[cell];
        present = after_move(present, m);
        unlist(work, cell);
        m->side = (int8_t)!m->side;
        m->moved = true;
        work->moves[made++] = cell;
        const int32_t *around = pv_cells_around(cells, cell);
        for (int face = 0; face < cells->layout->cell_stride; face++)
            if (pv_cells_within(cells, span, around[face]) && !work->movers[around[face]].moved)
                relist(work, span, around[face]);
        if (better(present, *best)) {
            *best = present;
            kept = made;
        }
    }
    while (made > kept)
        work->movers[work->moves[--made]].side ^= 1;
    return kept > 0;
}

int32_t pv_bisect(pv_bisection *work, pv_span span) {
    const int32_t count = span.end - span.begin;
    cut best = best_order(work, span);
    if (count < REFINE_FROM)
        return span.begin + best.sizes[0];
    for (int32_t i = 0; i < count; i++)
        work->movers[work->best_order[i]].side = (int8_t)(i >= best.sizes[0]);
    for (int pass = 0; pass < MAX_PASSES; pass++)
        if (!refine_once(work, span, &best))
            break;
    int32_t next[2] = {span.begin, span.begin + best.sizes[0]};
    for (int32_t i = 0; i < count; i++)
        pv_cells_put(work->cells, next[work->movers[work->best_order[i]].side]++, work->best_order[i]);
    return span.begin + best.sizes[0];
}
