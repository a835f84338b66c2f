#include "linear/cholesky.h"

#include "linear/poll.h"

#include <omp.h>
#include <stdatomic.h>
#include <string.h>

enum {
    NUMBERS_PER_THREAD = 20000, /* of the factor: less is done sooner than a thread is woken */
    DEEPEST_SPLIT = 3,          /* in factoring, where each subtree needs work space of its own */
    ASK_EVERY = 200000,         /* numbers of the factor between two calls of keep_going */
};

/* ---- Factoring ---- */

typedef struct {
    const pv_factor *factor;
    const pv_sparse *matrix;
    const pv_linear_options *options;
    const pv_front_kernels *kernels;
    int split;
    int64_t *update_at, *scratch_at; /* [node]: places in `space` */
    double *space;
    atomic_bool bad_pivot, cancelled;
} elimination;

/* Places the updates of a node's children from `start` on. What follows them serves first the children's
 * subtrees (side by side above the split, else in turn) and then the node. Returns the end of it all. */
static int64_t plan_space(elimination *e, int32_t index, int depth, int64_t start) {
    const pv_tree_node *nodes = e->factor->tree->nodes, *node = &nodes[index];
    const int64_t size = e->factor->block_size;
    for (int side = 0; side < 2; side++)
        if (node->children[side] >= 0) {
            e->update_at[node->children[side]] = start;
            start += e->kernels->update_size(nodes[node->children[side]].border * size, e->factor->planes);
        }
    e->scratch_at[index] = start;
    int64_t end =
        start + e->kernels->scratch_size(node->pivots * size, node->border * size, e->factor->planes);
    for (int side = 0; side < 2; side++)
        if (node->children[side] >= 0) {
            const int64_t child_end = plan_space(e, node->children[side], depth + 1, start);
            start = depth < e->split ? child_end : start;
            end = child_end > end ? child_end : end;
        }
    return end;
}

static void eliminate(elimination *e, int32_t index, pv_member member) {
    const pv_tree_node *node = &e->factor->tree->nodes[index];
    pv_front front = {.factor = e->factor,
                      .matrix = e->matrix,
                      .node = index,
                      .update = e->space + e->update_at[index],
                      .scratch = e->space + e->scratch_at[index]};
    for (int side = 0; side < 2; side++)
        if (node->children[side] >= 0)
            front.child_updates[side] = e->space + e->update_at[node->children[side]];
    if (!e->kernels->eliminate(&front, member))
        e->bad_pivot = true;
    const int64_t *first = e->factor->first + index;
    if (first[0] / ASK_EVERY != first[1] / ASK_EVERY && omp_get_thread_num() == 0 && !e->cancelled)
        e->cancelled = !pv_keep_going(e->options);
}

static void eliminate_all(elimination *e) {
    const pv_tree *tree = e->factor->tree;
    const unsigned rounding = pv_flush_subnormals();
#pragma omp for schedule(static, 1)
    for (int i = 1 << e->split; i < 2 << e->split; i++) {
        const int32_t root = tree->top[i];
        for (int32_t node = root < 0 ? 0 : tree->nodes[root].subtree; node <= root; node++)
            if (!e->bad_pivot && !e->cancelled)
                eliminate(e, node, (pv_member){0, 1});
    }
    for (int i = (1 << e->split) - 1; i > 0; i--) {
        bool stop;
#pragma omp single copyprivate(stop)
        stop = e->bad_pivot || e->cancelled;
        if (!stop && tree->top[i] >= 0)
            eliminate(e, tree->top[i], (pv_member){omp_get_thread_num(), omp_get_num_threads()});
    }
    pv_restore_rounding(rounding);
}

static bool allocate(const pv_tree *tree, const pv_sparse *matrix, int width, int max_threads,
                     pv_cholesky *cholesky) {
    const int64_t size = matrix->pattern->block_size;
    int64_t *first = PV_TAKE(&cholesky->pool, int64_t, tree->node_count + 1);
    if (!first)
        return false;
    for (int32_t i = 0; i < tree->node_count; i++) {
        const pv_tree_node *node = &tree->nodes[i];
        first[i + 1] = first[i] + pv_factor_numbers(node->pivots * size, (node->pivots + node->border) * size,
                                                    width, matrix->planes);
    }
    const int64_t numbers = first[tree->node_count];
    double *values = PV_TAKE(&cholesky->pool, double, numbers + PV_SLACK);
    cholesky->factor = (pv_factor){tree, (int)size, matrix->planes, first, values};
    const int threads =
        pv_threads_at_most(pv_threads_at_most(max_threads, 1 << PV_MAX_SPLIT), numbers / NUMBERS_PER_THREAD);
    cholesky->max_threads = threads;
    cholesky->stride = (pv_pattern_unknowns(matrix->pattern) * matrix->planes / PV_SLACK + 2) * PV_SLACK;
    cholesky->vectors = PV_TAKE(&cholesky->pool, double, (threads > 1 ? threads + 1 : 1) * cholesky->stride);
    return !cholesky->pool.failed;
}

