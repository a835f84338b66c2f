#include "mesh/tree.h"

#include <math.h>

enum { LEAF_ITEMS = 4, SAMPLES = 32 };

typedef struct {
    double centre[3];
    int32_t item;
} entry;

typedef struct {
    pv_box_tree *tree;
    entry *entries;
    pv_item_box box_of;
    const void *context;
    uint64_t random;
} builder;

static const pv_box EMPTY = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static void enclose(pv_box *box, const double lower[3], const double upper[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box->lower[axis] = lower[axis] < box->lower[axis] ? lower[axis] : box->lower[axis];
        box->upper[axis] = upper[axis] > box->upper[axis] ? upper[axis] : box->upper[axis];
    }
}

static int32_t random_below(builder *b, int32_t limit) {
    b->random = b->random * 6364136223846793005U + 1442695040888963407U;
    return (int32_t)((b->random >> 32) * (uint64_t)limit >> 32);
}

/* The axis along which the most items lie side by side, judged from a sample. The longest axis would part
 * flat cells where their boxes overlap. */
static int split_axis(builder *b, const entry *entries, int32_t count) {
    pv_box centres = EMPTY;
    for (int32_t i = 0; i < count && i < SAMPLES; i++) {
        const double *centre = entries[count <= SAMPLES ? i : random_below(b, count)].centre;
        enclose(&centres, centre, centre);
    }
    const pv_box typical = b->box_of(b->context, entries[count / 2].item);
    int best = 0;
    double most = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double spread = centres.upper[axis] - centres.lower[axis];
        const double abreast = spread > 0 ? spread / (typical.upper[axis] - typical.lower[axis]) : 0;
        if (abreast > most) {
            most = abreast;
            best = axis;
        }
    }
    return best;
}

/* Hoare's selection: the lower half of the entries comes first. */
static void split_at_median(builder *b, entry *entries, int32_t count, int axis) {
    for (int32_t low = 0, high = count - 1; low < high;) {
        const double pivot = entries[low + random_below(b, high - low + 1)].centre[axis];
        int32_t i = low, j = high;
        while (i <= j) {
            while (entries[i].centre[axis] < pivot)
                i++;
            while (entries[j].centre[axis] > pivot)
                j--;
            if (i <= j) {
                const entry kept = entries[i];
                entries[i++] = entries[j];
                entries[j--] = kept;
            }
        }
        if (count / 2 <= j)
            high = j;
        else if (count / 2 >= i)
            low = i;
        else
            break;
    }
}

static void build_node(builder *b, size_t node, int32_t first, int32_t count) {
    pv_box *boxes = b->tree->boxes;
    boxes[node] = EMPTY;
    if (count <= LEAF_ITEMS) {
        for (int32_t i = first; i < first + count; i++) {
            const pv_box box = b->box_of(b->context, b->tree->items[i] = b->entries[i].item);
            enclose(&boxes[node], box.lower, box.upper);
        }
        return;
    }
    split_at_median(b, b->entries + first, count, split_axis(b, b->entries + first, count));
    build_node(b, 2 * node, first, count / 2);
    build_node(b, 2 * node + 1, first + count / 2, count - count / 2);
    for (size_t child = 2 * node; child <= 2 * node + 1; child++)
        enclose(&boxes[node], boxes[child].lower, boxes[child].upper);
}

bool pv_box_tree_build(pv_box_tree *tree, int32_t count, pv_item_box box_of, const void *context,
                       pv_pool *pool) {
    size_t leaves = 1;
    while (leaves * LEAF_ITEMS < (size_t)count)
        leaves *= 2;
    pv_pool scratch = {0};
    *tree = (pv_box_tree){count, PV_TAKE(pool, int32_t, count), PV_TAKE(pool, pv_box, 2 * leaves)};
    builder b = {
        .tree = tree, .entries = PV_TAKE(&scratch, entry, count), .box_of = box_of, .context = context};
    const bool built = tree->items && tree->boxes && b.entries;
    for (int32_t item = 0; built && item < count; item++) {
        const pv_box box = box_of(context, item);
        b.entries[item].item = item;
        for (int axis = 0; axis < 3; axis++)
            b.entries[item].centre[axis] = (box.lower[axis] + box.upper[axis]) / 2;
    }
    if (built)
        build_node(&b, 1, 0, count);
    pv_pool_free(&scratch);
    pool->failed |= !built;
    return built;
}

typedef struct {
    const pv_box_tree *tree;
    const double *x;
    pv_item_visitor visit;
    void *context;
} search;

static bool search_node(const search *s, size_t node, int32_t first, int32_t count) {
    if (!pv_box_holds(&s->tree->boxes[node], s->x))
        return true;
    if (count > LEAF_ITEMS)
        return search_node(s, 2 * node, first, count / 2) &&
               search_node(s, 2 * node + 1, first + count / 2, count - count / 2);
    for (int32_t i = first; i < first + count; i++)
        if (!s->visit(s->context, s->tree->items[i]))
            return false;
    return true;
}

void pv_box_tree_search(const pv_box_tree *tree, const double x[3], pv_item_visitor visit, void *context) {
    search_node(&(search){tree, x, visit, context}, 1, 0, tree->count);
}
