/* Assembles and eliminates one front of the multifrontal method:
 *
 *     [ F11      ]   [ C1   ] [ I        ] [ C1^T  C2^T ]
 *     [ F21  F22 ] = [ C2 I ] [   update ] [        I   ]
 *
 * The pivots and the border are each padded to whole tiles. The pivots' columns are a rectangle of tiles, the
 * panel, and the update is a packed lower triangle of tiles; both go by rows. */
#include "linear/factor.h"
#include "linear/tile.h"

#include <string.h>

enum { DEPTH = 96 }; /* columns eliminated at once: a strip of them stays in the first cache */

typedef struct {
    const pv_front *front;
    const pv_tree_node *node;
    const pv_run *runs;
    int block_size, planes, side; /* a tile has side x side entries */
    int64_t pivots, border, pivot_tiles, tiles;
    double *panel, *update;
    pv_member member;
} dense;

static int64_t tiles_for(int64_t unknowns, int planes) {
    return (unknowns * planes + PV_WIDTH - 1) / PV_WIDTH;
}

static int64_t triangle_size(int64_t tile_rows, int planes) {
    return tile_rows * (tile_rows + 1) / 2 * (PV_WIDTH * PV_WIDTH >> (planes - 1));
}

static int64_t update_size(int64_t border, int planes) {
    return triangle_size(tiles_for(border, planes), planes);
}

/* The panel, and after it a row number for each unknown in the border of each child. */
static int64_t scratch_size(int64_t pivots, int64_t border, int planes) {
    const int64_t pivot_tiles = tiles_for(pivots, planes), tiles = pivot_tiles + tiles_for(border, planes);
    return (pivot_tiles + 1) * tiles * (PV_WIDTH * PV_WIDTH / planes) + PV_SLACK;
}

PV_INLINE double *tile_at(const dense *d, int64_t row, int64_t column) {
    if (column < d->pivot_tiles)
        return d->panel + (row * d->pivot_tiles + column) * d->side * PV_WIDTH;
    return d->update + triangle_size(row - d->pivot_tiles, d->planes) +
           (column - d->pivot_tiles) * d->side * PV_WIDTH;
}

/* Where a row of the front begins in the panel, or in the update. Its entries lie a vector apart. */
PV_INLINE double *row_at(const dense *d, int64_t row, bool in_update, int planes) {
    const uint64_t number = row * planes;
    return tile_at(d, number / PV_WIDTH, in_update ? d->pivot_tiles : 0) + number % PV_WIDTH;
}

PV_INLINE void add_entry(double *restrict to, const double *restrict from, int planes) {
    for (int plane = 0; plane < planes; plane++)
        to[plane] += from[plane];
}

/* ---- Assembly ---- */

/* The first row in the front of a block row of the matrix. */
static int64_t front_row(const dense *d, int32_t block_row) {
    if (block_row < d->node->first + d->node->pivots)
        return (int64_t)(block_row - d->node->first) * d->block_size;
    const pv_run *run = d->runs;
    for (int32_t count = d->node->run_count; count > 1; count -= count / 2)
        run += run[count / 2].first <= block_row ? count / 2 : 0;
    return d->pivot_tiles * d->side + (int64_t)(run->place + block_row - run->first) * d->block_size;
}

static void clear(const dense *d) {
    const size_t tile_bytes = sizeof(double) * d->side * PV_WIDTH;
    for (int64_t row = d->member.index; row < d->tiles; row += d->member.size) {
        const int64_t beyond = row + 1 - d->pivot_tiles;
        memset(tile_at(d, row, 0), 0, (beyond < 0 ? row + 1 : d->pivot_tiles) * tile_bytes);
        if (beyond > 0)
            memset(tile_at(d, row, d->pivot_tiles), 0, beyond * tile_bytes);
    }
}

