#include "linear/dissection.h"

#include "linear/bisection.h"
#include "linear/poll.h"
#include "linear/sort.h"

#include <stdlib.h>
#include <string.h>

enum { LEAF_UNKNOWNS = 8 }; /* cutting fewer saves less fill than a node costs */

typedef struct {
    pv_poll poll;
    pv_cells cells;
    pv_bisection *bisection;
    int32_t *row_of, rows, node_count;
    pv_tree_node *nodes;
    int64_t visits;
} dissection;

/* Whether the faces that no earlier cut has taken are few. */
static bool is_leaf(const dissection *d, pv_span span) {
    const pv_linear_layout *layout = d->cells.layout;
    int unknowns = 0;
    for (int32_t place = span.begin; place < span.end && unknowns <= LEAF_UNKNOWNS; place++) {
        const int64_t cell = d->cells.order[place];
        const int32_t *around = pv_cells_around(&d->cells, cell);
        for (int face = 0; face < layout->cell_stride; face++)
            if (layout->cell_blocks[cell * layout->cell_stride + face] >= 0 &&
                (around[face] == layout->cell_count ||
                 pv_cells_within(&d->cells, (pv_span){place, span.end}, around[face])))
                unknowns += layout->block_size;
    }
    return unknowns <= LEAF_UNKNOWNS || span.end - span.begin == 1;
}

/* Numbers the remaining faces from `near` to `far` or to no cell. Going by the cells' final order makes each
 * part of a cut that a descendant touches a run of rows. */
static void number_faces(dissection *d, pv_span near, pv_span far) {
    const pv_linear_layout *layout = d->cells.layout;
    for (int32_t place = near.begin; place < near.end; place++) {
        const int64_t cell = d->cells.order[place];
        const int32_t *around = pv_cells_around(&d->cells, cell);
        for (int face = 0; face < layout->cell_stride; face++) {
            if (around[face] != layout->cell_count && !pv_cells_within(&d->cells, far, around[face]))
                continue;
            const int32_t block = layout->cell_blocks[cell * layout->cell_stride + face];
            if (block >= 0 && d->row_of[block] < 0)
                d->row_of[block] = d->rows++;
        }
    }
}

/* Returns the root of the span's subtree, or -1 if it has nothing to eliminate. */
static int32_t dissect(dissection *d, pv_span span) {
    if (span.end - span.begin > PV_POLL_PERIOD)
        d->visits = PV_POLL_PERIOD - 1; /* large cuts are slow, so ask now */
    if (pv_poll_stops(&d->poll, d->visits++))
        return -1;
    pv_tree_node node = {.children = {-1, -1}, .subtree = d->node_count};
    pv_span near = span, far = span;
    if (!is_leaf(d, span)) {
        near.end = far.begin = pv_bisect(d->bisection, span);
        node.children[0] = dissect(d, near);
        node.children[1] = dissect(d, far);
    }
    node.first = d->rows;
    number_faces(d, near, far);
    node.pivots = d->rows - node.first;
    if (node.pivots == 0 && (node.children[0] < 0 || node.children[1] < 0))
        return node.children[node.children[0] < 0];
    d->nodes[d->node_count] = node;
    return d->node_count++;
}

/* ---- Borders ---- */

typedef struct {
    pv_run *runs;
    pv_keyed *pieces; /* first row and count; twice the capacity, for sorting */
    int64_t run_count, run_capacity, piece_capacity;
} border_lists;

static bool reserve(border_lists *lists, int64_t pieces) {
    if (!lists->pieces || pieces > lists->piece_capacity) {
        free(lists->pieces);
        lists->piece_capacity = 2 * pieces;
        lists->pieces = malloc(2 * lists->piece_capacity * sizeof *lists->pieces);
        if (!lists->pieces)
            return false;
    }
    if (!lists->runs || lists->run_count + pieces > lists->run_capacity) {
        lists->run_capacity = 2 * (lists->run_count + pieces);
        pv_run *runs = realloc(lists->runs, lists->run_capacity * sizeof *runs);
        if (!runs)
            return false;
        lists->runs = runs;
    }
    return true;
}

