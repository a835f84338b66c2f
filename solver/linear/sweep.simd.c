/* The two triangular sweeps. Each reads the factor once. A narrow vector holds too few columns to pay for a
 * pass over x, so neighbouring groups are swept together, as a band that fills the registers. */
#include "linear/factor.h"
#include "linear/vector.h"

enum { BAND = PV_WIDTH == 4 ? 12 : 8, MOST_GROUPS = BAND / PV_WIDTH }; /* the numbers in a row of a band */

/* Places in x are counted in numbers. */
typedef struct {
    const double *values, *end;
    int64_t first, pivots_end, rows; /* its own first unknown, the end of the node's, and its height */
    int64_t block;
    const pv_run *runs, *runs_end;
} band;

/* Known at compile time: a band has `own` numbers in a row, of which a group has up to PV_WIDTH. */
typedef struct {
    int own, planes;
} shape;

/* The next piece of each group, and the bytes of the band that are done. */
typedef struct {
    const double *pieces[MOST_GROUPS];
    int64_t done;
} cursor;

PV_INLINE int group_count(shape s) {
    return (s.own + PV_WIDTH - 1) / PV_WIDTH;
}

PV_INLINE int group_width(shape s, int group) {
    return s.own - group * PV_WIDTH < PV_WIDTH ? s.own - group * PV_WIDTH : PV_WIDTH;
}

PV_INLINE cursor first_pieces(const band *b, shape s) {
    cursor at = {{b->values}, 0};
    PV_UNROLLED for (int group = 1; group < group_count(s); group++) {
        at.pieces[group] = at.pieces[group - 1] + PV_WIDTH / s.planes * (b->rows - (group - 1) * PV_WIDTH);
    }
    return at;
}

/* A piece's columns lie `length` apart. Lanes beyond that hold the next column, and are dropped later. */
PV_INLINE pv_vector column_of(const cursor *at, shape s, int group, int number, int length) {
    return pv_in_register(pv_load(at->pieces[group] + number / s.planes * length));
}

PV_INLINE void pass_piece(cursor *at, shape s, int group, int length) {
    at->pieces[group] += group_width(s, group) / s.planes * length;
}

/* ---- Forward ---- */

/* The next pieces of the groups begin .. end, times their factors. */
PV_INLINE pv_vector times_pieces(cursor *at, shape s, int begin, int end, int length, const double *factors) {
    pv_vector sums[2] = {{0}, {0}};
    PV_UNROLLED for (int group = begin; group < end; group++) {
        PV_UNROLLED for (int i = 0; i < group_width(s, group); i++) {
            sums[i % 2] += column_of(at, s, group, i, length) * factors[group * PV_WIDTH + i];
        }
        pass_piece(at, s, group, length);
    }
    return sums[0] + (s.planes == 2 ? pv_times_i(sums[1]) : sums[1]);
}

PV_INLINE pv_vector forward_piece(const band *b, shape s, cursor *at, int length, const double *factors) {
    pv_fetch(b->values, at->done + PV_AHEAD, s.own / s.planes * (int)sizeof(pv_vector));
    at->done += s.own / s.planes * length * (int)sizeof(double);
    return times_pieces(at, s, 0, group_count(s), length, factors);
}

PV_INLINE void forward_run(const band *b, shape s, cursor *at, double *x, int64_t length,
                           const double *factors) {
    for (; length >= PV_WIDTH; length -= PV_WIDTH, x += PV_WIDTH)
        pv_store(x, pv_load(x) + forward_piece(b, s, at, PV_WIDTH, factors));
    if (length > 0)
        pv_store_first(x, length, pv_load_first(x, length) + forward_piece(b, s, at, length, factors));
}

PV_INLINE void forward_band(const band *b, shape s, double *x) {
    cursor at = first_pieces(b, s);
    double factors[BAND];
    PV_UNROLLED for (int group = 0; group < group_count(s); group++) {
        const int width = group_width(s, group);
        double *own = x + b->first + group * PV_WIDTH;
        pv_vector pivots = pv_load_first(own, width);
        if (group > 0)
            pivots += times_pieces(&at, s, 0, group, width, factors);
        PV_UNROLLED for (int i = 0; i < width; i++) factors[group * PV_WIDTH + i] = pivots[i];
        pv_store_first(own, width, times_pieces(&at, s, group, group + 1, width, factors));
    }
    pv_fetch(b->values, PV_AHEAD, s.own / s.planes * s.own * (int)sizeof(double));
    at.done = s.own / s.planes * s.own * (int)sizeof(double);
    forward_run(b, s, &at, x + b->first + s.own, b->pivots_end - b->first - s.own, factors);
    for (const pv_run *run = b->runs; run < b->runs_end; run++)
        forward_run(b, s, &at, x + run->first * b->block, run->count * b->block, factors);
}