petrov_status pv_cholesky_factor(const pv_tree *tree, const pv_sparse *matrix,
                                 const pv_linear_options *options, int threads, pv_cholesky *cholesky,
                                 petrov_error *error) {
    const pv_front_kernels *kernels = PV_PICK_VARIANT(pv_front_kernels, options->path);
    *cholesky =
        (pv_cholesky){.pattern = matrix->pattern, .sweeps = PV_PICK_VARIANT(pv_sweep_kernels, options->path)};
    if (!allocate(tree, matrix, kernels->width, options->max_threads, cholesky))
        return pv_no_memory(error);
    threads = pv_threads_at_most(threads, cholesky->max_threads);
    const int split = pv_tree_split(threads);
    pv_pool scratch = {0};
    elimination e = {.factor = &cholesky->factor,
                     .matrix = matrix,
                     .options = options,
                     .kernels = kernels,
                     .split = split < DEEPEST_SPLIT ? split : DEEPEST_SPLIT,
                     .update_at = PV_TAKE(&scratch, int64_t, tree->node_count),
                     .scratch_at = PV_TAKE(&scratch, int64_t, tree->node_count)};
    if (!scratch.failed)
        e.space = PV_TAKE(&scratch, double, plan_space(&e, tree->top[1], 0, 0));
    if (e.space) {
#pragma omp parallel num_threads(threads)
        eliminate_all(&e);
    }
    pv_pool_free(&scratch);
    if (!e.space)
        return pv_no_memory(error);
    return e.cancelled ? pv_stopped(error) : e.bad_pivot ? PETROV_NOT_CONVERGED : PETROV_OK;
}

void pv_cholesky_free(pv_cholesky *cholesky) {
    pv_pool_free(&cholesky->pool);
}

/* ---- Solving ---- */

/* What one thread sweeps at a time: a subtree at the split, or one node above it. */
typedef struct {
    int32_t first_node, end_node, first_row, end_row;
    int64_t first_number, numbers;
} task;

static task task_at(const pv_factor *factor, int32_t root, bool with_subtree) {
    if (root < 0)
        return (task){0};
    const pv_tree_node *nodes = factor->tree->nodes;
    const int32_t first = with_subtree ? nodes[root].subtree : root;
    const int32_t first_row = nodes[first].first, end_row = nodes[root].first + nodes[root].pivots;
    const int64_t block = factor->block_size * factor->planes;
    return (task){first, root + 1, first_row, end_row, first_row * block, (end_row - first_row) * block};
}

/* A thread sweeps in a vector of its own, where what it adds to the rows of ancestors collects until their
 * turn. Between solves these vectors are zero. */
static void forward_task(const pv_cholesky *cholesky, task t, bool collect, const double *b) {
    double *own = cholesky->vectors + (omp_get_thread_num() + 1) * cholesky->stride;
    double *shared = cholesky->vectors + t.first_number;
    const size_t bytes = t.numbers * sizeof *own;
    pv_sparse_import(cholesky->pattern, cholesky->factor.planes, t.first_row, t.end_row, b,
                     collect ? cholesky->vectors : own);
    if (collect) {
        for (int thread = 1; thread <= omp_get_num_threads(); thread++) {
            double *added = shared + thread * cholesky->stride;
            for (int64_t i = 0; i < t.numbers; i++)
                shared[i] += added[i];
            memset(added, 0, bytes);
        }
        memcpy(own + t.first_number, shared, bytes);
    }
    cholesky->sweeps->forward(&cholesky->factor, t.first_node, t.end_node, own);
    memcpy(shared, own + t.first_number, bytes);
    memset(own + t.first_number, 0, bytes);
}

static void backward_task(const pv_cholesky *cholesky, task t, double *x) {
    cholesky->sweeps->backward(&cholesky->factor, t.first_node, t.end_node, cholesky->vectors);
    pv_sparse_export(cholesky->pattern, cholesky->factor.planes, t.first_row, t.end_row, cholesky->vectors,
                     x);
}

/* The static schedule keeps each part of the factor in the cache of one core. */
static void solve_in_team(const pv_cholesky *cholesky, int split, const double *b, double *x) {
    const pv_factor *factor = &cholesky->factor;
    const unsigned rounding = pv_flush_subnormals();
    for (int depth = split; depth >= 0; depth--) {
#pragma omp for schedule(static, 1) nowait
        for (int i = 1 << depth; i < 2 << depth; i++)
            forward_task(cholesky, task_at(factor, factor->tree->top[i], depth == split), depth < split, b);
        if (depth > 0) {
#pragma omp barrier
        }
    }
    for (int depth = 0; depth <= split; depth++) {
#pragma omp for schedule(static, 1) nowait
        for (int i = 1 << depth; i < 2 << depth; i++)
            backward_task(cholesky, task_at(factor, factor->tree->top[i], depth == split), x);
        if (depth < split) {
#pragma omp barrier
        }
    }
    pv_restore_rounding(rounding);
}

void pv_cholesky_solve(const pv_cholesky *cholesky, const double *b, double *x, int threads) {
    const pv_factor *factor = &cholesky->factor;
    threads = pv_threads_at_most(threads, cholesky->max_threads);
    if (threads > 1) {
#pragma omp parallel num_threads(threads)
        solve_in_team(cholesky, pv_tree_split(threads), b, x);
        return;
    }
    const unsigned rounding = pv_flush_subnormals();
    const task all = task_at(factor, factor->tree->top[1], true);
    pv_sparse_import(cholesky->pattern, factor->planes, all.first_row, all.end_row, b, cholesky->vectors);
    cholesky->sweeps->forward(factor, all.first_node, all.end_node, cholesky->vectors);
    backward_task(cholesky, all, x);
    pv_restore_rounding(rounding);
}