/* border = (the children's borders + the pivots' columns in the matrix) - the pivots */
static bool find_border(const pv_pattern *pattern, pv_tree_node *nodes, pv_tree_node *node,
                        border_lists *lists) {
    const int32_t beyond = node->first + node->pivots;
    int64_t count = 0, most = 1 + pattern->first[beyond] - pattern->first[node->first];
    for (int side = 0; side < 2; side++)
        most += node->children[side] < 0 ? 0 : nodes[node->children[side]].run_count;
    if (!reserve(lists, most))
        return false;
    for (int side = 0; side < 2; side++)
        for (int32_t i = 0; node->children[side] >= 0 && i < nodes[node->children[side]].run_count; i++) {
            const pv_run run = lists->runs[nodes[node->children[side]].first_run + i];
            lists->pieces[count++] = (pv_keyed){run.first, run.count};
        }
    for (int64_t entry = pattern->first[node->first]; entry < pattern->first[beyond]; entry++)
        if (pattern->columns[entry] >= beyond)
            lists->pieces[count++] = (pv_keyed){pattern->columns[entry], 1};
    pv_sort(lists->pieces, lists->pieces + count, count);

    node->first_run = lists->run_count;
    pv_run *runs = lists->runs + node->first_run;
    int32_t covered = beyond;
    node->run_count = node->border = 0;
    for (int64_t i = 0; i < count; i++) {
        const int32_t first = (int32_t)lists->pieces[i].key, end = first + lists->pieces[i].item;
        if (end <= covered)
            continue;
        if (first > covered || node->run_count == 0) {
            covered = first > covered ? first : covered;
            runs[node->run_count++] = (pv_run){covered, 0, node->border};
        }
        runs[node->run_count - 1].count += end - covered;
        node->border += end - covered;
        covered = end;
    }
    lists->run_count += node->run_count;
    return true;
}

static bool build_tree(const dissection *d, const pv_pattern *pattern, pv_pool *pool, pv_tree *tree) {
    *tree = (pv_tree){.node_count = d->node_count, .nodes = PV_TAKE(pool, pv_tree_node, d->node_count)};
    border_lists lists = {0};
    bool fits = tree->nodes != NULL;
    for (int32_t i = 0; fits && i < d->node_count; i++) {
        pv_tree_node *node = &tree->nodes[i];
        *node = d->nodes[i];
        fits = find_border(pattern, tree->nodes, node, &lists);
        tree->entries +=
            (0.5 * node->pivots + node->border) * node->pivots * pattern->block_size * pattern->block_size;
    }
    tree->runs = fits ? PV_TAKE(pool, pv_run, lists.run_count) : NULL;
    if (tree->runs && lists.runs)
        memcpy(tree->runs, lists.runs, lists.run_count * sizeof *lists.runs);
    free(lists.runs);
    free(lists.pieces);
    if (!tree->runs)
        return false;
    tree->top[1] = tree->node_count - 1;
    for (int i = 2; i < PV_TOP_NODES; i++)
        tree->top[i] = tree->top[i / 2] < 0 ? -1 : tree->nodes[tree->top[i / 2]].children[i % 2];
    return true;
}

petrov_status pv_dissect(const pv_linear_layout *layout, const pv_linear_options *options, pv_pool *pool,
                         pv_pattern *pattern, pv_tree *tree, petrov_error *error) {
    pv_pool scratch = {0};
    dissection d = {.poll = {options, false},
                    .row_of = PV_TAKE(pool, int32_t, layout->block_count),
                    .nodes = PV_TAKE(&scratch, pv_tree_node, 2 * (int64_t)layout->cell_count)};
    bool fits = d.row_of && pv_cells_build(layout, &scratch, &d.cells);
    d.bisection = fits ? pv_bisection_create(&d.cells, &scratch) : NULL;
    if (d.bisection) {
        memset(d.row_of, -1, layout->block_count * sizeof *d.row_of);
        dissect(&d, (pv_span){0, layout->cell_count});
    }
    fits = d.bisection && !d.poll.cancelled && pv_pattern_build(layout, d.row_of, pool, pattern) &&
           build_tree(&d, pattern, pool, tree);
    pv_pool_free(&scratch);
    return fits ? PETROV_OK : pv_poll_failure(&d.poll, error);
}

int pv_tree_split(int threads) {
    int depth = 0;
    while (depth < PV_MAX_SPLIT && (1 << depth) % threads != 0 && 1 << depth < 4 * threads)
        depth++;
    return depth;
}