PV_INLINE void add_matrix(const dense *d, int planes) {
    const pv_sparse *matrix = d->front->matrix;
    const pv_pattern *pattern = matrix->pattern;
    const int size = d->block_size;
    for (int32_t pivot = d->member.index; pivot < d->node->pivots; pivot += d->member.size) {
        const int64_t *entries = pattern->first + d->node->first + pivot;
        for (int64_t entry = entries[0]; entry < entries[1]; entry++) {
            const double *block = pv_sparse_block(matrix, entry);
            const int64_t first_row = front_row(d, pattern->columns[entry]);
            for (int i = 0; i < size; i++) {
                double *row = row_at(d, first_row + i, false, planes) + (int64_t)pivot * size * PV_WIDTH;
                for (int j = 0; j < (entry == entries[0] ? i + 1 : size); j++)
                    add_entry(row + j * PV_WIDTH, block + (j * size + i) * planes, planes);
            }
        }
    }
}

static void map_border(const dense *d, const pv_tree_node *child, int32_t *rows) {
    const pv_run *runs = d->front->factor->tree->runs + child->first_run;
    for (int32_t i = 0; i < child->run_count; i++)
        for (int32_t block_row = runs[i].first; block_row < runs[i].first + runs[i].count; block_row++) {
            const int64_t first = front_row(d, block_row);
            for (int k = 0; k < d->block_size; k++)
                *rows++ = first + k;
        }
}

/* Adds a child's update, whose unknown i is rows[i] here. Those rise, so the triangles match. */
PV_INLINE void add_update(const dense *d, const double *update, const int32_t *rows, int64_t count,
                          int planes) {
    const int side = PV_WIDTH / planes;
    const int64_t padded_pivots = d->pivot_tiles * side;
    int64_t in_panel = 0;
    while (in_panel < count && rows[in_panel] < padded_pivots)
        in_panel++;
    for (int64_t tile = d->member.index; tile * side < count; tile += d->member.size)
        for (int64_t i = tile * side; i < count && i < (tile + 1) * side; i++) {
            const double *from = update + triangle_size(tile, planes) + (i - tile * side) * planes;
            double *to = row_at(d, rows[i], false, planes);
            for (int64_t j = 0; j < (i < in_panel ? i + 1 : in_panel); j++)
                add_entry(to + (int64_t)rows[j] * PV_WIDTH, from + j * PV_WIDTH, planes);
            if (i < in_panel)
                continue;
            to = row_at(d, rows[i], true, planes);
            for (int64_t j = in_panel; j <= i; j++)
                add_entry(to + (rows[j] - padded_pivots) * PV_WIDTH, from + j * PV_WIDTH, planes);
        }
}

PV_INLINE void assemble(const dense *d, int planes) {
    const pv_tree_node *nodes = d->front->factor->tree->nodes;
    int32_t *maps = (int32_t *)(d->panel + d->pivot_tiles * d->tiles * d->side * PV_WIDTH);
    clear(d);
    for (int side = d->member.index; side < 2; side += d->member.size)
        if (d->node->children[side] >= 0)
            map_border(d, &nodes[d->node->children[side]], maps + side * d->tiles * d->side);
    pv_member_wait(d->member);
    add_matrix(d, planes);
    for (int side = 0; side < 2; side++) {
        pv_member_wait(d->member);
        if (d->node->children[side] >= 0)
            add_update(d, d->front->child_updates[side], maps + side * d->tiles * d->side,
                       (int64_t)nodes[d->node->children[side]].border * d->block_size, planes);
    }
    pv_member_wait(d->member);
}

/* ---- Elimination ---- */

typedef struct {
    int64_t begin, end;
} range;

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* For the tile rows of one strip: (row, column) -= (row, k) (column, k)^T, summed over the tiles k. With
 * `divide`, the result is then multiplied by the inverse on the diagonal. */