/* ---- Backward ---- */

/* The lanes of sums[i] add up to number i of the result. `x` is zero beyond `length`. */
PV_INLINE void add_products(cursor *at, shape s, int begin, int end, int length, pv_vector x,
                            pv_vector *sums) {
    pv_vector parts[2];
    pv_dot_parts(x, s.planes, parts);
    PV_UNROLLED for (int group = begin; group < end; group++) {
        PV_UNROLLED for (int i = 0; i < group_width(s, group); i++) {
            sums[group * PV_WIDTH + i] += column_of(at, s, group, i, length) * parts[i % s.planes];
        }
        pass_piece(at, s, group, length);
    }
}

PV_INLINE void backward_piece(const band *b, shape s, cursor *at, int length, pv_vector x, pv_vector *sums) {
    /* The bands go backwards and their pieces forwards, so the stream is fetched at the mirrored place. */
    at->done += s.own / s.planes * length * (int)sizeof(double);
    pv_fetch(b->end, -at->done - PV_AHEAD, s.own / s.planes * (int)sizeof(pv_vector));
    add_products(at, s, 0, group_count(s), length, x, sums);
}

PV_INLINE void backward_run(const band *b, shape s, cursor *at, const double *x, int64_t length,
                            pv_vector *sums) {
    for (; length >= PV_WIDTH; length -= PV_WIDTH, x += PV_WIDTH)
        backward_piece(b, s, at, PV_WIDTH, pv_load(x), sums);
    if (length > 0)
        backward_piece(b, s, at, length, pv_load_first(x, length), sums);
}

/* Where each group's piece for the rows of group `row` is; that may be the count, for the rows below. */
PV_INLINE cursor pieces_at(const band *b, shape s, int row) {
    cursor at = first_pieces(b, s);
    const int above = row * PV_WIDTH < s.own ? row * PV_WIDTH : s.own;
    PV_UNROLLED for (int group = 0; group < group_count(s); group++) {
        if (group < row)
            pass_piece(&at, s, group, above - group * PV_WIDTH);
    }
    return at;
}

PV_INLINE void backward_band(const band *b, shape s, double *x) {
    pv_vector sums[BAND];
    PV_UNROLLED for (int i = 0; i < BAND; i++) sums[i] = (pv_vector){0};
    cursor at = pieces_at(b, s, group_count(s));
    at.done = s.own / s.planes * s.own * (int)sizeof(double);
    pv_fetch(b->end, -at.done - PV_AHEAD, s.own / s.planes * s.own * (int)sizeof(double));
    backward_run(b, s, &at, x + b->first + s.own, b->pivots_end - b->first - s.own, sums);
    for (const pv_run *run = b->runs; run < b->runs_end; run++)
        backward_run(b, s, &at, x + run->first * b->block, run->count * b->block, sums);
    PV_UNROLLED for (int group = group_count(s) - 1; group >= 0; group--) {
        const int width = group_width(s, group);
        double *own = x + b->first + group * PV_WIDTH;
        at = pieces_at(b, s, group);
        add_products(&at, s, group, group + 1, width, pv_load_first(own, width), sums);
        const pv_vector solved = pv_sum_each(sums + group * PV_WIDTH);
        pv_store_first(own, width, solved);
        add_products(&at, s, 0, group, width, solved, sums);
    }
}

PV_INLINE void sweep_node(const pv_factor *factor, int32_t index, double *x, bool forward, int planes) {
    const pv_tree_node *node = &factor->tree->nodes[index];
    const int64_t block = factor->block_size * planes, first = node->first * block;
    const int64_t pivots = node->pivots * block, rows = pivots + node->border * block;
    const int64_t bands = (pivots + BAND - 1) / BAND;
    const pv_run *runs = factor->tree->runs + node->first_run;
    band b = {.pivots_end = first + pivots, .block = block, .runs = runs, .runs_end = runs + node->run_count};
    b.values = b.end = factor->values + factor->first[forward ? index : index + 1];
    for (int64_t i = 0; i < bands; i++) {
        const int64_t done = (forward ? i : bands - 1 - i) * BAND;
        b.first = first + done;
        b.rows = rows - done;
        PV_UNROLLED for (int own = BAND; own > 0; own -= planes) {
            if (own != (pivots - done < BAND ? pivots - done : BAND))
                continue;
            const int64_t size = pv_factor_numbers(own / planes, b.rows / planes, PV_WIDTH, planes);
            b.values = forward ? b.end : b.values - size;
            b.end = b.values + size;
            if (forward)
                forward_band(&b, (shape){own, planes}, x);
            else
                backward_band(&b, (shape){own, planes}, x);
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
