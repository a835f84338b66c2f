/* The two triangular sweeps. Each reads the factor once, as one stream, and is bound by memory bandwidth. */
#include "linear/factor.h"
#include "linear/vector.h"

/* One group of columns. Places in x are counted in numbers. */
typedef struct {
    const double *values, *end;
    int64_t first, pivots_end, block; /* its own first unknown, the end of the node's, and a block's length */
    const pv_run *runs, *runs_end;
} group;

/* A piece's columns lie `length` apart. Lanes beyond that hold the next column, and are dropped later. */
PV_INLINE pv_vector times_piece(const double *piece, int length, const double *factors, int columns,
                                int planes) {
    pv_fetch(piece, PV_AHEAD, columns * (int)sizeof(pv_vector));
    const int count = columns * planes;
    pv_vector sums[2] = {{0}, {0}};
    PV_UNROLL for (int i = 0; i < count; i++) {
        sums[i % 2] += pv_load(piece + i / planes * length) * factors[i];
    }
    return sums[0] + (planes == 2 ? pv_times_i(sums[1]) : sums[1]);
}

PV_INLINE const double *forward_run(const double *piece, double *x, int64_t length, const double *factors,
                                    int columns, int planes) {
    for (; length > PV_WIDTH; length -= PV_WIDTH, x += PV_WIDTH, piece += columns * PV_WIDTH)
        pv_store(x, pv_load(x) + times_piece(piece, PV_WIDTH, factors, columns, planes));
    pv_store_first(x, length,
                   pv_load_first(x, length) + times_piece(piece, length, factors, columns, planes));
    return piece + columns * length;
}

PV_INLINE void forward_group(const group *g, double *x, int columns, int planes) {
    const int own = columns * planes;
    double factors[PV_WIDTH];
    PV_UNROLL for (int i = 0; i < own; i++) {
        factors[i] = x[g->first + i];
    }
    pv_store_first(x + g->first, own, times_piece(g->values, own, factors, columns, planes));
    const double *piece = g->values + columns * own;
    if (g->first + own < g->pivots_end)
        piece =
            forward_run(piece, x + g->first + own, g->pivots_end - g->first - own, factors, columns, planes);
    for (const pv_run *run = g->runs; run < g->runs_end; run++)
        piece =
            forward_run(piece, x + run->first * g->block, run->count * g->block, factors, columns, planes);
}

/* The lanes of sums[i] add up to number i of the result. `x` is zero beyond `length`. */
PV_INLINE void add_piece_products(const group *g, const double *piece, int length, pv_vector x,
                                  pv_vector *sums, int columns, int planes) {
    /* The groups go backwards and their pieces forwards, so the stream is fetched at the mirrored place. */
    pv_fetch(g->end, (g->values - piece) * (int)sizeof *piece - PV_AHEAD, columns * (int)sizeof(pv_vector));
    const int count = columns * planes;
    pv_vector parts[2];
    pv_dot_parts(x, planes, parts);
    PV_UNROLL for (int i = 0; i < count; i++) {
        sums[i] += pv_load(piece + i / planes * length) * parts[i % planes];
    }
}

PV_INLINE const double *backward_run(const group *g, const double *piece, const double *x, int64_t length,
                                     pv_vector *sums, int columns, int planes) {
    for (; length > PV_WIDTH; length -= PV_WIDTH, x += PV_WIDTH, piece += columns * PV_WIDTH)
        add_piece_products(g, piece, PV_WIDTH, pv_load(x), sums, columns, planes);
    add_piece_products(g, piece, length, pv_load_first(x, length), sums, columns, planes);
    return piece + columns * length;
}

PV_INLINE void backward_group(const group *g, double *x, int columns, int planes) {
    pv_vector sums[PV_WIDTH];
    PV_UNROLL for (int i = 0; i < PV_WIDTH; i++) {
        sums[i] = (pv_vector){0};
    }
    const double *piece =
        backward_run(g, g->values, x + g->first, g->pivots_end - g->first, sums, columns, planes);
    for (const pv_run *run = g->runs; run < g->runs_end; run++)
        piece =
            backward_run(g, piece, x + run->first * g->block, run->count * g->block, sums, columns, planes);
    pv_store_first(x + g->first, columns * planes, pv_sum_each(sums));
}

PV_INLINE void sweep_node(const pv_factor *factor, int32_t index, double *x, bool forward, int planes) {
    const pv_node *node = &factor->tree->nodes[index];
    const int64_t block = factor->block_size * planes, first = node->first * block;
    const int64_t pivots = node->pivots * block, rows = pivots + node->border * block;
    const int64_t groups = (pivots + PV_WIDTH - 1) / PV_WIDTH;
    const pv_run *runs = factor->tree->runs + node->first_run;
    group g = {
        .pivots_end = first + pivots, .block = block, .runs = runs, .runs_end = runs + node->run_count};
    g.values = g.end = factor->values + factor->first[forward ? index : index + 1];
    for (int64_t i = 0; i < groups; i++) {
        const int64_t done = (forward ? i : groups - 1 - i) * PV_WIDTH;
        const int count = (pivots - done < PV_WIDTH ? pivots - done : PV_WIDTH) / planes;
        g.first = first + done;
        g.values = forward ? g.end : g.values - count * (rows - done);
        g.end = g.values + count * (rows - done);
        PV_UNROLL for (int columns = PV_WIDTH / planes; columns > 0; columns--) {
            if (count == columns && forward)
                forward_group(&g, x, columns, planes);
            else if (count == columns)
                backward_group(&g, x, columns, planes);
        }
    }
}

static void forward(const pv_factor *factor, int32_t begin, int32_t end, double *x) {
    for (int32_t node = begin; node < end; node++)
        if (factor->planes == 2)
            sweep_node(factor, node, x, true, 2);
        else
            sweep_node(factor, node, x, true, 1);
}

static void backward(const pv_factor *factor, int32_t begin, int32_t end, double *x) {
    for (int32_t node = end - 1; node >= begin; node--)
        if (factor->planes == 2)
            sweep_node(factor, node, x, false, 2);
        else
            sweep_node(factor, node, x, false, 1);
}

const pv_sweep_kernels PV_VARIANT(pv_sweep_kernels) = {forward, backward};