PV_INLINE void reduce_strip(const dense *d, int64_t row, int height, int64_t column, range k, bool divide,
                            int planes) {
    const int side = PV_WIDTH / planes;
    double *targets[PV_STRIP], *sources[PV_STRIP];
    PV_UNROLLED for (int h = 0; h < height; h++) {
        targets[h] = tile_at(d, row + h, column);
        sources[h] = d->panel + ((row + h) * d->pivot_tiles + k.begin) * side * PV_WIDTH;
    }
    const double *partner = d->panel + (column * d->pivot_tiles + k.begin) * side * PV_WIDTH;
    const double *next = column + 1 < d->tiles ? partner + d->pivot_tiles * side * PV_WIDTH : partner;
    if (k.end > k.begin)
        pv_tile_product(targets, sources, partner, next, smaller(k.end * side, d->pivots) - k.begin * side,
                        height, false, planes);
    if (divide)
        pv_tile_product(targets, targets, tile_at(d, column, column), next, side, height, true, planes);
}

PV_INLINE void reduce_any(const dense *d, range rows, range columns, range k, bool divide, int planes) {
    for (int64_t column = columns.begin; column < columns.end; column++) {
        const int64_t row = rows.begin > column ? rows.begin : column;
        const range before = {k.begin, smaller(k.end, column)};
        PV_UNROLLED for (int height = 1; height <= PV_STRIP; height++) {
            if (rows.end - row == height)
                reduce_strip(d, row, height, column, before, divide, planes);
        }
    }
}

/* Reduces the given tiles of one strip, as far as they lie in the lower triangle, by the tile columns k that
 * come before them. */
static void reduce(const dense *d, range rows, range columns, range k, bool divide) {
    if (d->planes == 2)
        reduce_any(d, rows, columns, k, divide, 2);
    else
        reduce_any(d, rows, columns, k, divide, 1);
}

PV_INLINE bool factor_diagonal(const dense *d, range k, int planes) {
    bool regular = true;
    for (int64_t first = k.begin; first < k.end; first += PV_STRIP) {
        const int64_t end = smaller(first + PV_STRIP, k.end);
        reduce(d, (range){first, end}, (range){k.begin, first}, k, true);
        for (int64_t row = first; row < end; row++) {
            reduce(d, (range){row, row + 1}, (range){row, row + 1}, k, false);
            regular &= pv_tile_invert_factor(tile_at(d, row, row),
                                             smaller(d->side, d->pivots - row * d->side), planes);
            reduce(d, (range){row + 1, end}, (range){row, row + 1}, k, true);
        }
    }
    return regular;
}

PV_INLINE bool factor_panel(const dense *d, int planes) {
    const int64_t step = (int64_t)d->member.size * PV_STRIP;
    const int64_t rounds = (d->pivots + DEPTH * 5 / 4 - 1) / (DEPTH * 5 / 4);
    bool regular = true;
    for (int64_t round = 0; round < rounds; round++) {
        const range k = {d->pivot_tiles * round / rounds, d->pivot_tiles * (round + 1) / rounds};
        const int64_t own = k.end + d->member.index * PV_STRIP;
        if (d->member.index == 0)
            regular &= factor_diagonal(d, k, planes);
        pv_member_wait(d->member);
        for (int64_t row = own; row < d->tiles; row += step)
            reduce(d, (range){row, smaller(row + PV_STRIP, d->tiles)}, k, k, true);
        pv_member_wait(d->member);
        for (int64_t row = own; row < d->tiles; row += step) {
            const int64_t end = smaller(row + PV_STRIP, d->tiles);
            reduce(d, (range){row, end}, (range){k.end, end}, k, false);
        }
        pv_member_wait(d->member);
    }
    return regular;
}

/* ---- Storing ---- */

/* Writes -B G^-1 for `count` rows of the front from `row` on, and returns the end of what it wrote. */
PV_INLINE double *store_rows(const dense *d, int64_t group, int columns, const double *transposed_inverse,
                             int64_t row, int64_t count, double *to, int planes) {
    const int64_t end = (row + count) * planes, tile_row = d->pivot_tiles * d->side * PV_WIDTH;
    for (int64_t number = row * planes; number < end; number += PV_WIDTH) {
        const int length = smaller(PV_WIDTH, end - number), skipped = (uint64_t)number % PV_WIDTH;
        const double *upper = tile_at(d, (uint64_t)number / PV_WIDTH, group) + skipped;
        const double *lower = skipped + length > PV_WIDTH ? upper + tile_row - PV_WIDTH : upper;
        double piece[PV_WIDTH * PV_WIDTH], *tile = piece;
        if (number + 4 * PV_WIDTH < d->tiles * PV_WIDTH)
            for (int column = 0; column < columns; column++)
                __builtin_prefetch(upper + 4 * tile_row + column * PV_WIDTH);
        for (int column = 0; column < columns; column++)
            pv_store(piece + column * PV_WIDTH,
                     -pv_join(pv_load(upper + column * PV_WIDTH), PV_WIDTH - skipped,
                              pv_load(lower + column * PV_WIDTH)));
        pv_tile_product(&tile, &tile, transposed_inverse, transposed_inverse, columns, 1, true, planes);
        for (int column = 0; column < columns; column++, to += length)
            pv_store_first(to, length, pv_load(piece + column * PV_WIDTH));
    }
    return to;
}

PV_INLINE void store_groups(const dense *d, int planes) {
    const pv_factor *factor = d->front->factor;
    for (int64_t group = d->member.index; group < d->pivot_tiles; group += d->member.size) {
        const int64_t first = group * d->side;
        const int columns = smaller(d->side, d->pivots - first);
        const double *inverse = tile_at(d, group, group);
        double transposed[PV_WIDTH * PV_WIDTH];
        pv_tile_transpose(inverse, transposed, planes);
        double *to = factor->values + factor->first[d->front->node] +
                     pv_factor_numbers(first, d->pivots + d->border, PV_WIDTH, planes);
        for (int column = 0; column < columns; column++, to += columns * planes)
            pv_store_first(to, columns * planes, pv_load(inverse + column * PV_WIDTH));
        to = store_rows(d, group, columns, transposed, first + columns, d->pivots - first - columns, to,
                        planes);
        for (const pv_run *run = d->runs; run < d->runs + d->node->run_count; run++)
            to = store_rows(d, group, columns, transposed,
                            d->pivot_tiles * d->side + (int64_t)run->place * d->block_size,
                            (int64_t)run->count * d->block_size, to, planes);
    }
}

PV_INLINE bool eliminate_any(const pv_front *front, pv_member member, int planes) {
    const pv_factor *factor = front->factor;
    const pv_tree_node *node = &factor->tree->nodes[front->node];
    const int64_t pivots = (int64_t)node->pivots * factor->block_size;
    const int64_t border = (int64_t)node->border * factor->block_size;
    const dense d = {.front = front,
                     .node = node,
                     .runs = factor->tree->runs + node->first_run,
                     .block_size = factor->block_size,
                     .planes = planes,
                     .side = PV_WIDTH / planes,
                     .pivots = pivots,
                     .border = border,
                     .pivot_tiles = tiles_for(pivots, planes),
                     .tiles = tiles_for(pivots, planes) + tiles_for(border, planes),
                     .panel = front->scratch,
                     .update = front->update,
                     .member = member};
    assemble(&d, planes);
    const bool regular = factor_panel(&d, planes);
    store_groups(&d, planes);
    pv_member_wait(member);
    return regular;
}

static bool eliminate(const pv_front *front, pv_member member) {
    return front->factor->planes == 2 ? eliminate_any(front, member, 2) : eliminate_any(front, member, 1);
}

const pv_front_kernels PV_VARIANT(pv_front_kernels) = {PV_WIDTH, update_size, scratch_size, eliminate};
